"""The mathematics that a scheme of one's own needs, on plain arrays."""

import numpy as np
from numpy.typing import ArrayLike

from faultyris.arrays import Array, adjoint, trace
from faultyris.bounds.crb import angle_crb
from faultyris.bounds.evaluation import Receiver
from faultyris.errors import InputError
from faultyris.model.communication import RELATIVE_TOLERANCE
from faultyris.model.system import Design, System, signal_of
from faultyris.schemes.task import checked_array


def steering_vector(system: System, angles: ArrayLike | None = None) -> Array:
    r"""The surface's steering vector towards a point.

    .. math:: a_r(\phi) = \exp\bigl(-2\pi j\,(y_r \cos\phi_e \sin\phi_a + z_r \sin\phi_e)\bigr),

    for element :math:`r` at :math:`(y_r, z_r)` wavelengths from the centre. Through a surface
    :math:`v`, the base station sees that point along :math:`b = H\,\mathrm{diag}(a)\,v`.
    If the system has a finite ``target_range``, as a calibrated one does, the point is that far
    away and the wave is spherical.

    Args:
        system: Gives the elements' positions.
        angles: (..., 2): elevation and azimuth, in radians. None is the target's direction.

    Returns:
        (..., element), complex, of unit modulus.

    Raises:
        InputError: if the angles are not such pairs, or lie beyond ±π, as degrees would.

    References:
        arXiv:2505.17970, eqs. (7) and (8).

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system({"ris.rows": 2, "ris.columns": 3, "faults.count": 0})
        >>> faultyris.steering_vector(system, [0, 0]).real  # broadside
        array([1., 1., 1., 1., 1., 1.])
        >>> b = system.bs_ris_channel @ faultyris.steering_vector(system)  # with v = 1
        >>> b.shape
        (32,)
    """
    pairs = np.asarray(system.target_angles if angles is None else angles)
    if pairs.shape[-1:] != (2,) or pairs.dtype.kind not in "iuf":
        raise InputError("angles: must be real pairs of elevation and azimuth, of shape (..., 2)")
    if not (np.abs(pairs) <= np.pi).all():
        raise InputError("angles: must be in radians, within ±π; for degrees, use np.radians")
    return system.steering(pairs)


def crb(
    system: System, surface: ArrayLike, covariance: ArrayLike, *, exact_echo: bool = False
) -> float:
    r"""The Cramér-Rao bound on the target's two angles, for a receiver that knows the surface.

    With :math:`G = \alpha\, b(\phi)\, b(\phi)^H` and
    :math:`\eta = (\phi_e, \phi_a, \Re\alpha, \Im\alpha)`, the Fisher information is

    .. math:: F_{ij} = \frac{2T}{\sigma^2}\,
        \Re\,\mathrm{tr}\bigl(\partial_j G\; R_x\; \partial_i G^H\bigr),

    and the bound is the trace of the angle block of :math:`F^{-1}`. The receiver knows the faults
    and subtracts the scatterer's echo. The channels are taken as exactly known.

    For a sequence, give each array a leading axis of patterns. They share the T snapshots evenly
    and the target keeps its gain, so F is the mean of theirs.

    Args:
        system: The channels, the faults, the target, the noise and T.
        surface: v, ([pattern,] element), complex. Faulty elements keep their own values.
        covariance: Rx = W Wᴴ + Rs, ([pattern,] antenna, antenna), Hermitian, in W.
        exact_echo: Whether faulty elements see the target too, as with ``evaluation.echo: exact``.

    Returns:
        The bound in rad², which a result has as ``fault_aware_crb``. It is infinite if the angles
        cannot be identified.

    Raises:
        InputError: for a wrong shape, an entry that is not finite, or a matrix that is no
            covariance.

    References:
        arXiv:2505.17970, eq. (22) with no mismatch.

    Examples:
        >>> import numpy as np
        >>> import faultyris
        >>> system = faultyris.draw_system({"faults.count": 10})
        >>> v, covariance = np.ones(system.elements), np.eye(system.antennas)
        >>> bounds = [faultyris.crb(system, v, power * covariance) for power in (1, 2)]
        >>> round(bounds[0] / bounds[1], 6)  # twice the power halves it
        2.0
    """
    patterns = _pattern_axis(surface)
    realised = system.realise(checked_array("surface", surface, (*patterns, system.elements)))
    seen_through = realised if exact_echo else realised * system.working
    return angle_crb(system, seen_through, signal_of(_covariance(system, covariance, patterns)))


def mcrb(
    system: System,
    surface: ArrayLike,
    covariance: ArrayLike,
    assumed_surface: ArrayLike,
    *,
    exact_echo: bool = False,
) -> float:
    r"""The misspecified Cramér-Rao bound, for a receiver that does not know of the faults.

    .. math:: \mathrm{MCRB} = A^{-1} B A^{-1},

    at the pseudo-true parameter: the one with which the assumed echo fits the true echo best.
    It leaves out the bias, and is small too for an estimate that does not follow the target. For
    those, see ``lb``, ``slope`` and ``regional_lb`` of `evaluate`. The channels are taken as
    exactly known. For a sequence, give each array a leading axis of patterns, as for `crb`.

    Args:
        system: The channels, the faults, the target, the scatterer, the noise and T.
        surface: v, ([pattern,] element), complex. Faulty elements keep their own values.
        covariance: Rx = W Wᴴ + Rs, ([pattern,] antenna, antenna), Hermitian, in W.
        assumed_surface: v as the receiver assumes it, ([pattern,] element), with faulty elements.
        exact_echo: Whether to keep the terms that Remark 1 drops, as ``evaluation.echo: exact``.

    Returns:
        The trace of the angle block in rad², which a result has as ``mcrb``. It is infinite if
        the angles cannot be identified.

    Raises:
        InputError: for a wrong shape, an entry that is not finite, or a matrix that is no
            covariance.

    References:
        arXiv:2505.17970, eqs. (20), (22) and (28).

    Examples:
        With no faults and the right assumption, it is the CRB:

        >>> import numpy as np
        >>> import faultyris
        >>> system = faultyris.draw_system({"faults.count": 0})
        >>> v, covariance = np.ones(system.elements), np.eye(system.antennas)
        >>> bound = faultyris.mcrb(system, v, covariance, assumed_surface=v)
        >>> round(bound / faultyris.crb(system, v, covariance), 4)
        1.0
    """
    if assumed_surface is None:
        raise InputError("assumed_surface: give v as the receiver assumes it")
    patterns = _pattern_axis(surface)
    shape = (*patterns, system.elements)
    design = Design(
        surface=system.realise(checked_array("surface", surface, shape)),
        assumed_surface=checked_array("assumed_surface", assumed_surface, shape),
        beamformers=np.zeros((*patterns, system.antennas, system.users)),
        sensing_covariance=_covariance(system, covariance, patterns),
    )
    if np.isinf(angle_crb(system, design.assumed_surface, design.signal)):
        return np.inf
    receiver = Receiver(system, design, exact_echo)
    _, fit = receiver.pseudo_true(system.target_angles)
    return float(trace(fit.mcrb(receiver.noise)))


def _pattern_axis(surface: ArrayLike) -> tuple[int, ...]:
    """(patterns,) if `surface` is a sequence, and else ()."""
    shape = np.array(surface, dtype=object).shape  # as objects, so that ragged rows do not raise
    return shape[:1] if len(shape) == 2 and shape[0] else ()


def _covariance(system: System, value: ArrayLike, patterns: tuple[int, ...]) -> Array:
    covariance = checked_array("covariance", value, (*patterns, system.antennas, system.antennas))
    if np.abs(covariance - adjoint(covariance)).max() > RELATIVE_TOLERANCE * abs(covariance).max():
        raise InputError("covariance: must be Hermitian")
    powers = np.linalg.eigvalsh(covariance)
    if powers.max() <= 0 or powers.min() < -RELATIVE_TOLERANCE * powers.max():
        raise InputError("covariance: must be positive semidefinite, and not zero")
    return covariance
