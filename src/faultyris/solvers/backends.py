"""Choose an SDP back end by name."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from faultyris.errors import InputError
from faultyris.solvers import interior_point
from faultyris.solvers.program import Program, Solution, WarmStart

Backend = Callable[[Program], Solution]


def get_backend(name: str) -> Backend:
    """The back end of this `solver.backend`.

    Nothing is imported and no licence is taken until it solves, so planning may call this.

    Raises:
        InputError: if it is not installed.
    """
    if name == "native":
        return interior_point.solve
    extra = "mosek" if name == "mosek" else "cvxpy"
    if find_spec("cvxpy") is None or find_spec(name) is None:
        raise InputError(
            f"solver.backend: {name} is not installed. It comes with the '{extra}' extra: in a "
            f'clone of faultyris, run `uv sync --extra {extra}` or `pip install ".[{extra}]"`. '
            "Or use 'native', which needs nothing"
        )
    return partial(_through_cvxpy, solver=name)


def _through_cvxpy(program: Program, solver: str) -> Solution:
    from faultyris.solvers import cvxpy_backend  # CVXPY takes a second to import

    return cvxpy_backend.solve(program, solver)


def warm_started(solve: Backend) -> Backend:
    """The same back end, starting each program from the last one that had its shape."""
    latest: dict[tuple[int, int, int], WarmStart] = {}

    def solve_from_last(program: Program) -> Solution:
        shape = (program.terms, program.blocks, program.size)
        program.warm_start = latest.get(shape)
        solution = solve(program)
        if solution.warm_start is not None:
            latest[shape] = solution.warm_start
        return solution

    return solve_from_last
