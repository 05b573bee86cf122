"""What `direct`, `regional` and `robust` share: a descent on the MCRB or the LB itself.

Those bounds describe one peak of the likelihood, and know nothing of the others. Through a channel
of few paths a distant peak may win at the start, or come to win between the angles that the descent
looks at. So every design is checked for such an ambiguity. If it has one, a second design is made
from phases of low mismatch, and the better of the two is kept.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.errors import InfeasibleError, SolverError
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.ambiguity import AmbiguityCheck, LowMismatchDesign
from faultyris.schemes.gradient.constraints.outage import refined, tolerate_errors
from faultyris.schemes.gradient.constraints.states import onto_states, polished
from faultyris.schemes.gradient.descent import (
    MAX_ITERATIONS,
    PEAK_LOST,
    TOLERANCE,
    Descent,
    Optimum,
)
from faultyris.schemes.gradient.lowest_crb import constrained, lowest_crb
from faultyris.schemes.gradient.memory import require_memory
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.mismatch import BoundTimesMismatch
from faultyris.schemes.gradient.objectives.misspecified import MisspecifiedBound
from faultyris.schemes.gradient.parametrisation import Variables
from faultyris.schemes.gradient.starts import ranked_starts
from faultyris.schemes.task import Task

MAX_ITERATIONS_IN_A_SEQUENCE = 1000
STRENGTHENING_ITERATIONS = 40
STAGE_ITERATIONS = 15  # on the way to states; more gain next to nothing
# A peak that fits this many times worse than the target's is not expected to win between the
# angles that are checked. At the paper's point the margin is over 15.
CLEAR_MARGIN = 2.5
# A design without that margin is kept only if it has this many times less squared error.
GAIN_NEEDED_IF_AMBIGUOUS = 1.5
# Of the mismatch, in `BoundTimesMismatch`. The second is tried if the first leaves an ambiguity.
SMALL_EXPONENT, LARGE_EXPONENT = 0.1, 0.4
# The logarithm of the mismatch goes on falling long after that has stopped mattering.
MISMATCH_TOLERANCE = 2e-2
NO_PEAK_TO_FOLLOW = "no peak of the likelihood could be followed, so the mismatch was minimised"


def lowest_mcrb(
    task: Task,
    cases: Cases,
    *,
    bias: bool,
    held_out: Cases | None = None,
    checked: Cases | None = None,
) -> Design:
    """The lowest bound for a receiver that assumes the fault-free design's surfaces.

    Args:
        task: its system says how many patterns there are, and may have states and errors.
        cases: what the truth may be. The bound is averaged over them.
        bias: whether to add the squared bias to the MCRB, eq. (28), which gives the LB, eq. (26).
        held_out: other cases. The descent ends when it gains nothing more on these.
        checked: a grid over the region, on which the target's peak should win by `CLEAR_MARGIN`.
            Without one, it should just win in each of `cases`.

    Raises:
        InfeasibleError: if the users cannot be served.
    """
    require_memory(task.system, len((checked or cases).weights))
    system, nominal = task.system, _nominal_surface(task)
    search = AngleSearch(Aperture.of(system, nominal))
    exact_echo = task.settings.echo == "exact"
    check = AmbiguityCheck(system, search, checked or cases, exact_echo=exact_echo)
    start, margin = ranked_starts(system, [nominal])[0], 1.0 if checked is None else CLEAR_MARGIN
    problem = _Problem(system, start, cases, bias, held_out, check, margin)
    try:
        best = problem.solved()
    except SolverError:  # several directions fit equally well, so there is no one peak to follow
        relaxed = problem.low_mismatch
        best = constrained(system, relaxed.objective, relaxed.optimum)
        best = replace(best, stop_reason=NO_PEAK_TO_FOLLOW)
    return best.design(system, nominal)


def _nominal_surface(task: Task) -> Array:
    try:
        return task.reference("perfect").surface
    except InfeasibleError:
        if task.system.has_errors:
            lowest_crb(task.system)  # its refusal says what could be met with the faults
        raise


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A design, and what it minimised."""

    optimum: Optimum
    objective: Objective


@dataclass(frozen=True, eq=False)
class _Problem:
    """The ways to a design for `lowest_mcrb`, and the choice between them."""

    system: System
    start: Variables
    cases: Cases
    bias: bool
    held_out: Cases | None
    check: AmbiguityCheck
    margin: float

    def solved(self) -> Optimum:
        """First for exact channels and continuous phases, and then for the system as it is."""
        best = relaxed = self.better_of(self.from_naive_phases, self.from_low_mismatch)
        if self.system.has_errors:
            best = self.better_of(lambda: self.tolerant(relaxed), self.low_mismatch_tolerant)
        elif self.system.has_states:
            best = self.better_of(lambda: self.on_states(relaxed), self.low_mismatch_on_states)
        return best.optimum

    def better_of(
        self, usual: Callable[[], _Candidate], second: Callable[[], _Candidate]
    ) -> _Candidate:
        """The usual design if it is unambiguous, and else the one with the smaller error."""
        try:
            first = usual()
        except SolverError:
            return second()
        if self._is_unambiguous(first):
            return first
        try:
            other = second()
        except (SolverError, InfeasibleError):
            return first
        needed_gain = GAIN_NEEDED_IF_AMBIGUOUS if self._is_unambiguous(other) else 1.0
        error = self.check.error
        return other if error(other.optimum) < needed_gain * error(first.optimum) else first

    def from_naive_phases(self) -> _Candidate:
        objective = self._bound(self.cases)
        objective.restart(self.start.surface, self.start.signal)
        best = self._descend(objective, self.start)
        if best.stop_reason == PEAK_LOST:
            # Try again from a stronger beam, following the peak nearest the target.
            strengthen = Descent(self.system, Crb(self.system), self.start)
            stronger = strengthen.run(TOLERANCE, STRENGTHENING_ITERATIONS)
            with suppress(SolverError):
                again = self._descend(self._bound(self.cases), stronger)
                best = min(best, again, key=lambda optimum: optimum.value)
        return _Candidate(best, objective)

    def from_low_mismatch(self) -> _Candidate:
        start = self.low_mismatch.optimum

        def descend(exponent: float) -> _Candidate:
            objective = self._with_mismatch(start, exponent)
            return _Candidate(self._descend(objective, start, MISMATCH_TOLERANCE), objective)

        if not self.bias:  # `direct` is to show what the MCRB alone rewards
            return descend(0.0)
        return self.better_of(lambda: descend(SMALL_EXPONENT), lambda: descend(LARGE_EXPONENT))

    def on_states(self, relaxed: _Candidate) -> _Candidate:
        found = onto_states(self.system, relaxed.objective, relaxed.optimum, STAGE_ITERATIONS)
        return _Candidate(found, relaxed.objective)

    def low_mismatch_on_states(self) -> _Candidate:
        """Each rounding raises the mismatch, so no peak is followed until the last is done."""
        system, relaxed = self.system, self.low_mismatch
        found = onto_states(system, relaxed.objective, relaxed.optimum, STAGE_ITERATIONS)
        found = polished(system, relaxed.objective, found)
        objective = self._with_mismatch(found, SMALL_EXPONENT * self.bias)
        descent = Descent(system, objective, found, free=np.zeros_like(system.working))
        return _Candidate(descent.run(TOLERANCE, MAX_ITERATIONS), objective)

    def tolerant(self, exact: _Candidate) -> _Candidate:
        found = tolerate_errors(self.system, exact.objective, exact.optimum, STAGE_ITERATIONS)
        return _Candidate(found, exact.objective)

    def low_mismatch_tolerant(self) -> _Candidate:
        """Sharing the power among the users raises the mismatch too."""
        exact = self.low_mismatch
        found = tolerate_errors(self.system, exact.objective, exact.optimum, STAGE_ITERATIONS)
        objective = self._with_mismatch(found, SMALL_EXPONENT * self.bias)
        return _Candidate(refined(self.system, objective, exact.optimum, found), objective)

    @cached_property
    def low_mismatch(self) -> LowMismatchDesign:
        return self.check.lower_mismatch(self.start)

    def _with_mismatch(self, start: Variables, exponent: float) -> Objective:
        """The bound about this design's peaks, times a power of the mismatch over its own."""
        mismatch = self.low_mismatch.mismatch
        unit = float(mismatch(start.surface, start.signal)[0])
        objective = BoundTimesMismatch(self._bound(self.cases), mismatch, exponent, unit)
        objective.restart(start.surface, start.signal)
        return objective

    def _bound(self, cases: Cases) -> MisspecifiedBound:
        check = self.check
        return MisspecifiedBound(self.system, check.search, cases, self.bias, check.exact_echo)

    def _descend(
        self, objective: Objective, start: Variables, tolerance: float = TOLERANCE
    ) -> Optimum:
        held_out = None if self.held_out is None else self._bound(self.held_out)
        limit = MAX_ITERATIONS if self.system.patterns == 1 else MAX_ITERATIONS_IN_A_SEQUENCE
        return Descent(self.system, objective, start).run(tolerance, limit, held_out)

    def _is_unambiguous(self, candidate: _Candidate) -> bool:
        return bool(self.check.margins(candidate.optimum).min() >= self.margin)
