"""The variables of a design, and the real vector without constraints that stands for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.inverses import inverse_count
from faultyris.schemes.gradient.precoder import Precoder
from faultyris.schemes.least_power import rows_gradient_to_surface, scaled_rows

# A bound bends about R times less with one phase than with one entry of L.
_PHASE_SCALE = 1.5


@dataclass(frozen=True, eq=False)
class Variables:
    """What the method chooses. Leading axes hold several designs at once.

    Attributes:
        surface: v, (..., pattern, element).
        signal: L in √W, (..., pattern, antenna, column): the beamformers, then the sensing columns.
    """

    surface: Array
    signal: Array

    def design(self, system: System, assumed_surface: Array) -> Design:
        """As a `Design`, for a receiver that assumes `assumed_surface` ([pattern,] element)."""
        beamformers, sensing = np.split(self.signal, [system.users], axis=-1)
        assumed = np.broadcast_to(assumed_surface, self.surface.shape).copy()
        arrays = zip(self.surface, assumed, beamformers, sensing @ adjoint(sensing), strict=True)
        return Design.sequence([Design(*of_pattern) for of_pattern in arrays])


def stacked(designs: Sequence[Variables]) -> Variables:
    """The designs side by side, on a new leading axis."""
    return Variables(np.array([d.surface for d in designs]), np.array([d.signal for d in designs]))


class Parametrisation:
    """v and L as functions of one real vector: turns of the phases, and the precoder's parameters.

    No constraint of P1, problem (29), is left. The elements only turn, so their moduli hold, and
    `Precoder` keeps each pattern's SINRs and budget. For several starts it takes several vectors.

    Args:
        system: gives the users' channels, γ and the budget.
        start: the design at which the vector is `self.start`.
        free: bool, ([pattern,] element): the elements that may turn. By default, all that work.
        centre: the point of the complex plane that they turn about, or one for each element.
        surface: to start from in place of the start's own. Each user goes on hearing what they did.
        headroom: an SINR below γ (1 + headroom) starts at that.
    """

    def __init__(
        self,
        system: System,
        start: Variables,
        free: Array | None = None,
        centre: Array | complex = 0,
        surface: Array | None = None,
        headroom: float = 0.0,
    ) -> None:
        self._system, self._amplitude = system, system.power_budget**0.5
        free = system.working if free is None else free
        own_surface = surface is None
        surface = start.surface if surface is None else surface
        self._pivot, self._arm = np.where(free, centre, surface), (surface - centre) * free
        self._inverses = inverse_count(system, patterns=surface.shape[-2])
        self._turn_unit = _PHASE_SCALE * np.sqrt(system.elements)

        # A single pattern goes to the precoder without its axis: NumPy is faster on scalars.
        self._precoder_index = 0 if surface.shape[:-1] == (1,) else ...
        rows = scaled_rows(system, start.surface[self._precoder_index])
        self._precoder = Precoder(rows, system.sinr_threshold)
        unit_signal = start.signal[self._precoder_index] / self._amplitude
        parameters = self._precoder.parameters(rows, unit_signal, headroom)
        if own_surface:
            parameters = self._precoder.into_domain(parameters, rows, headroom)
        turns = self._of_originals(np.zeros(surface.shape))
        self._turns_shape, self._parameters_shape = turns.shape, parameters.shape
        self.start = _joined(turns, parameters)

    def __call__(self, point: Array) -> tuple[Variables, Array, Callable[[Array, Array], Array]]:
        """The design at `point` (..., size).

        Returns:
            The design; whether the point is in the domain, (...), without which the signal means
            nothing; and the map from gradients by v and by L to the gradient by the point.
        """
        system, count = self._system, self._turns_shape[-2] * self._system.elements
        turns = self._of_all(point[..., :count].reshape(self._turns_shape))
        parameters = point[..., count:].view(complex).reshape(self._parameters_shape)
        arm = self._arm * np.exp(1j * self._turn_unit * turns)
        surface = self._pivot + arm
        rows = scaled_rows(system, surface[self._precoder_index])
        signal, inside, precoder_backward = self._precoder(parameters, rows)
        signal = self._amplitude * signal.reshape(*surface.shape[:-1], *signal.shape[-2:])
        inside = np.asarray(inside.reshape(surface.shape[:-1]).all(axis=-1))

        def backward(by_surface: Array, by_signal: Array) -> Array:
            by_parameters, by_rows = precoder_backward(
                self._amplitude * by_signal[self._precoder_index]
            )
            by_surface = by_surface + rows_gradient_to_surface(system, by_rows)
            by_turns = (by_surface * arm.conj()).imag * self._turn_unit
            return _joined(self._of_originals(by_turns), by_parameters)

        return Variables(surface, signal), inside, backward

    def _of_all(self, turns: Array) -> Array:
        """Each pattern's turns. An inverse has none of its own, and repeats its original's."""
        if not self._inverses:
            return turns
        return np.concatenate([turns, turns[..., : self._inverses, :]], axis=-2)

    def _of_originals(self, by_turns: Array) -> Array:
        """Carry a gradient back through `_of_all`."""
        if not self._inverses:
            return by_turns
        own, repeated = np.split(by_turns.copy(), [-self._inverses], axis=-2)
        own[..., : self._inverses, :] += repeated
        return own


def _joined(turns: Array, parameters: Array) -> Array:
    flat = (*turns.shape[:-2], -1)
    return np.concatenate([turns.reshape(flat), parameters.reshape(flat).view(float)], axis=-1)
