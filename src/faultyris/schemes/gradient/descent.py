"""Minimise a bound over the working phases and the transmit signal together."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from faultyris import progress
from faultyris.arrays import Array, adjoint
from faultyris.errors import SolverError
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.objectives import Objective
from faultyris.schemes.gradient.precoder import Precoder
from faultyris.schemes.gradient.starts import Start
from faultyris.schemes.least_power import rows_gradient_to_surface, scaled_rows
from faultyris.solvers.lbfgs import WINDOW, minimise, minimise_each

# When a descent stops, unless its caller says otherwise. The tolerance is the relative gain over
# `WINDOW` iterations: a thousandth of a bound is far below its spread over trials.
TOLERANCE = 1e-3
MAX_ITERATIONS = 400
# A bound bends about R times less with one phase than with one entry of L.
_PHASE_SCALE = 1.5
CHECKPOINT_EVERY = 10  # iterations
PATIENCE = 60  # iterations that the tracked peak may spend below another before the descent ends
PEAK_LOST = "further steps let another peak win"
HELD_OUT_CONVERGED = "converged on held-out angles"
_UNDEFINED = "the objective is undefined at the start"


@dataclass(frozen=True, eq=False)
class Iterate(Start):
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
        """As a design, for a receiver that assumes `assumed_surface` (element,)."""
        sensing = self.signal[:, system.users :]
        return Design(
            surface=self.surface,
            assumed_surface=assumed_surface,
            beamformers=self.signal[:, : system.users],
            sensing_covariance=sensing @ adjoint(sensing),
            stop_reason=self.stop_reason,
            objective_history=self.history,
        )


class Descent:
    """log(objective) as a function of one real vector: turns of the phases, and the precoder.

    This is P1, problem (29), with no constraint left. The surface turns, so moduli hold, and
    `Precoder` keeps the SINRs and the budget. For a batch of starts, it takes a batch of vectors.

    Args:
        system: gives the users' channels, γ and the budget.
        objective: what to minimise.
        start: where the vector is `self.start`.
        free: bool, (element,): the elements that may turn. By default, all that work.
        centre: the point of the complex plane that they turn about.
        surface: to start from in place of the start's own. Each user goes on hearing what they did.
    """

    def __init__(
        self,
        system: System,
        objective: Objective,
        start: Start,
        free: Array | None = None,
        centre: complex = 0,
        surface: Array | None = None,
    ) -> None:
        self._system, self._objective = system, objective
        free = system.working if free is None else free
        surface = start.surface if surface is None else surface
        self._pivot, self._arm = np.where(free, centre, surface), (surface - centre) * free
        self._turn_unit = _PHASE_SCALE * np.sqrt(system.elements)
        rows = scaled_rows(system, start.surface)
        self._precoder = Precoder(rows, system.sinr_threshold)
        unit_signal = start.signal / system.power_budget**0.5
        parameters = self._precoder.parameters(rows, unit_signal, objective.headroom)
        self._shape = parameters.shape[-2:]
        self.start = _joined(np.zeros(surface.shape), parameters)

    def _split(self, point: Array) -> tuple[Array, Array]:
        """Each element's place relative to its pivot, and the precoder's parameters."""
        turns, rest = point[..., : self._system.elements], point[..., self._system.elements :]
        arm = self._arm * np.exp(1j * self._turn_unit * turns)
        return arm, rest.view(complex).reshape(*point.shape[:-1], *self._shape)

    def __call__(self, point: Array) -> tuple[Array, Array]:
        system, amplitude = self._system, self._system.power_budget**0.5
        arm, parameters = self._split(point)
        surface, outside = self._pivot + arm, (np.full(point.shape[:-1], np.inf), point)
        try:
            signal, inside, backward = self._precoder(parameters, scaled_rows(system, surface))
            if not inside.any():
                return outside
            value, by_surface, by_signal = self._objective(surface, amplitude * signal)
        except np.linalg.LinAlgError:
            return outside
        value = np.where(inside & (value > 0), value, np.inf)
        by_parameters, by_rows = backward(amplitude * by_signal)
        by_surface = by_surface + rows_gradient_to_surface(system, by_rows)
        by_turns = (by_surface * arm.conj()).imag * self._turn_unit
        return np.log(value), _joined(by_turns, by_parameters) / value[..., None]

    def decode(self, point: Array) -> tuple[Array, Array]:
        """The surface and L at a point of the domain."""
        arm, parameters = self._split(point)
        surface = self._pivot + arm
        signal, inside, _ = self._precoder(parameters, scaled_rows(self._system, surface))
        if not inside.any():
            raise SolverError("the users leave too little power to start from")
        return surface, self._system.power_budget**0.5 * signal

    def best_of_batch(self, tolerance: float, max_iterations: int) -> Iterate:
        """Descend from every start of a batch at once. For objectives that track nothing."""
        found = minimise_each(self, self.start, tolerance, max_iterations)
        row = int(np.argmin([each.value for each in found]))
        if np.isinf(found[row].value):
            raise SolverError(_UNDEFINED)
        surfaces, factors = self.decode(np.array([each.point for each in found]))
        return Iterate(
            surfaces[row], factors[row], np.exp(found[row].history), found[row].stop_reason
        )

    def run(
        self, tolerance: float, max_iterations: int, held_out: Objective | None = None
    ) -> Iterate:
        """Descend, and return the last iterate at which the objective was verified to be real.

        Args:
            tolerance: the relative gain below which `minimise` has converged.
            max_iterations: the stop reason is "iteration limit" after this many.
            held_out: the same objective on other cases. The descent ends when this stops falling,
                since it then only fits its own.

        Raises:
            SolverError: if the start is outside the domain, or no iterate can be verified.
        """
        trail = _Trail(self._objective, self.decode)

        scores: list[float] = []

        def on_accept(point: Array) -> bool:
            progress.report("descent", trail.length, max_iterations)
            if held_out is not None and trail.length % WINDOW == 0:
                scores.append(float(held_out(*self.decode(point))[0]))
            return trail.extend(point) and not _stalled(scores, tolerance)

        found = minimise(self, self.start, tolerance, max_iterations, on_accept)
        if not trail.length:
            raise SolverError(_UNDEFINED)
        last, point = trail.last_verified()
        reason = HELD_OUT_CONVERGED if _stalled(scores, tolerance) else found.stop_reason
        if last < len(found.history) - 1:
            reason = PEAK_LOST
        return Iterate(*self.decode(point), np.exp(found.history[: last + 1]), reason)


def _stalled(scores: list[float], tolerance: float) -> bool:
    """Whether neither of the last two scores beats those before. One alone may be chance."""
    return min(scores[-2:], default=0) > (1 - tolerance) * min(scores[:-2], default=np.inf)


class _Trail:
    """The iterates of a descent, to go back to if the peak that it tracks stops being the best.

    A global search costs as much as many iterations. So checkpoints are verified only when
    `PATIENCE` runs out or the descent ends, and then from the newest back until one passes.
    """

    def __init__(self, objective: Objective, decode: Callable[[Array], tuple[Array, Array]]):
        self.length = 0
        self._objective, self._decode = objective, decode
        self._unchecked: list[tuple[int, Array, Array | None]] = []
        self._verified: tuple[int, Array] | None = None

    def extend(self, point: Array) -> bool:
        """Add the iterate that the objective last saw. Returns whether the descent may go on."""
        if self._unchecked and self._unchecked[-1][0] % CHECKPOINT_EVERY:
            self._unchecked.pop()
        self._unchecked.append((self.length, point, self._objective.accept()))
        self.length += 1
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
        return self.length - (self._verified[0] if self._verified else 0) > PATIENCE

    def _verify(self) -> None:
        for iteration, point, tracked in reversed(self._unchecked):
            if tracked is None or self._objective.verify(*self._decode(point), tracked):
                self._verified = iteration, point
                break
        self._unchecked.clear()


def continued(earlier: Iterate, later: Iterate) -> Iterate:
    """`later`, with the history of the run that it went on from."""
    return replace(later, history=np.concatenate([earlier.history, later.history[1:]]))


def _joined(turns: Array, parameters: Array) -> Array:
    flat = parameters.reshape(*turns.shape[:-1], -1)
    return np.concatenate([turns, flat.view(float)], axis=-1)
