"""A plain install has none of the extras, and the suite must still start."""

import sys

from tests.support import ROOT, run

#: As they are imported: the extras, the groups other than `dev`, and what Python 3.14 lacks.
OPTIONAL = (
    *("clarabel", "cvxpy", "mosek", "scs", "skrf", "snakemake_executor_plugin_slurm"),
    *("ipykernel", "nbclient", "nbformat", "playwright"),
    *("cvxopt", "qics", "sdpap", "matio"),
)


def pytest_without(packages, *arguments):
    """None in `sys.modules` makes an import fail as if the package were not installed."""
    hide = f"import sys, pytest; sys.modules.update(dict.fromkeys({packages!r}))"
    command = (sys.executable, "-c", f"{hide}; sys.exit(pytest.main())", "-n0", "-q")
    return run(*command, *arguments, check=False, cwd=ROOT)


def test_the_whole_suite_is_collected_without_any_optional_package():
    done = pytest_without(OPTIONAL, "--collect-only")
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
