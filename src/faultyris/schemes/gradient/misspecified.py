"""What `direct`, `regional` and `robust` share: a descent on the MCRB or LB itself.

Those bounds describe one peak of the likelihood, and know nothing of its rivals. Through a channel
of few paths a distant peak may win at the start, or come to win between the angles that the descent
looks at. So every design is checked for rivals. If it has any, a second one is made from phases at
which the true echo resembles the assumed one, and the better of the two is kept.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.descent import (
    MAX_ITERATIONS,
    PEAK_LOST,
    TOLERANCE,
    Descent,
    Iterate,
)
from faultyris.schemes.gradient.few_states import onto_states, polished
from faultyris.schemes.gradient.lowest_crb import lowest_crb
from faultyris.schemes.gradient.objectives import Cases, Crb, MisspecifiedBound, Objective
from faultyris.schemes.gradient.resemblance import Resembling
from faultyris.schemes.gradient.rivals import Resemblance, Watch
from faultyris.schemes.gradient.starts import Start, ranked_starts
from faultyris.schemes.gradient.tolerant import refined, tolerate_errors
from faultyris.schemes.task import Task

STRENGTHENING_ITERATIONS = 40
STAGE_ITERATIONS = 15  # on the way to states; more gain next to nothing
# A rival that fits this many times worse than the target's peak is not expected to win between the
# angles that are watched. At the paper's point the margin is over 15.
CLEAR_MARGIN = 2.5
# A design without that margin is kept only if it has this many times less squared error.
PRICE_OF_DOUBT = 1.5
# Of the unexplained share, beside the bound: a light hold on the resemblance, and then a firm one.
LIGHT_HOLD, FIRM_HOLD = 0.1, 0.4
# The logarithm of the share goes on falling long after that has stopped mattering.
HOLDING_TOLERANCE = 2e-2


def lowest_bound(
    task: Task,
    cases: Cases,
    *,
    bias: bool,
    held_out: Cases | None = None,
    watched: Cases | None = None,
) -> Design:
    """The lowest bound for a receiver that assumes the fault-free design's surface.

    Args:
        task: on a system with states, the design is on them.
        cases: what the truth may be. The bound is averaged over them.
        bias: whether the bound is the LB, eq. (26), or the MCRB, eq. (28).
        held_out: other cases. The descent ends when it gains nothing more on these.
        watched: a grid over the region, on which the target's peak should win by `CLEAR_MARGIN`.
            Without one, it should just win in each of `cases`.

    Raises:
        InfeasibleError: if the users cannot be served.
        SolverError: if no peak of the likelihood can be followed.
    """
    system, nominal = task.system, _nominal_surface(task)
    search = AngleSearch(Aperture.of(system, nominal))
    watch = Watch(system, search, watched or cases, exact_echo=task.settings.echo == "exact")
    start, margin = ranked_starts(system, [nominal])[0], 1.0 if watched is None else CLEAR_MARGIN
    problem = _Problem(system, start, cases, bias, held_out, watch, margin)
    best = relaxed = problem.better_of(problem.from_naive_phases, problem.from_resemblance)
    if system.has_errors:
        best = problem.better_of(lambda: problem.tolerant(relaxed), problem.resembling_tolerant)
    elif len(system.states):
        best = problem.better_of(lambda: problem.on_states(relaxed), problem.resembling_on_states)
    return best.iterate.design(system, nominal)


def _nominal_surface(task: Task) -> Array:
    try:
        return task.reference("perfect").surface
    except InfeasibleError:
        if task.system.has_errors:
            lowest_crb(task.system)  # its refusal says what could be met with the faults
        raise


@dataclass(frozen=True, eq=False)
class _Run:
    """Where a descent ended, and what it minimised."""

    iterate: Iterate
    objective: Objective


@dataclass(frozen=True, eq=False)
class _Problem:
    """The ways to a design for `lowest_bound`, and the choice between them."""

    system: System
    start: Start
    cases: Cases
    bias: bool
    held_out: Cases | None
    watch: Watch
    margin: float

    def better_of(self, usual: Callable[[], _Run], second: Callable[[], _Run]) -> _Run:
        """The usual run if no rival peak threatens it, and else the one with the smaller error."""
        try:
            run = usual()
        except SolverError:
            return second()
        if self._is_clear(run):
            return run
        try:
            other = second()
        except (SolverError, InfeasibleError):
            return run
        price = PRICE_OF_DOUBT if self._is_clear(other) else 1.0
        error = self.watch.error
        return other if error(other.iterate) < price * error(run.iterate) else run

    def from_naive_phases(self) -> _Run:
        objective = self._bound(self.cases)
        objective.lock_on(self.start.surface, self.start.signal)
        best = self._descend(objective, self.start)
        if best.stop_reason == PEAK_LOST:
            # Try again from a stronger beam, following the peak nearest the target.
            strengthen = Descent(self.system, Crb(self.system), self.start)
            stronger = strengthen.run(TOLERANCE, STRENGTHENING_ITERATIONS)
            with suppress(SolverError):
                again = self._descend(self._bound(self.cases), stronger)
                best = min(best, again, key=lambda run: run.value)
        return _Run(best, objective)

    def from_resemblance(self) -> _Run:
        start = self._resembling.iterate

        def held(exponent: float) -> _Run:
            objective = self._holding(start, exponent)
            return _Run(self._descend(objective, start, HOLDING_TOLERANCE), objective)

        if not self.bias:  # `direct` is to show what the MCRB alone rewards
            return held(0.0)
        return self.better_of(lambda: held(LIGHT_HOLD), lambda: held(FIRM_HOLD))

    def on_states(self, relaxed: _Run) -> _Run:
        found = onto_states(self.system, relaxed.objective, relaxed.iterate, STAGE_ITERATIONS)
        return _Run(found, relaxed.objective)

    def resembling_on_states(self) -> _Run:
        """Each rounding spoils the resemblance, so no peak is followed until the last is done."""
        system, seeking = self.system, self._resembling.objective
        found = onto_states(system, seeking, self._resembling.iterate, STAGE_ITERATIONS)
        found = polished(system, seeking, found)
        objective = self._holding(found, LIGHT_HOLD * self.bias)
        descent = Descent(system, objective, found, free=np.zeros_like(system.working))
        return _Run(descent.run(TOLERANCE, MAX_ITERATIONS), objective)

    def tolerant(self, exact: _Run) -> _Run:
        found = tolerate_errors(self.system, exact.objective, exact.iterate, STAGE_ITERATIONS)
        return _Run(found, exact.objective)

    def resembling_tolerant(self) -> _Run:
        """Sharing the power among the users spoils the resemblance too."""
        exact, seeking = self._resembling.iterate, self._resembling.objective
        found = tolerate_errors(self.system, seeking, exact, STAGE_ITERATIONS)
        objective = self._holding(found, LIGHT_HOLD * self.bias)
        return _Run(refined(self.system, objective, exact, found), objective)

    @cached_property
    def _resembling(self) -> Resemblance:
        return self.watch.seek(self.start)

    def _holding(self, start: Start, exponent: float) -> Objective:
        """The bound, locked on to this design's peaks, with a price on losing its resemblance."""
        share = self._resembling.share
        unit = float(share(start.surface, start.signal)[0])
        objective = Resembling(self._bound(self.cases), share, exponent, unit)
        objective.lock_on(start.surface, start.signal)
        return objective

    def _bound(self, cases: Cases) -> MisspecifiedBound:
        watch = self.watch
        return MisspecifiedBound(self.system, watch.search, cases, self.bias, watch.exact_echo)

    def _descend(self, objective: Objective, start: Start, tolerance: float = TOLERANCE) -> Iterate:
        judge = None if self.held_out is None else self._bound(self.held_out)
        return Descent(self.system, objective, start).run(tolerance, MAX_ITERATIONS, judge)

    def _is_clear(self, run: _Run) -> bool:
        return bool(self.watch.margins(run.iterate).min() >= self.margin)
