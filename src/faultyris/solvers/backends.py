"""Choose an SDP back end by name."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from faultyris.errors import InputError
from faultyris.solvers import interior_point
from faultyris.solvers.program import Program, Solution

Backend = Callable[[Program], Solution]


def get_backend(name: str) -> Backend:
    """Raises InputError if the back end is not installed or, for MOSEK, not licensed."""
    if name == "native":
        return interior_point.solve
    extra = "mosek" if name == "mosek" else "cvxpy"
    if find_spec("cvxpy") is None or find_spec(name) is None:
        raise InputError(
            f"solver.backend: {name} is not installed; install faultyris with its '{extra}' "
            "extra, or use 'native', which needs nothing"
        )
    from faultyris.solvers import cvxpy_backend

    if name == "mosek":
        cvxpy_backend.require_mosek_licence()
    return partial(cvxpy_backend.solve, solver=name)
