"""The cases over which a misspecified bound is averaged, and the true echo in each."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint
from faultyris.model.echo import point_echo, stacked
from faultyris.model.system import System


@dataclass(frozen=True, eq=False)
class Cases:
    """What the truth may be: n weighted draws of the target, the faults and the scatterer.

    Attributes:
        weights: (n,), summing to 1.
        target_angles: (n, 2), in radians.
        fault_values: the entries of v at the faulty elements, (n, element).
        scatterer_angles: (n, 2), in radians.
        scatterer_gains: α', (n,).
    """

    weights: Array
    target_angles: Array
    fault_values: Array
    scatterer_angles: Array
    scatterer_gains: Array

    @classmethod
    def known(cls, system: System, offsets: Array, weights: Array) -> "Cases":
        """Targets at `offsets` from the design angle, with the system's faults and scatterer."""
        count = len(weights)
        return cls(
            weights,
            system.target_angles + offsets,
            np.tile(system.fault_values, (count, 1)),
            np.tile(system.scatterer_angles, (count, 1)),
            np.full(count, system.scatterer_gain),
        )


class TrueEchoes:
    """Ḡ L of eqs. (12) and (13) in each case, as a function of the working elements and of L.

    Each case has two reflectors, the target and then the scatterer. Remark 1 shows the first only
    to the working elements, and the second only to the faulty ones.

    Args:
        system: gives H, the target's gain and which elements work.
        cases: what the truth may be.
        exact_echo: whether to keep the cross paths that Remark 1 drops.

    Attributes:
        gains: of the reflectors, (case, 2, 1, 1).
    """

    def __init__(self, system: System, cases: Cases, *, exact_echo: bool = False) -> None:
        self._channel = system.bs_ris_channel
        towards = system.steering(np.stack([cases.target_angles, cases.scatterer_angles], axis=1))
        self._tunable = slice(2 if exact_echo else 1)  # the reflectors that working elements see
        self._steering = (towards[:, self._tunable] * system.working).reshape(-1, system.elements)
        through_faults = towards * cases.fault_values[:, None] * np.array([[exact_echo], [1]])
        self._fixed_beams = system.at_array(through_faults)
        gains = np.broadcast_arrays(system.target_gain, cases.scatterer_gains)
        self.gains = np.stack(gains, axis=1)[..., None, None]

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array]:
        """Each reflector's beam, and the echo.

        Args:
            surface: v, (..., pattern, element).
            signal: L in √W, (..., pattern, antenna, column).

        Returns:
            (..., pattern, case, 2, antenna), and Ḡ L as (..., pattern, case, antenna, column).
        """
        beams = np.tile(self._fixed_beams, (*surface.shape[:-1], 1, 1, 1))
        tuned = self._steering @ (self._channel * surface[..., None, :]).mT
        beams[..., self._tunable, :] += tuned.reshape(*beams.shape[:-2], -1, beams.shape[-1])
        return beams, (self.gains * point_echo(beams, signal[..., None, :, :])).sum(axis=-3)

    def to_surface(self, by_beams: Array) -> Array:
        """Carry a gradient by the beams back to v, (..., pattern, element)."""
        *leading, _, _, antennas = by_beams.shape
        by_tuned = by_beams[..., self._tunable, :].reshape(*leading, -1, antennas)
        return (adjoint(by_tuned) @ self._steering * self._channel).sum(axis=-2).conj()


def as_rows(echoes: Array) -> Array:
    """From (pattern, ..., antenna, column) to (..., row, column), as `bounds` takes a sequence."""
    return stacked(np.moveaxis(echoes, 0, -3))
