"""Why a step of Algorithm 3 is not taken, and why a run ends."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from faultyris.errors import SolverError
from faultyris.solvers.backends import Backend
from faultyris.solvers.program import Program, Solution

#: Both steps of the last round were accepted, and lowered the MCRB by less than the tolerance.
CONVERGED = "converged"
#: The last round's guard refused a step, and the rest of it lowered the MCRB too little.
NO_STEP_ACCEPTED = "no step accepted"
#: The last round lost a step to an SDP that was not solved. The design is the last checked one.
SOLVER_FAILED = "solver failed"
#: The MCRB was still falling at `solver.max_rounds`.
ITERATION_LIMIT = "iteration limit"
NO_FAULTS = "no faults"


class StepError(SolverError):
    """A step gave no usable design. The message says which, and why."""


class UnsolvedError(StepError):
    """The back end gave neither a solution nor a proof that there is none."""


def solved(solve: Backend, program: Program, name: str) -> Solution:
    """The program's optimum. Raises StepError, with `name` as its subject, if none was found."""
    solution = solve(program)
    if solution.status == "infeasible":
        raise StepError(f"{name} is infeasible")
    if solution.status == "stalled" or not np.isfinite(solution.blocks).all():
        raise UnsolvedError(f"the solver stalled in {name}")
    return solution


@contextmanager
def collecting(refusals: list[StepError]) -> Iterator[None]:
    """End the block at a step that gives no design, and add the reason to `refusals`."""
    try:
        yield
    except StepError as refusal:
        refusals.append(refusal)
    except np.linalg.LinAlgError as error:
        refusals.append(UnsolvedError(f"a matrix of the step is singular to rounding ({error})"))


def stop_reason(refusals: Sequence[StepError], *, at_limit: bool = False) -> str:
    """Why a run ended.

    Args:
        refusals: The steps that its last round lost.
        at_limit: Whether that was round `solver.max_rounds`, with the MCRB still falling.
    """
    if any(isinstance(refusal, UnsolvedError) for refusal in refusals):
        return SOLVER_FAILED
    if at_limit:
        return ITERATION_LIMIT
    return NO_STEP_ACCEPTED if refusals else CONVERGED


def require_usable_backend(solve: Backend) -> None:
    """Raises SolverError if the back end fails on min tr X with X₁₁ ≥ 1, as on everything.

    Whether a badly conditioned SDP is solved can turn on rounding, so losing one, or all, leaves
    the last checked design. A back end that solves nothing must not pass its start off as a result.
    """
    program = Program(np.array([np.eye(2), np.diag([1, 0])], dtype=complex)[:, None])
    program.require_nonnegative(program.traces[:, 1] - program.constant(1.0))
    program.minimise(program.traces[:, 0])
    if solve(program).status != "optimal":
        raise SolverError(
            f"{SOLVER_FAILED}: the back end solved no SDP of Algorithm 3, nor a trivial one; "
            "use another solver.backend"
        )
