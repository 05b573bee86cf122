"""`as-printed`: Algorithm 3 with η₀ held fixed, as the paper states it. For comparison only."""

from dataclasses import replace

import numpy as np

from faultyris import progress
from faultyris.model.system import Design
from faultyris.schemes.bcd.beamforming import BeamformingStep
from faultyris.schemes.bcd.iterate import Iterate
from faultyris.schemes.bcd.phases import penalty_sca
from faultyris.schemes.bcd.rounds import SETTINGS
from faultyris.schemes.bcd.start import fault_free, start_up
from faultyris.schemes.bcd.stops import (
    SOLVER_FAILED,
    StepError,
    collecting,
    require_usable_backend,
    stop_reason,
)
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task
from faultyris.solvers.backends import get_backend, warm_started
from faultyris.solvers.memory import require_memory


def design(task: Task) -> Design:
    """Algorithm 3 from the paper's start, with no guard. It fails as `proposed` does."""
    system, settings = task.system, task.settings
    if not system.faulty.any():
        return fault_free(task)
    require_memory(system, settings.backend)
    solve = get_backend(settings.backend)
    held, first = start_up(task, solve, repaired=False)
    rounds, falling = [held.holding(first)], True
    refusals: list[StepError] = []
    while falling and not refusals and len(rounds) <= settings.max_rounds:
        progress.report("Algorithm 3", len(rounds) - 1, settings.max_rounds)
        with collecting(refusals):
            step = BeamformingStep(rounds[-1], settings, repaired=False)
            *_, last = step.majorise_minimise(warm_started(solve))
            moved = held.holding(penalty_sca(held.holding(last), settings, solve, repaired=False))
            decrease = 1 - moved.relaxed_objective / rounds[-1].relaxed_objective
            falling = not decrease < settings.round_tolerance
            rounds.append(moved)
    reason = stop_reason(refusals, at_limit=falling and not refusals)
    if reason == SOLVER_FAILED and len(rounds) == 1:
        require_usable_backend(solve)
    return replace(
        rounds[-1].design,
        stop_reason=reason,
        objective_history=np.array([iterate.relaxed_objective for iterate in rounds]),
        mcrb_history=np.array([Iterate.fitted(system, held.search, s.design).mcrb for s in rounds]),
    )


SCHEME = Scheme(
    name="as-printed",
    label="As printed",
    design=design,
    settings=SETTINGS,
    seconds=3.0,
    solves_sdps=True,
    look=Look("#ca9161", "X", (3.7, 1.6)),
    order=5,
)
