"""Which code a result depends on, found by following imports, and its digest.

The digest is of the syntax tree, so comments, docstrings and layout do not count.
"""

import ast
import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from faultyris.study.bundle import PACKAGE, SCRIPTS

# A scheme's declaration holds its label, look and cost. What else it says is in the job's key.
_DECLARATION = "SCHEME"
_INSTALLED = {Path(sysconfig.get_path(name)).resolve() for name in ("purelib", "platlib")}


@dataclass(frozen=True)
class Source:
    """One Python file."""

    digest: str
    imports: tuple[str, ...]  #: dotted names; a relative one starts with its dots


@dataclass(frozen=True)
class Code:
    """Some files, and all that they import."""

    files: frozenset[Path]  #: of this package, and the user's own
    libraries: frozenset[str]  #: installed packages, by the name under which they are imported


def source(path: Path) -> Source:
    return _parsed(path.read_bytes(), path.is_relative_to(PACKAGE))


@cache
def _parsed(text: bytes, ours: bool) -> Source:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # whoever imports it will say so
        return Source(hashlib.sha256(text).hexdigest(), ())
    tree.body = [line for line in tree.body if not (ours and _is_declaration(line))]
    imports = tuple(_imports_and_strip(tree))
    text = ast.dump(tree, annotate_fields=False).encode()
    return Source(hashlib.sha256(text).hexdigest(), imports)


def _is_declaration(line: ast.stmt) -> bool:
    return isinstance(line, ast.Assign) and getattr(line.targets[0], "id", "") == _DECLARATION


def _imports_and_strip(block: ast.AST) -> Iterator[str]:
    """The imports that can run. Docstrings, and what only a type checker reads, are removed."""
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        lines = getattr(block, part, None)
        if not isinstance(lines, list):
            continue
        lines[:] = [line for line in lines if not _is_docstring(line)]
        for line in lines:
            if isinstance(line, ast.If) and getattr(line.test, "id", "") == "TYPE_CHECKING":
                line.body = []
            if isinstance(line, ast.Import):
                yield from (alias.name for alias in line.names)
            elif isinstance(line, ast.ImportFrom):
                module = "." * line.level + (f"{line.module}." if line.module else "")
                yield from (module + alias.name for alias in line.names)
            else:
                yield from _imports_and_strip(line)


def _is_docstring(line: ast.AST) -> bool:
    return isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)


class CodeFinder:
    """Follows imports. It reads each file once, so make a new one to see later edits."""

    def __init__(self) -> None:
        self._module_files = cache(_module_files)
        self._imported_by = cache(self._find_imports)

    def reached_from(self, files: Iterable[Path]) -> Code:
        waiting = [path.resolve() for path in files]
        found: set[Path] = set()
        libraries: set[str] = set()
        while waiting:
            if (path := waiting.pop()) not in found:
                found.add(path)
                reached = self._imported_by(path)
                waiting += reached.files
                libraries |= reached.libraries
        return Code(frozenset(found), frozenset(libraries))

    def _find_imports(self, path: Path) -> Code:
        files: list[Path] = []
        libraries: set[str] = set()
        ours = path.is_relative_to(PACKAGE)
        for name in source(path).imports:
            parts = name.lstrip(".").split(".")
            if dots := len(name) - len(name.lstrip(".")):
                files += self._files_along(path.parents[min(dots, len(path.parents)) - 1], parts)
            elif parts[0] == PACKAGE.name:
                files += self._files_along(PACKAGE.parent, parts)
            elif path.parent == SCRIPTS:
                files += self._files_along(SCRIPTS, parts[:1])
            elif ours or parts[0] in sys.stdlib_module_names:
                continue  # the libraries behind our own numbers are listed in `digests`
            elif folder := _users_folder(parts[0]):
                files += self._files_along(folder, parts)
            else:
                libraries.add(parts[0])
        return Code(frozenset(files), frozenset(libraries))

    def _files_along(self, folder: Path, parts: list[str]) -> Iterator[Path]:
        """The files that run when the dotted name `parts` is imported from `folder`."""
        for count in range(1, len(parts) + 1):
            yield from self._module_files(folder, *parts[:count])


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python or to an installed package, and so is not edited."""
    homes = {*_INSTALLED, Path(sysconfig.get_path("stdlib")).resolve()}
    return "site-packages" in path.parts or any(map(path.resolve().is_relative_to, homes))


def _users_folder(module: str) -> Path | None:
    """The folder that holds a top-level module, unless that is installed or missing."""
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    places = spec and (spec.submodule_search_locations or filter(None, [spec.origin]))
    return next((Path(p).resolve().parent for p in places or () if not is_installed(Path(p))), None)


def _module_files(folder: Path, *parts: str) -> list[Path]:
    module = folder.joinpath(*parts)
    return [path for path in (module / "__init__.py", module.with_suffix(".py")) if path.is_file()]
