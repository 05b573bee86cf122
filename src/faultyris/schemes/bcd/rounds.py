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
from faultyris.schemes.bcd.stops import StepError, noting, stop_reason
from faultyris.schemes.bcd.transmit import halfway
from faultyris.solvers.backends import Backend, warm_started

logger = logging.getLogger(__name__)

# The share of the power that a round may spend on SINR above the threshold. It costs the MCRB about
# as much, so a round spends no more than a part of what the round before it gained.
MAX_SPARE = 0.01
REINVESTED = 0.25
# Of the start's echo energy, B_αα. Algorithm 1 would trade the rest for the beam's derivatives.
LEAST_ECHO = 0.5
# Of a beamforming step that the guard refuses. Its constraints are convex, so they hold on the way.
HALVINGS = 3


@dataclass(frozen=True, eq=False)
class Run:
    rounds: list[Iterate]  #: the start, then the result of each round that lowered the MCRB
    stop_reason: str

    @property
    def last(self) -> Iterate:
        return self.rounds[-1]


def alternate(start: Iterate, settings: Solver, solve: Backend) -> Run:
    """Algorithms 1 and 2 in turn, until a round gains less than `settings.round_tolerance`.

    Each step is judged at the pseudo-true parameter refitted to it. One that is refused leaves its
    block as it was, and the other goes on.
    """
    rounds, spare, from_last_round = [start], MAX_SPARE, warm_started(solve)
    refusals: list[StepError] = []
    for count in range(settings.max_rounds):
        progress.report("Algorithm 3", count, settings.max_rounds)
        reached, refusals = [rounds[-1]], []
        with noting(refusals):
            step = BeamformingStep(
                reached[-1],
                settings,
                repaired=True,
                spare=spare,
                least_echo=LEAST_ECHO * start.echo_energy,
            )
            for design in step.majorise_minimise(from_last_round):
                reached.append(_damped(reached[-1], design, settings.slack + 2 * spare))
        with noting(refusals):
            design = penalty_sca(reached[-1], settings, solve, repaired=True, enough=spare)
            reached.append(_guarded(reached[-1], design, settings.slack))
        for lost in refusals:
            logger.info("round %d: %s", count + 1, lost)

        best = min(reached, key=lambda iterate: iterate.mcrb)
        gain = 1 - best.mcrb / rounds[-1].mcrb
        if gain > 0:
            rounds.append(best)
        if max(gain, spare) < settings.round_tolerance:
            return Run(rounds, stop_reason(refusals))
        spare = min(spare, REINVESTED * gain)
    return Run(rounds, stop_reason(refusals, at_limit=True))


def _damped(iterate: Iterate, design: Design, allowed_rise: float) -> Iterate:
    """The design, or the first that passes the guard on the way back to the iterate's own."""
    for _ in range(HALVINGS):
        with suppress(StepError):
            return _guarded(iterate, design, allowed_rise)
        design = halfway(iterate.system, iterate.design, design)
    return _guarded(iterate, design, allowed_rise)


def _guarded(iterate: Iterate, design: Design, allowed_rise: float) -> Iterate:
    moved = refitted(iterate, design)
    if not moved.mcrb <= iterate.mcrb * (1 + allowed_rise):
        raise StepError(f"the real MCRB would rise {moved.mcrb / iterate.mcrb:.3f} times")
    return moved
