"""Positions, directions and steering vectors.

The surface lies in the y-z plane and faces +x. Elements are numbered as one reads the surface
from the front: along the top row from left (low y) to right, then down. Angles are
(elevation, azimuth) in radians.
"""

import math

import numpy as np

from faultyris.arrays import Array

Factor = Array | complex

#: Orders of differentiation (by elevation, by azimuth) of the rows of `steering_derivatives`.
DERIVATIVE_ORDERS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
_ELEVATION_ORDER, _AZIMUTH_ORDER = np.array(DERIVATIVE_ORDERS).T
# Differentiating a sine or a cosine turns its argument by a quarter.
_ELEVATION_TURN, _AZIMUTH_TURN = np.pi / 2 * _ELEVATION_ORDER, np.pi / 2 * _AZIMUTH_ORDER
_BY_ELEVATION_ONLY = (_AZIMUTH_ORDER == 0).astype(float)
# For the second derivatives by (p, q), the rows of ψ_p and of ψ_q.
_SECOND_SINGLES = np.array([[1, 1, 2], [1, 2, 2]])
# For the third derivatives by (p, q, r), the rows of ψ_p, ψ_q, ψ_r and of ψ_qr, ψ_pr, ψ_pq.
_THIRD_SINGLES = np.array([[1, 1, 1, 2], [1, 1, 2, 2], [1, 2, 2, 2]])
_THIRD_PAIRS = np.array([[3, 4, 5, 5], [3, 4, 4, 5], [3, 3, 4, 5]])


def element_positions(rows: int, columns: int, spacing: float) -> Array:
    """Where the elements are, about the centre of the surface.

    Eq. (8) counts from a corner. That multiplies a(φ) by a common phase, which a aᴴ cancels.

    Args:
        rows: Rz.
        columns: Ry.
        spacing: between neighbours on both axes, in wavelengths.

    Returns:
        (element, 2): y and z in wavelengths.
    """
    row, column = np.divmod(np.arange(rows * columns), columns)
    rightwards, upwards = column - (columns - 1) / 2, (rows - 1) / 2 - row
    return spacing * np.stack([rightwards, upwards], axis=-1)


def angles_towards(offset: Array) -> Array:
    """The direction of a point as seen from the centre of the surface.

    Args:
        offset: (..., 3): the point's x, y and z from the centre, in any one unit.

    Returns:
        (..., 2): elevation above the x-y plane, and azimuth from +x towards +y, in radians.
    """
    x, y, z = offset[..., 0], offset[..., 1], offset[..., 2]
    return np.stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)], axis=-1)


def direction_cosines(angles: Array) -> Array:
    """(cos φe sin φa, sin φe): the y and z components of the unit vector towards `angles`.

    Args:
        angles: (..., 2), in radians.

    Returns:
        (..., 2).
    """
    elevation, azimuth = angles[..., 0], angles[..., 1]
    return np.stack([np.cos(elevation) * np.sin(azimuth), np.sin(elevation)], axis=-1)


def angles_from_cosines(cosines: Array) -> Array:
    """The direction in front of the surface that has these y and z components.

    Args:
        cosines: (..., 2). A pair outside the unit circle is taken onto it.

    Returns:
        (..., 2), in radians, within ±π/2.
    """
    depth = np.sqrt(np.maximum(1 - (cosines**2).sum(-1, keepdims=True), 0))
    return angles_towards(np.concatenate([depth, cosines], axis=-1))


def steering(positions: Array, angles: Array, distance: float = math.inf) -> Array:
    """The steering vector a(φ) towards a point.

    For a far point it is the plane wave of eqs. (7) and (8),

        a = exp(−2πj (y cos φe sin φa + z sin φe)).

    For a point at the distance r from the centre it is the spherical wave exp(2πj (d − r)), where d
    is the point's distance from each element. The wave's amplitude is taken as even.

    Args:
        positions: (element, 2): y and z in wavelengths.
        angles: (..., 2), in radians.
        distance: r, in wavelengths.

    Returns:
        (..., element), of unit modulus.
    """
    ahead = direction_cosines(angles) @ positions.T
    if math.isinf(distance):
        return np.exp(-2j * np.pi * ahead)
    return np.exp(2j * np.pi * _extra_path(positions, ahead, distance))


def _extra_path(positions: Array, ahead: Array, distance: float) -> Array:
    """d − r, for elements that lie `ahead` of the centre in the point's direction.

    It is computed as (d² − r²) / (d + r), which loses no digits however far the point is.
    """
    excess = (positions**2).sum(axis=-1) / distance - 2 * ahead  # (d² − r²) / r
    return excess / (np.sqrt(1 + excess / distance) + 1)


def derivative_count(order: int) -> int:
    """How many derivatives by two angles there are up to `order`, the function itself included."""
    return (order + 1) * (order + 2) // 2


def steering_derivatives(
    positions: Array, angles: Array, order: int, distance: float = math.inf
) -> Array:
    """a(φ) and its derivatives by angle, on which eqs. (59), (60) and (65) to (67) are built.

    Args:
        positions: (element, 2): y and z in wavelengths.
        angles: (..., 2), in radians.
        order: the highest order of differentiation, at most 3.
        distance: of the point from the centre, in wavelengths.

    Returns:
        (..., 1, 3, 6 or 10, element), with rows in `DERIVATIVE_ORDERS`, per radian to that order.
    """
    phase = _plane_phase(positions, angles, derivative_count(order))
    if not math.isinf(distance):
        phase = _spherical_phase(positions, phase, distance)
    relative = _chain_rule(phase, 1, 1j, -1, -1j)  # each derivative of a = exp(jψ), over a
    relative *= np.exp(1j * phase[..., :1, :])
    return relative


def _chain_rule(inner: Array, value: Factor, first: Factor, second: Factor, third: Factor) -> Array:
    """g(ψ) and its derivatives by angle, from those of ψ, by Faà di Bruno's formula.

    With subscripts for derivatives by angle,

        g_p   = g' ψ_p
        g_pq  = g' ψ_pq  + g'' ψ_p ψ_q
        g_pqr = g' ψ_pqr + g'' (ψ_p ψ_qr + ψ_q ψ_pr + ψ_r ψ_pq) + g''' ψ_p ψ_q ψ_r

    Args:
        inner: ψ and its derivatives, (..., 1, 3, 6 or 10, element).
        value, first, second, third: g and its derivatives at ψ, numbers or (..., 1, element).
    """
    rows = first * inner
    rows[..., :1, :] = value
    if inner.shape[-2] >= derivative_count(2):
        singles = inner.take(_SECOND_SINGLES, axis=-2)
        rows[..., 3:6, :] += second * singles[..., 0, :, :] * singles[..., 1, :, :]
    if inner.shape[-2] >= derivative_count(3):
        singles, pairs = inner.take(_THIRD_SINGLES, axis=-2), inner.take(_THIRD_PAIRS, axis=-2)
        rows[..., 6:, :] += second * (singles * pairs).sum(axis=-3) + third * singles.prod(axis=-3)
    return rows


def _spherical_phase(positions: Array, plane_phase: Array, distance: float) -> Array:
    """2π (d − r) and its derivatives by angle. It depends on them through the plane wave's ψ alone.

    With d² = r² + r ψ/π + y² + z², its derivative by ψ is r/d.
    """
    extra = _extra_path(positions, plane_phase[..., :1, :] / (-2 * np.pi), distance)
    first = 1 / (1 + extra / distance)
    bend = -(first**2) / (2 * np.pi * distance)  # the derivative of r/d, over r/d
    return _chain_rule(plane_phase, 2 * np.pi * extra, first, first * bend, 3 * first * bend**2)


def _plane_phase(positions: Array, angles: Array, count: int) -> Array:
    """ψ = −2π (y cos φe sin φa + z sin φe) and its derivatives. Shape (..., count, element)."""
    elevation = angles[..., :1] + _ELEVATION_TURN[:count]
    azimuth = angles[..., 1:] + _AZIMUTH_TURN[:count]
    cosines = np.empty((*elevation.shape, 2))
    cosines[..., 0] = np.cos(elevation) * np.sin(azimuth)
    cosines[..., 1] = np.sin(elevation) * _BY_ELEVATION_ONLY[:count]
    psi = cosines.reshape(-1, 2) @ (-2 * np.pi * positions.T)
    return psi.reshape(*elevation.shape, -1)


def region_rule(half_width: float, nodes: int) -> tuple[Array, Array]:
    """A Gauss-Legendre rule that averages over a square of angles.

    It is exact for polynomials of degree below 2 · `nodes` in each angle.

    Args:
        half_width: of the square, in radians.
        nodes: on each axis.

    Returns:
        Offsets from the centre (nodes², 2) in radians, and weights (nodes²,) that sum to 1.
    """
    points, weights = np.polynomial.legendre.leggauss(nodes)
    offsets = np.stack(np.meshgrid(points, points, indexing="ij"), axis=-1).reshape(-1, 2)
    return half_width * offsets, np.outer(weights, weights).ravel() / 4
