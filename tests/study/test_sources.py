"""The declared inputs of each rule hold the code that it runs."""

import ast
import inspect
import sys
from pathlib import Path

import pytest

from faultyris.schemes.registry import built_in_schemes
from faultyris.study import sources
from faultyris.study.bundle import PACKAGE, SCRIPTS
from tests.support import planned

#: Modules that decide no number.
INERT = {"errors.py", "version.py", "progress.py", "__init__.py", "requests.py"}


def imported(*paths):
    """Our modules that these files import, however indirectly."""
    waiting, found = list(paths), set()
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            for line in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(line, ast.ImportFrom) and line.module.startswith("faultyris"):
                    module = PACKAGE.parent.joinpath(*line.module.split("."))
                    waiting += [
                        module.with_suffix(".py"),
                        *(module / f"{n.name}.py" for n in line.names),
                    ]
    return {path for path in found if path.is_relative_to(PACKAGE) and path.name not in INERT}


def test_every_stage_declares_the_code_that_it_imports(tmp_path):
    shared, stages = (
        set(sources.shared_code()),
        {s.stage for s in planned(tmp_path).sweeps.values()},
    )
    scoring = {path for stage in stages for path in sources.scoring_code(stage)}
    assert imported(*SCRIPTS.glob("[oc][ph]*.py"), SCRIPTS / "evaluate.py") <= shared | scoring
    for stage in stages:
        own = sources.scoring_code(stage)
        assert imported(Path(inspect.getfile(stage.record))) <= shared | set(own), stage.name


@pytest.mark.parametrize("scheme", built_in_schemes().values(), ids=built_in_schemes())
def test_a_scheme_declares_the_code_that_it_imports(scheme):
    own = sources.scheme_code(scheme)
    assert imported(*own) <= {*own, *sources.shared_code()}


def test_a_schemes_file_is_an_input_of_that_scheme_and_of_those_that_need_it():
    def readers(name):
        path, schemes = PACKAGE / "schemes" / name, built_in_schemes().values()
        assert path not in sources.shared_code()
        return {scheme.name for scheme in schemes if path in sources.scheme_code(scheme)}

    assert readers("regional.py") == {"regional"}
    assert readers("proposed.py") == {"proposed", "random"}


def test_no_design_depends_on_the_command_or_on_a_plot():
    folders = {path.relative_to(PACKAGE).parts[0] for path in sources.shared_code()}
    assert not folders & {"cli", "api", "figures", "report", "claims", "results"}


def test_a_users_file_comes_with_their_modules_that_it_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    files = {
        "mine.py": "import os, faultyris\ndef design(task):\n    from my_tools import deep\n",
        "my_tools/deep.py": "from .deeper import GAIN\nimport not_there",
        "my_tools/deeper.py": "GAIN = 1",
        "data/weights.npy": "",
        "my_tools/unused.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    found = sources.users_files([tmp_path / "mine.py", tmp_path / "data"])
    assert found == sorted(tmp_path / name for name in files if "unused" not in name)
