"""The true and the assumed echo.

Every bound depends on the snapshots X only through Rx = X Xᴴ / T. So an echo G X is held as G L,
where L Lᴴ = Rx has a handful of columns, and the length-Nt·T signal is never formed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultyris.arrays import Array, outer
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


@dataclass(frozen=True, eq=False)
class Aperture:
    """A surface as the array sees it: b(φ) = H diag(a(φ)) v.

    With Θ = diag(v)ᴴ, the sensing channel of eq. (6) is α b bᴴ.
    """

    channel: Array  #: H diag(v), (antenna, element)
    positions: Array  #: y and z in wavelengths, (element, 2)

    @classmethod
    def of(cls, system: System, surface: Array) -> "Aperture":
        """The aperture of `surface`, behind the system's channel H.

        Args:
            system: gives H and the elements' positions.
            surface: v, (element,). An entry of zero leaves that element out.
        """
        return cls(system.bs_ris_channel * surface, system.element_position)

    def beam(self, angles: Array) -> Array:
        """b(φ), shape (..., antenna), for `angles` (..., 2) in radians."""
        return steering(self.positions, angles) @ self.channel.T

    def beams(self, angles: Array, order: int) -> Array:
        """b(φ) and its derivatives by angle.

        Args:
            angles: (..., 2), in radians.
            order: the highest order of differentiation, at most 3.

        Returns:
            (..., derivative, antenna), with rows in `DERIVATIVE_ORDERS`.
        """
        if angles.ndim == 1:  # one direction does not repay arranging the lattice
            return steering_derivatives(self.positions, angles, order) @ self.channel.T
        return self.lattice.derivatives(angles, order)

    def beams_on_grid(self, cosines_y: Array, cosines_z: Array) -> Array:
        """b at every pair of direction cosines, shape (y, z, antenna)."""
        return self.lattice.on_grid(cosines_y, cosines_z)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice.of(self.positions, self.channel)

    @cached_property
    def beamwidth(self) -> float:
        """The narrower one, in radians: one over the longer side in wavelengths, and at most 1."""
        return 1 / max(float(np.ptp(self.positions, axis=0).max()), 1.0)


def point_echo(beam: Array, signal: Array) -> Array:
    """b bᴴ L: the echo of one point of unit gain.

    Args:
        beam: b, (..., antenna).
        signal: L, (antenna, column), in √W.

    Returns:
        (..., antenna, column), in √W.
    """
    return outer(beam, beam @ signal.conj())


def echo_derivatives(beams: Array, signal: Array) -> Array:
    """b bᴴ L and its derivatives by angle, from those of b by the product rule.

    These are the paper's Ω̄ and its derivatives, eqs. (75) to (81), times L.

    Args:
        beams: b and its derivatives, (..., 3 or 6, antenna), as `Aperture.beams` gives them.
        signal: L, (antenna, column), in √W.

    Returns:
        (..., 3 or 6, antenna, column), in the same order.
    """
    count = beams.shape[-2]
    rule = PRODUCT_RULE[:count, :count, :count].reshape(-1, count)
    lit = beams.conj() @ signal  # row j is (derivative j of b)ᴴ L
    partners = (rule @ lit).reshape(*lit.shape[:-2], count, count, -1)  # of row i, in derivative m
    return beams.mT[..., None, :, :] @ partners


@dataclass(frozen=True, eq=False)
class TrueEcho:
    """Ḡ = α b_W(φ) b_W(φ)ᴴ + α' b_F(φ') b_F(φ')ᴴ, the sum of eqs. (12) and (13)."""

    aperture: Aperture  #: the elements through which the target is seen
    gain: complex  #: α
    scatterer_beam: Array  #: b_F(φ'), (antenna,)
    scatterer_gain: complex  #: α'; zero for a receiver that subtracts the scatterer's echo

    @classmethod
    def of(cls, system: System, design: Design, exact: bool = False) -> "TrueEcho":
        """The echo of the system's target and scatterer under a design.

        As in Remark 1, the target is seen through the working elements alone, and the scatterer
        through the faulty ones alone.

        Args:
            system: gives the faults, the two gains and the scatterer's angles.
            design: gives v as it really is.
            exact: see both objects through every element, and so keep what Remark 1 neglects.
        """
        to_target = design.surface * (exact | system.working)
        to_scatterer = design.surface * (exact | system.faulty)
        return cls(
            Aperture.of(system, to_target),
            system.target_gain,
            Aperture.of(system, to_scatterer).beam(system.scatterer_angles),
            0j if design.fault_aware else system.scatterer_gain,
        )

    def at(self, angles: Array, signal: Array) -> Array:
        """Ḡ L, which stands for the noise-free echo μ̄ of eq. (17).

        Args:
            angles: of the target, (..., 2), in radians.
            signal: L, (antenna, column), in √W.

        Returns:
            (..., antenna, column), in √W.
        """
        target = self.gain * point_echo(self.aperture.beam(angles), signal)
        return target + self.scatterer_gain * point_echo(self.scatterer_beam, signal)

    def sensitivity(self, angles: Array, signal: Array) -> Array:
        """∂(Ḡ L)/∂φ: how the true echo changes when the target moves.

        Args:
            angles: of the target, (..., 2), in radians.
            signal: L, (antenna, column), in √W.

        Returns:
            (..., 2, antenna, column), in √W/rad.
        """
        derivatives = echo_derivatives(self.aperture.beams(angles, 1), signal)
        return self.gain * derivatives[..., 1:, :, :]
