"""The true and the assumed echo.

Every bound depends on the snapshots X only through Rx = X Xᴴ / T. So an echo G X is held as G L,
where L Lᴴ = Rx has a handful of columns, and the length-Nt·T signal is never formed.

Under a sequence, the array takes one look through each pattern. The looks are stacked, as if they
were the antennas of one long array. So a beam has a *row* for each pattern and antenna, and an echo
has the shape (row, column). The target's gain is the same in all rows, which is what lets the
ratios between the patterns tell the angles. With one pattern, the rows are the antennas.
"""

import math
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from faultyris.arrays import Array, outer, squared_modulus
from faultyris.model.geometry import steering, steering_derivatives
from faultyris.model.lattice import Lattice
from faultyris.model.system import Design, System


def _product_rule() -> Array:
    """C with (derivative m of b bᴴ) = Σ C[m, i, j] · (derivative i of b)(derivative j of b)ᴴ."""
    rule = np.zeros((6, 6, 6), dtype=complex)
    for m in range(6):
        rule[m, m, 0] = rule[m, 0, m] = 1
    for m, i, j in ((3, 1, 1), (4, 1, 2), (5, 2, 2)):
        rule[m, i, j] += 1
        rule[m, j, i] += 1
    return rule


PRODUCT_RULE = _product_rule()


def by_pattern(rows: Array, signal: Array) -> Array:
    """`rows` (..., row) as (..., pattern, antenna), for a signal ([pattern,] antenna, column)."""
    return rows.reshape(*rows.shape[:-1], pattern_count(signal), signal.shape[-2])


def pattern_count(signal: Array) -> int:
    """How many patterns a signal ([pattern,] antenna, column) is for."""
    return math.prod(signal.shape[:-2])


def stacked(matrices: Array) -> Array:
    """From (..., pattern, antenna, column) to (..., row, column)."""
    *leading, patterns, antennas, columns = matrices.shape
    return matrices.reshape(*leading, patterns * antennas, columns)


@dataclass(frozen=True, eq=False)
class Aperture:
    """A surface as the array sees it: b(φ) = H diag(a(φ)) v, for each pattern v.

    With Θ = diag(v)ᴴ, the sensing channel of eq. (6) is α b bᴴ. A point at φ hears bᴴx, and on real
    hardware its echo returns along the same path. That *reciprocal* channel is α conj(b) bᴴ.
    """

    channel: Array  #: H diag(v), (row, element)
    positions: Array  #: y and z in wavelengths, (element, 2)
    _: KW_ONLY
    distance: float = math.inf  #: of the points that it looks at, in wavelengths
    #: The angles (2,) near which the points are expected. Only `as_plane_wave` needs them.
    focus: Array = field(default_factory=lambda: np.zeros(2))
    reciprocal: bool = False  #: whether its echo is the reciprocal one, or the paper's

    @classmethod
    def of(cls, system: System, surface: Array, *, reciprocal: bool = False) -> "Aperture":
        """The aperture of `surface`, behind the system's channel H.

        Args:
            system: gives H, the elements' positions and the target's place.
            surface: v, ([pattern,] element). An entry of zero leaves that element out.
            reciprocal: whether its echo is the reciprocal one.
        """
        channel = system.bs_ris_channel * surface[..., None, :]
        return cls(
            channel.reshape(-1, system.elements),
            system.element_position,
            distance=system.target_range,
            focus=system.target_angles,
            reciprocal=reciprocal,
        )

    def beam(self, angles: Array) -> Array:
        """b(φ), shape (..., row), for `angles` (..., 2) in radians."""
        return steering(self.positions, angles, self.distance) @ self.channel.T

    def beams(self, angles: Array, order: int) -> Array:
        """b(φ) and its derivatives by angle.

        Args:
            angles: (..., 2), in radians.
            order: the highest order of differentiation, at most 3.

        Returns:
            (..., derivative, row), in `DERIVATIVE_ORDERS`.
        """
        # The lattice is for plane waves, and one direction does not repay arranging it.
        if math.isinf(self.distance) and angles.ndim > 1:
            return self.lattice.derivatives(angles, order)
        return steering_derivatives(self.positions, angles, order, self.distance) @ self.channel.T

    def echo(self, angles: Array, signal: Array) -> Array:
        """The echo of a point of unit gain.

        Args:
            angles: of the point, (..., 2), in radians.
            signal: L, ([pattern,] antenna, column), in √W.

        Returns:
            (..., row, column), in √W.
        """
        beams = by_pattern(self.beam(angles), signal)[..., None, :]
        return stacked(returning(beams, self.reciprocal).mT * (beams @ signal.conj()).conj())

    def echo_derivatives(self, angles: Array, signal: Array, order: int) -> Array:
        """`echo` and its derivatives by angle up to `order`, (..., derivative, row, column)."""
        beams = by_pattern(self.beams(angles, order), signal).swapaxes(-2, -3)
        derivatives = echo_derivatives(beams, signal, reciprocal=self.reciprocal)
        return stacked(derivatives.swapaxes(-3, -4))

    def power_on_raster(self, elevations: Array, azimuths: Array) -> Array:
        """‖b‖² at every pair of angles, in radians. Shape (elevation, azimuth)."""
        if math.isinf(self.distance):
            return self.lattice.power_on_raster(elevations, azimuths)
        raster = np.stack(np.meshgrid(elevations, azimuths, indexing="ij"), axis=-1)
        return np.array([squared_modulus(self.beam(line)).sum(axis=-1) for line in raster])

    def as_plane_wave(self) -> "Aperture":
        """A far-field aperture about the origin with the same beams, up to a common phase.

        For a spherical wave that holds only near `focus`: the wavefront's curvature there is moved
        into the weights. Further away it holds roughly, which is enough to start a search.
        """
        curvature = steering(self.positions, self.focus, self.distance)
        curvature /= steering(self.positions, self.focus)
        middle = (self.positions.min(axis=0) + self.positions.max(axis=0)) / 2
        return Aperture(
            self.channel * curvature, self.positions - middle, reciprocal=self.reciprocal
        )

    @cached_property
    def lattice(self) -> Lattice:
        """The sums for a plane wave, whatever the `distance`."""
        return Lattice.of(self.positions, self.channel)

    @cached_property
    def beamwidth(self) -> float:
        """The narrower one, in radians: one over the longer side in wavelengths, and at most 1."""
        return 1 / max(float(np.ptp(self.positions, axis=0).max()), 1.0)


def returning(beams: Array, reciprocal: bool) -> Array:
    """The beams along which an echo returns to the array."""
    return beams.conj() if reciprocal else beams


def point_echo(beam: Array, signal: Array) -> Array:
    """b bᴴ L: the paper's echo of one point of unit gain, under one pattern.

    Args:
        beam: b, (..., antenna).
        signal: L, (antenna, column), in √W.

    Returns:
        (..., antenna, column), in √W.
    """
    return outer(beam, beam @ signal.conj())


def echo_derivatives(beams: Array, signal: Array, *, reciprocal: bool = False) -> Array:
    """b bᴴ L and its derivatives by angle, from those of b by the product rule.

    These are the paper's Ω̄ and its derivatives, eqs. (75) to (81), times L.

    Args:
        beams: b and its derivatives under one pattern, (..., 3 or 6, antenna).
        signal: L, (..., antenna, column), in √W.
        reciprocal: whether the echo is conj(b) bᴴ L instead.

    Returns:
        (..., 3 or 6, antenna, column), in the same order.
    """
    count = beams.shape[-2]
    rule = PRODUCT_RULE[:count, :count, :count].reshape(-1, count)
    lit = beams.conj() @ signal  # row j is (derivative j of b)ᴴ L
    partners = (rule @ lit).reshape(*lit.shape[:-2], count, count, -1)  # of row i, in derivative m
    return returning(beams, reciprocal).mT[..., None, :, :] @ partners


@dataclass(frozen=True, eq=False)
class TrueEcho:
    """Ḡ = α b_W(φ) b_W(φ)ᴴ + α' b_F(φ') b_F(φ')ᴴ, the sum of eqs. (12) and (13)."""

    aperture: Aperture  #: the elements through which the target is seen
    gain: complex  #: α
    scatterer_aperture: Aperture  #: those through which the scatterer is seen
    scatterer_angles: Array  #: φ', (2,), in radians
    scatterer_gain: complex  #: α'; zero for a receiver that subtracts the scatterer's echo

    @classmethod
    def of(
        cls, system: System, design: Design, exact: bool = False, *, reciprocal: bool = False
    ) -> "TrueEcho":
        """The echo of the system's target and scatterer under a design.

        As in Remark 1, the target is seen through the working elements alone, and the scatterer
        through the faulty ones alone.

        Args:
            system: gives the faults, the two gains and the scatterer's angles.
            design: gives v as it really is.
            exact: see both objects through every element, and so keep what Remark 1 neglects.
            reciprocal: whether the echoes are the reciprocal ones.
        """
        to_target = design.surface * (exact | system.working)
        to_scatterer = design.surface * (exact | system.faulty)
        return cls(
            Aperture.of(system, to_target, reciprocal=reciprocal),
            system.target_gain,
            Aperture.of(system, to_scatterer, reciprocal=reciprocal),
            system.scatterer_angles,
            0j if design.fault_aware else system.scatterer_gain,
        )

    @cached_property
    def scatterer_beam(self) -> Array:
        """b_F(φ'), (row,)."""
        return self.scatterer_aperture.beam(self.scatterer_angles)

    def at(self, angles: Array, signal: Array) -> Array:
        """Ḡ L, which stands for the noise-free echo μ̄ of eq. (17).

        Args:
            angles: of the target, (..., 2), in radians.
            signal: L, ([pattern,] antenna, column), in √W.

        Returns:
            (..., row, column), in √W.
        """
        return self.gain * self.aperture.echo(angles, signal) + self.clutter(signal)

    def clutter(self, signal: Array) -> Array:
        """The scatterer's term of Ḡ L, (row, column), in √W."""
        return self.scatterer_gain * self.scatterer_aperture.echo(self.scatterer_angles, signal)

    def sensitivity(self, angles: Array, signal: Array) -> Array:
        """∂(Ḡ L)/∂φ: how the true echo changes when the target moves.

        Args:
            angles: of the target, (..., 2), in radians.
            signal: L, ([pattern,] antenna, column), in √W.

        Returns:
            (..., 2, row, column), in √W/rad.
        """
        return self.gain * self.aperture.echo_derivatives(angles, signal, 1)[..., 1:, :, :]
