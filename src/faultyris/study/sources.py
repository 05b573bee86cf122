"""The files that each stage depends on, which the workflow declares as inputs.

The lists of our own code are coarse, since running too much is safe. Neither the command nor the
figures are in any list that a design depends on.
"""

import ast
import hashlib
import importlib.util
import inspect
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from faultyris.schemes.declaration import Scheme
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.bundle import PACKAGE
from faultyris.study.stages import Stage

_SHARED = (
    *("arrays.py", "units.py", "scenario", "model", "bounds", "solvers", "schemes", "readers"),
    *("store", "bench/calibration", "study/sweep.py", "study/blocks.py", "study/block_files.py"),
    *("study/systems.py", "study/stages.py", "study/trial.py"),
)
_ALGORITHM_3 = ("schemes/bcd",)
_SCORING = ("results", "schemes/bcd/stops.py", "study/metrics.py", "study/warnings.py")
_SUMMARISING = ("study/summarising.py",)
_DRAWING = ("figures", "study", "schemes", "store", "model")
_JUDGING = ("claims", "report", *_DRAWING)
_KINDS = (".py", ".yaml", ".html", ".tex", ".mplstyle")


@cache
def shared_code() -> list[Path]:
    """What every stage of every sweep runs: all the numerical code, but for each scheme's own."""
    own = set(every_schemes_code())
    return [path for path in _code(*_SHARED) if path not in own]


def scheme_code(scheme: Scheme) -> list[Path]:
    """The modules of one of our schemes, and of each other that it may run or import from."""
    ours = built_in_schemes()
    module = inspect.getmodule(scheme.design)
    imported = {inspect.getmodule(each) for each in vars(module).values()}
    needed = {*scheme.needs, *(scheme.needs_on_states or ()), *(scheme.needs_in_sequences or ())}
    others = [
        s for s in ours.values() if s.name in needed or inspect.getmodule(s.design) in imported
    ]
    found = (path for other in others if other is not scheme for path in scheme_code(other))
    return sorted({_file_of(scheme), *found, *_code(*_ALGORITHM_3 * scheme.solves_sdps)})


def every_schemes_code() -> list[Path]:
    """For a user's scheme, which may ask for any of ours, whatever it declares."""
    return sorted({path for scheme in built_in_schemes().values() for path in scheme_code(scheme)})


def scoring_code(stage: Stage) -> list[Path]:
    """For a sweep's last stage. One that a figure declares has a module of its own."""
    module = Path(inspect.getfile(stage.record)).resolve()
    return _code(*_SCORING) if module in shared_code() else [module, *_code(*_SCORING, "bench")]


def summarising_code() -> list[Path]:
    return _code(*_SUMMARISING)


def drawing_code() -> list[Path]:
    return _code(*_DRAWING)


def judging_code() -> list[Path]:
    return _code(*_JUDGING)


def users_files(paths: Iterable[str | Path]) -> list[Path]:
    """These, with what a folder holds, and with the user's modules that a Python file imports.

    The user's modules are those that are found, and are not part of Python or of an installed
    package. So load the files first: they may add to the path on which Python looks.
    """
    waiting, found = [Path(path).absolute() for path in paths], set()
    while waiting:
        if (path := waiting.pop()).is_dir():
            waiting += [each for each in path.iterdir() if not each.name.startswith((".", "__py"))]
        elif path not in found:
            found.add(path)
            waiting += _imported_by(path) if path.suffix == ".py" else []
    return sorted(found)


def checksum(paths: Iterable[str]) -> str:
    """Of these files' contents, in their order."""
    digest = hashlib.sha256()
    for path in paths:
        with Path(path).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


@cache
def _code(*names: str) -> list[Path]:
    paths = (PACKAGE / name for name in names)
    found = (each for path in paths for each in (path.rglob("*") if path.is_dir() else [path]))
    return sorted(path for path in found if path.suffix in _KINDS)


def _file_of(scheme: Scheme) -> Path:
    return Path(inspect.getfile(scheme.design)).resolve()


def _imported_by(path: Path) -> Iterator[Path]:
    """Imports inside functions count too."""
    try:
        statements = ast.walk(ast.parse(path.read_bytes()))
    except (SyntaxError, ValueError):  # whoever imports it will say so
        return
    for statement in statements:
        if not isinstance(statement, ast.Import | ast.ImportFrom):
            continue
        level, module = getattr(statement, "level", 0), getattr(statement, "module", None)
        for alias in statement.names:
            parts = ".".join(filter(None, [module, alias.name])).split(".")
            folder = (
                path.parents[min(level, len(path.parents)) - 1] if level else _folder_of(parts[0])
            )
            for count in range(1, len(parts) + 1) if folder else ():
                base = Path(folder or "", *parts[:count])
                yield from filter(Path.is_file, [base / "__init__.py", base.with_suffix(".py")])


def _folder_of(module: str) -> Path | None:
    """That which holds a top-level module, if the module is the user's."""
    try:
        spec = None if module == PACKAGE.name else importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    if spec is None or module in sys.stdlib_module_names:
        return None
    places = map(Path, spec.submodule_search_locations or filter(None, [spec.origin]))
    installed = [Path(sysconfig.get_path(name)) for name in ("purelib", "platlib")]
    for place in places:
        if "site-packages" not in place.parts and not any(map(place.is_relative_to, installed)):
            return place.absolute().parent
    return None
