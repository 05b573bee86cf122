"""The rounds of the repaired Algorithm 3, from one start."""

import logging
from contextlib import suppress
from dataclasses import dataclass

from faultyris import progress
from faultyris.model.system import Design
from faultyris.scenario.solver import Solver
from faultyris.schemes.bcd.beamforming import BeamformingStep
from faultyris.schemes.bcd.iterate import Iterate, refitted
from faultyris.schemes.bcd.phases import penalty_sca
from faultyris.schemes.bcd.stops import StepError, collecting, stop_reason
from faultyris.schemes.bcd.transmit import midpoint
from faultyris.solvers.backends import Backend, warm_started

logger = logging.getLogger(__name__)

#: The keys of `solver` that Algorithm 3 reads, repaired or not.
SETTINGS = (
    "backend",
    "tolerance",
    "round_tolerance",
    "max_rounds",
    "max_mm_iterations",
    "slack",
    "penalty_start",
    "penalty_growth",
    "penalty_end",
)

# The reserve is the share of the power that a round spends on SINR above the threshold. It raises
# the MCRB by about that share, so it is at most a part of the last round's decrease.
MAX_RESERVE = 0.01
RESERVE_OVER_DECREASE = 0.25
# Algorithm 1 keeps this share of the start's echo energy, B_αα. It would otherwise trade the beam
# for its derivatives.
MIN_ECHO_SHARE = 0.5
# A refused beamforming step is halved this often. Its constraints are convex, and hold on the way.
MAX_HALVINGS = 3


@dataclass(frozen=True, eq=False)
class History:
    """What Algorithm 3 did from one start."""

    rounds: list[Iterate]  #: the start, then the result of each round that lowered the MCRB
    stop_reason: str

    @property
    def last(self) -> Iterate:
        return self.rounds[-1]


def alternate(start: Iterate, settings: Solver, solve: Backend) -> History:
    """Algorithms 1 and 2 in turn, until the MCRB falls by less than `settings.round_tolerance`.

    Each step is judged at the pseudo-true parameter refitted to it. One that is refused leaves its
    block as it was, and the other goes on.
    """
    rounds, reserve, solve_beamforming = [start], MAX_RESERVE, warm_started(solve)
    refusals: list[StepError] = []
    for count in range(settings.max_rounds):
        progress.report("Algorithm 3", count, settings.max_rounds)
        reached, refusals = [rounds[-1]], []
        with collecting(refusals):
            step = BeamformingStep(
                reached[-1],
                settings,
                repaired=True,
                reserve=reserve,
                min_echo=MIN_ECHO_SHARE * start.echo_energy,
            )
            for design in step.majorise_minimise(solve_beamforming):
                reached.append(_damped(reached[-1], design, settings.slack + 2 * reserve))
        with collecting(refusals):
            design = penalty_sca(
                reached[-1], settings, solve, repaired=True, rank_one_tolerance=reserve
            )
            reached.append(_guarded(reached[-1], design, settings.slack))
        for lost in refusals:
            logger.info("round %d: %s", count + 1, lost)

        best = min(reached, key=lambda iterate: iterate.mcrb)
        decrease = 1 - best.mcrb / rounds[-1].mcrb
        if decrease > 0:
            rounds.append(best)
        if max(decrease, reserve) < settings.round_tolerance:
            return History(rounds, stop_reason(refusals))
        reserve = min(reserve, RESERVE_OVER_DECREASE * decrease)
    return History(rounds, stop_reason(refusals, at_limit=True))


def _damped(iterate: Iterate, design: Design, allowed_rise: float) -> Iterate:
    """The design, or the first that passes the guard on the way back to the iterate's own."""
    for _ in range(MAX_HALVINGS):
        with suppress(StepError):
            return _guarded(iterate, design, allowed_rise)
        design = midpoint(iterate.system, iterate.design, design)
    return _guarded(iterate, design, allowed_rise)


def _guarded(iterate: Iterate, design: Design, allowed_rise: float) -> Iterate:
    moved = refitted(iterate, design)
    if not moved.mcrb <= iterate.mcrb * (1 + allowed_rise):
        raise StepError(f"the real MCRB would rise {moved.mcrb / iterate.mcrb:.3f} times")
    return moved
