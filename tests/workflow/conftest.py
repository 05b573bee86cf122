import compileall

import pytest

from tests.support import ROOT


@pytest.fixture(scope="package", autouse=True)
def _compiled():
    """Each job is a new Python, which PYTHONDONTWRITEBYTECODE would have compile everything."""
    compileall.compile_dir(ROOT / "src", quiet=1)
