"""The optimiser: L-BFGS on the logarithm of an objective, through the parametrisation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from faultyris import progress
from faultyris.arrays import Array
from faultyris.errors import SolverError
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.parametrisation import Parametrisation, Variables
from faultyris.solvers.lbfgs import WINDOW, minimise, minimise_each

# When a descent stops, unless its caller says otherwise. The tolerance is the relative gain over
# `WINDOW` iterations: a thousandth of a bound is far below its spread over trials.
TOLERANCE = 1e-3
MAX_ITERATIONS = 400
CHECKPOINT_EVERY = 10  # iterations
PATIENCE = 60  # iterations that the tracked peak may spend below another before the descent ends
PEAK_LOST = "further steps let another peak win"
HELD_OUT_CONVERGED = "converged on held-out angles"
_UNDEFINED = "the objective is undefined at the start"


@dataclass(frozen=True, eq=False)
class Optimum(Variables):
    """Where a descent ended.

    Attributes:
        history: the objective at each iteration so far.
        stop_reason: why it ended, in words.
    """

    history: Array
    stop_reason: str

    @property
    def value(self) -> float:
        return float(self.history[-1])

    def design(self, system: System, assumed_surface: Array) -> Design:
        found = super().design(system, assumed_surface)
        return replace(found, stop_reason=self.stop_reason, objective_history=self.history)


class Descent:
    """log(objective) as a function of the real vector of `Parametrisation`, and its minimisation.

    The arguments after `objective` are those of `Parametrisation`.
    """

    def __init__(
        self,
        system: System,
        objective: Objective,
        start: Variables,
        free: Array | None = None,
        centre: Array | complex = 0,
        surface: Array | None = None,
    ) -> None:
        self._objective = objective
        self._design_at = Parametrisation(system, start, free, centre, surface, objective.headroom)
        self.start = self._design_at.start

    def __call__(self, point: Array) -> tuple[Array, Array]:
        try:
            design, inside, backward = self._design_at(point)
            if not inside.any():
                return _outside(point)
            value, by_surface, by_signal = self._objective(design.surface, design.signal)
        except np.linalg.LinAlgError:
            return _outside(point)
        value = np.where(inside & (value > 0), value, np.inf)
        return np.log(value), backward(by_surface, by_signal) / value[..., None]

    def decode(self, point: Array) -> tuple[Array, Array]:
        """v and L at a point of the domain."""
        design, inside, _ = self._design_at(point)
        if not inside.any():
            raise SolverError("the users leave too little power to start from")
        return design.surface, design.signal

    def run_each(self, tolerance: float, max_iterations: int) -> Optimum:
        """Descend from several starts at once, and keep the best. The objective tracks nothing."""
        found = minimise_each(self, self.start, tolerance, max_iterations)
        best = int(np.argmin([each.value for each in found]))
        if np.isinf(found[best].value):
            raise SolverError(_UNDEFINED)
        surfaces, signals = self.decode(np.array([each.point for each in found]))
        history = np.exp(found[best].history)
        return Optimum(surfaces[best], signals[best], history, found[best].stop_reason)

    def run(
        self, tolerance: float, max_iterations: int, held_out: Objective | None = None
    ) -> Optimum:
        """Descend, and return the last iterate at which the objective was verified to be real.

        Args:
            tolerance: the relative gain below which `minimise` has converged.
            max_iterations: the stop reason is "iteration limit" after this many.
            held_out: the same objective on other cases. The descent ends when this stops falling,
                since it then only fits its own.

        Raises:
            SolverError: if the start is outside the domain, or no iterate can be verified.
        """
        checkpoints = _Checkpoints(self._objective, self.decode)
        scores: list[float] = []

        def on_accept(point: Array) -> bool:
            progress.report("descent", checkpoints.iterations, max_iterations)
            if held_out is not None and checkpoints.iterations % WINDOW == 0:
                scores.append(float(held_out(*self.decode(point))[0]))
            return checkpoints.add(point) and not _stalled(scores, tolerance)

        found = minimise(self, self.start, tolerance, max_iterations, on_accept)
        if not checkpoints.iterations:
            raise SolverError(_UNDEFINED)
        last, point = checkpoints.last_verified()
        reason = HELD_OUT_CONVERGED if _stalled(scores, tolerance) else found.stop_reason
        if last < len(found.history) - 1:
            reason = PEAK_LOST
        return Optimum(*self.decode(point), np.exp(found.history[: last + 1]), reason)


def continued(earlier: Optimum, later: Optimum) -> Optimum:
    """`later`, with the history of the descent that it went on from."""
    return replace(later, history=np.concatenate([earlier.history, later.history[1:]]))


def _outside(point: Array) -> tuple[Array, Array]:
    """An infinite value, from which the line search backs away, and a gradient that is not used."""
    return np.full(point.shape[:-1], np.inf), point


def _stalled(scores: list[float], tolerance: float) -> bool:
    """Whether neither of the last two scores beats those before. One alone may be chance."""
    return min(scores[-2:], default=0) > (1 - tolerance) * min(scores[:-2], default=np.inf)


class _Checkpoints:
    """Iterates of a descent, to go back to if the peak that it tracks stops being the best.

    A global search costs as much as many iterations. So checkpoints are verified only when
    `PATIENCE` runs out or the descent ends, and then from the newest back until one passes.
    """

    def __init__(self, objective: Objective, decode: Callable[[Array], tuple[Array, Array]]):
        self.iterations = 0
        self._objective, self._decode = objective, decode
        self._unchecked: list[tuple[int, Array, Array | None]] = []
        self._verified: tuple[int, Array] | None = None

    def add(self, point: Array) -> bool:
        """Add the iterate that the objective last saw. Returns whether the descent may go on."""
        if self._unchecked and self._unchecked[-1][0] % CHECKPOINT_EVERY:
            self._unchecked.pop()
        self._unchecked.append((self.iterations, point, self._objective.accept()))
        self.iterations += 1
        if self._out_of_patience():
            self._verify()
        return not self._out_of_patience()

    def last_verified(self) -> tuple[int, Array]:
        """Its iteration, and its point."""
        self._verify()
        if self._verified is None:
            raise SolverError(
                "the pseudo-true angles cannot be followed: other peaks fit as well, as "
                "grating lobes do"
            )
        return self._verified

    def _out_of_patience(self) -> bool:
        return self.iterations - (self._verified[0] if self._verified else 0) > PATIENCE

    def _verify(self) -> None:
        for iteration, point, tracked in reversed(self._unchecked):
            if tracked is None or self._objective.verify(*self._decode(point), tracked):
                self._verified = iteration, point
                break
        self._unchecked.clear()
