"""Two plain measures of the transmit signal: its distance from another, and its echo's energy."""

import numpy as np

from faultyris.arrays import Array, adjoint, inner
from faultyris.model.system import System
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.precoder import matrix_inner

_DISTANCE_FLOOR = 1e-3  # keeps the logarithm finite where the goal is reached


class CovarianceDistance(Objective):
    """‖Rx − goal‖² over ‖goal‖², plus a floor. The goal is (pattern, antenna, antenna), in W."""

    def __init__(self, goal: Array) -> None:
        self._goal, self._size = goal, inner(goal, goal)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        difference = signal @ adjoint(signal) - self._goal
        distance = matrix_inner(difference, difference).sum(axis=-1) / self._size
        by_signal = 4 / self._size * difference @ signal
        return distance + _DISTANCE_FLOOR, np.zeros_like(surface), by_signal


class EchoEnergy(Objective):
    """‖b bᴴ L‖² in W, summed over the patterns, for a target of unit gain at the design angles."""

    def __init__(self, system: System) -> None:
        towards = system.steering(system.target_angles) * system.working
        self._through = system.bs_ris_channel * towards

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        beam = _times(surface, self._through.T)
        lit = beam.conj()[..., None, :] @ signal
        received, sent = np.vecdot(beam, beam).real[..., None], np.vecdot(lit, lit).real
        by_beam = 2 * (sent * beam + received * np.vecdot(lit, signal))
        by_signal = 2 * (received * beam)[..., None] * lit
        energy = (received * sent)[..., 0].sum(axis=-1)
        return energy, _times(by_beam, self._through.conj()), by_signal


def _times(rows: Array, matrix: Array) -> Array:
    """rows @ matrix as one product: NumPy would make a small one for each leading index."""
    return (rows.reshape(-1, len(matrix)) @ matrix).reshape(*rows.shape[:-1], -1)
