"""`proposed`: the paper's Algorithm 3, repaired so that the real MCRB falls.

It starts from phases that hide the sensing beam from the users. The subproblems keep the angles of
η₀ stationary and let its gain float, and every step is checked at the pseudo-true parameter
refitted to it. docs/differences.md gives the reasons.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from faultyris.model.system import Design
from faultyris.schemes.bcd.iterate import Iterate
from faultyris.schemes.bcd.rounds import SETTINGS, History, alternate
from faultyris.schemes.bcd.start import (
    fault_free,
    naive_iterate,
    ranking_key,
    served_starts,
    start_up,
)
from faultyris.schemes.bcd.stops import SOLVER_FAILED, require_usable_backend
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task
from faultyris.solvers.backends import Backend, get_backend
from faultyris.solvers.memory import require_memory

# The starts are ranked, and one further down the list seldom wins.
MAX_STARTS = 3


def design(task: Task, solve: Backend | None = None) -> Design:
    """Algorithm 3 from the start that `solver.start` names.

    Args:
        task: the system, the settings, and the fault-free design.
        solve: an SDP back end to use in place of `solver.backend`.

    Returns:
        The last design that passed the checks, which may be the start. If the last round lost an
        SDP, its `stop_reason` is "solver failed".

    Raises:
        InfeasibleError: if the users cannot be served.
        InputError: before any work, if the SDPs would not fit in memory.
        SolverError: if the back end solves nothing at all.
    """
    if not task.system.faulty.any():
        return fault_free(task)
    require_memory(task.system, task.settings.backend)
    solve = solve or get_backend(task.settings.backend)
    from_start = _from_paper_start if task.settings.start == "paper" else _from_served_starts
    history = from_start(task, solve)
    if history.stop_reason == SOLVER_FAILED and len(history.rounds) == 1:
        require_usable_backend(solve)
    return replace(
        history.last.design,
        stop_reason=history.stop_reason,
        objective_history=np.array([iterate.relaxed_objective for iterate in history.rounds]),
        mcrb_history=np.array([iterate.mcrb for iterate in history.rounds]),
    )


def _from_paper_start(task: Task, solve: Backend) -> History:
    reference, first = start_up(task, solve, repaired=True)
    return alternate(Iterate.fitted(task.system, reference.search, first), task.settings, solve)


def _from_served_starts(task: Task, solve: Backend) -> History:
    """The best result. A further start is tried only while none has beaten the naive design.

    That is the sign that hiding the beam from the users cost more than the rounds could win back.
    """
    untouched, histories = naive_iterate(task), []
    for start in islice(served_starts(task, untouched.search), MAX_STARTS):
        histories.append(alternate(start, task.settings, solve))
        if ranking_key(histories[-1].last) < ranking_key(untouched):
            break
    return min(histories, key=lambda history: ranking_key(history.last))


SCHEME = Scheme(
    name="proposed",
    label="Proposed",
    design=design,
    settings=(*SETTINGS, "start"),
    seconds=0.3,
    solves_sdps=True,
    look=Look("#d55e00", "s"),
    order=2,
)
