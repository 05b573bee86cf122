"""For speed: a large surface's beam near a few directions, from a small equivalent surface.

Take out the steering factor of the middle direction. What is left of eq. (8), exp(−2πj y Δu) on
each axis, varies slowly with the position y as long as the direction cosine moves by a small Δu.
It is then interpolated to rounding error from a few Chebyshev positions, and the elements' weights
can be moved onto those. For a 64 × 64 surface and a few degrees, an eighth as many are left.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from faultyris.arrays import Array
from faultyris.model.echo import Aperture
from faultyris.model.geometry import direction_cosines

_MARGIN = 0.5  # beamwidths about the given directions
_ERROR = 1e-10  # of the interpolation; two fits agree to `SAME_PEAK` with far more


@dataclass(frozen=True, eq=False)
class _Reduced(Aperture):
    small: Aperture
    middle: Array  #: direction cosines, (2,)
    reach: Array  #: how far from them `small` holds, (2,)

    def beams(self, angles: Array, order: int) -> Array:
        if (np.abs(direction_cosines(angles) - self.middle) <= self.reach).all():
            return self.small.beams(angles, order)
        return super().beams(angles, order)


def reduced_near(aperture: Aperture, angles: Array) -> Aperture:
    """The same aperture, with `beams` made faster near `angles` (n, 2) where that is possible.

    Examples:
        >>> from faultyris.model.geometry import element_positions
        >>> aperture = Aperture(np.ones((2, 64 * 64), complex), element_positions(64, 64, 0.5))
        >>> angles = np.array([[0.10, 0.20], [0.11, 0.21]])
        >>> np.allclose(reduced_near(aperture, angles).beams(angles, 0), aperture.beams(angles, 0))
        True
    """
    if np.isfinite(aperture.distance):
        return aperture
    cosines, lattice = direction_cosines(angles), aperture.lattice
    middle = (cosines.max(axis=0) + cosines.min(axis=0)) / 2
    reach = np.ptp(cosines, axis=0) / 2 + _MARGIN * aperture.beamwidth
    (ys, onto_ys), (zs, onto_zs) = map(_fewer_positions, (lattice.ys, lattice.zs), middle, reach)
    if 2 * len(ys) * len(zs) > len(aperture.positions):
        return aperture
    weights = onto_ys @ np.tensordot(onto_zs, lattice.weights, axes=1)
    positions = np.stack(np.meshgrid(ys, zs), axis=-1).reshape(-1, 2)
    small = Aperture(weights.reshape(len(positions), -1).T, positions)
    return _Reduced(aperture.channel, aperture.positions, small, middle, reach)


def _fewer_positions(positions: Array, middle: float, reach: float) -> tuple[Array, Array]:
    """New positions on one axis, and the matrix (new, old) that moves weights onto them."""
    centre, half = (positions[-1] + positions[0]) / 2, np.ptp(positions) / 2
    # With m points, interpolating exp(jcx) on [−1, 1] errs by at most 2 (c/2)^m / m!.
    errors = 2 * np.cumprod(np.pi * half * reach / np.arange(1, len(positions)))
    if not (errors < _ERROR).any():
        return positions, np.eye(len(positions))
    count = int(np.argmax(errors < _ERROR)) + 1
    points = chebyshev.chebpts1(count)
    at_old, at_new = (
        chebyshev.chebvander(x, count - 1) for x in ((positions - centre) / half, points)
    )
    new = centre + half * points
    carrier = np.exp(2j * np.pi * middle * np.subtract.outer(new, positions))
    return new, np.linalg.solve(at_new.T, at_old.T) * carrier
