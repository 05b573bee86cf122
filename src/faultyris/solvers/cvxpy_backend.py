"""A program through CVXPY. The solver is always named: left alone, CVXPY picks MOSEK if it is
installed, with or without a licence."""

import logging
import warnings
from copy import deepcopy
from typing import Any

import cvxpy as cp
import numpy as np

from faultyris.errors import InputError
from faultyris.solvers.program import Program, Solution, Status

logger = logging.getLogger(__name__)

# A job has one core. Clarabel and MOSEK take them all, with threads that threadpoolctl cannot see.
OPTIONS: dict[str, dict[str, Any]] = {
    "clarabel": {"max_threads": 1},
    "mosek": {"mosek_params": {"MSK_IPAR_NUM_THREADS": 1}},
    "scs": {"eps": 1e-7, "max_iters": 50_000},  # its 1e-4 is too coarse for the users' nulls
}
_STATUS: dict[str, Status] = {
    cp.OPTIMAL: "optimal",
    cp.OPTIMAL_INACCURATE: "optimal",
    cp.INFEASIBLE: "infeasible",
}


def _run_mosek(problem: cp.Problem) -> None:
    """CVXPY passes MOSEK's own exceptions on."""
    import mosek

    try:
        _run(problem, "mosek")
    except mosek.Error as error:
        code = str(error.errno).rpartition(".")[2]
        if "license" not in code and "flexlm" not in code:
            raise cp.SolverError(str(error)) from error
        raise InputError(
            f"solver.backend: MOSEK is installed but has no valid licence for conic problems, the "
            f"feature PTON ({code}); put mosek.lic in ~/mosek or name it in MOSEKLM_LICENSE_FILE, "
            "or use 'native', which needs none"
        ) from None


def _run(problem: cp.Problem, solver: str) -> None:
    with warnings.catch_warnings():
        # Every design is checked from its own vectors, whatever the solver thinks of it.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(solver=solver.upper(), **deepcopy(OPTIONS[solver]))


def solve(program: Program, solver: str) -> Solution:
    """By the CVXPY solver of that name, in lower case. The program's hints are ignored.

    Raises:
        InputError: if MOSEK has no licence.
    """
    size, count = program.size, len(program.matrices)
    blocks = [cp.Variable((size, size), hermitian=True) for _ in range(program.blocks)]
    unknowns = cp.Variable(program.terms - 1)
    point = cp.hstack([np.ones(1), unknowns])

    rows = program.full_matrices().reshape(count, program.blocks, -1)
    traces = sum(
        rows[:, b].real @ cp.vec(cp.real(block), order="C")
        + rows[:, b].imag @ cp.vec(cp.imag(block), order="C")
        for b, block in enumerate(blocks)
    )
    constraints = [unknowns[:count] == traces, *(block >> 0 for block in blocks)]
    if program.unit_diagonal:
        constraints.append(cp.real(cp.diag(blocks[0])) == 1)
    constraints += [point @ row == 0 for row in program.equalities]
    for matrix in program.inequalities:
        value = cp.reshape(point @ matrix.reshape(program.terms, -1), matrix.shape[1:], order="C")
        constraints.append(value >> 0 if value.size > 1 else value >= 0)
    objective = point @ program.linear
    if program.squares.size:
        objective += cp.sum_squares(point @ program.squares)

    problem = cp.Problem(cp.Minimize(objective), constraints)
    try:
        if solver == "mosek":
            _run_mosek(problem)
        else:
            _run(problem, solver)
    except cp.SolverError as error:
        logger.info("%s failed: %s", solver, error)
    status = _STATUS.get(problem.status, "stalled")
    if unknowns.value is None:
        nothing = np.full((program.blocks, size, size), np.nan)
        return Solution(status, nothing, np.full(program.terms, np.nan), np.nan, 0)
    found = np.concatenate([[1.0], unknowns.value])
    values = np.array([block.value for block in blocks])
    return Solution(
        status, values, found, program.objective(found), problem.solver_stats.num_iters or 0
    )
