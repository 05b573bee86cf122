"""Cramér-Rao bounds (CRB), for a receiver whose model is right.

The patterns of a sequence share the unknown gains. Their echoes are stacked, so their information
matrices add before the gains are eliminated.
"""

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.information import FIRST
from faultyris.model.echo import Aperture, pattern_count
from faultyris.model.system import Design, System

# A parameter is identifiable if its derivative leaves the span of the others by this fraction.
# Below it, what is left is the rounding error of sums over a few thousand elements.
IDENTIFIABLE = 1e-7


def gaussian_crb(jacobian: Array, noise: float) -> Array:
    """(2/σ² · Re[∂μᴴ ∂μ])⁻¹, the CRB for y ~ CN(μ(η), σ² I) with real η.

    It is what eq. (22) becomes with no mismatch, when A = −B.

    Args:
        jacobian: (parameter, length), with ∂μ/∂ηᵢ as row i.
        noise: σ², in the units of |μ|².

    Returns:
        (parameter, parameter). Every entry is infinite if the parameters cannot be told apart.
    """
    count = len(jacobian)
    rows = np.concatenate([jacobian.real, jacobian.imag], axis=1)
    lengths = np.linalg.norm(rows, axis=1)
    if not lengths.all() or rows.shape[1] < count:
        return np.full((count, count), np.inf)
    left, values, _ = np.linalg.svd(rows / lengths[:, None], full_matrices=False)
    if values[-1] < IDENTIFIABLE:
        return np.full((count, count), np.inf)
    root = left / values / lengths[:, None]  # root · rootᵀ = (rows · rowsᵀ)⁻¹
    return noise / 2 * root @ root.T


def point_jacobian(aperture: Aperture, angles: Array, gain: complex, signal: Array) -> Array:
    """∂μ/∂η of one reflecting point, eqs. (57) to (60), with the gain as α(1 + δ).

    Args:
        aperture: the elements through which the point is seen.
        angles: of the point, (2,), in radians.
        gain: α.
        signal: L, ([pattern,] antenna, column), in √W.

    Returns:
        (4, row · column), ordered (φe, φa, Re δ, Im δ).
    """
    derivatives = aperture.echo_derivatives(angles, signal, 1)
    return gain * FIRST @ derivatives.reshape(3, -1)


def angle_crb(system: System, surface: Array, signal: Array) -> float:
    """The angles' CRB when the target is seen through `surface`, and nothing else is.

    The gain is unknown. On a surface without faults this is the bound of the paper's UB scheme.

    Args:
        system: gives the target, the noise and T.
        surface: v, ([pattern,] element), which the receiver knows.
        signal: L, ([pattern,] antenna, column), in √W.

    Returns:
        The trace of the angle block in rad², infinite if the angles cannot be identified.
    """
    aperture = Aperture.of(system, surface)
    jacobian = point_jacobian(aperture, system.target_angles, system.target_gain, signal)
    return _angle_trace(jacobian, system.averaged_noise * pattern_count(signal))


def crb_with_unknown_scatterer(system: System, design: Design, exact_echo: bool = False) -> float:
    """The angles' CRB for a receiver that knows the faults, but must estimate the scatterer too.

    The echo is that of eqs. (12) and (13). Both objects' angles and gains are unknown.

    Args:
        system: gives the target, the scatterer, the faults, the noise and T.
        design: gives v as it really is, and Rx.
        exact_echo: whether both objects are seen through every element, as Remark 1 neglects.

    Returns:
        The trace of the target's angle block in rad², infinite if it cannot be identified.
    """
    to_target = Aperture.of(system, design.surface * (exact_echo | system.working))
    to_clutter = Aperture.of(system, design.surface * (exact_echo | system.faulty))
    target = point_jacobian(to_target, system.target_angles, system.target_gain, design.signal)
    clutter = point_jacobian(
        to_clutter, system.scatterer_angles, system.scatterer_gain, design.signal
    )
    # Only the span of the nuisance directions matters: a lone fault has no angles to speak of.
    _, values, directions = np.linalg.svd(clutter.view(float), full_matrices=False)
    independent = directions[values > IDENTIFIABLE * values[0]]
    span = np.ascontiguousarray(independent).view(complex)
    return _angle_trace(np.vstack([target, span]), system.averaged_noise * design.patterns)


def _angle_trace(jacobian: Array, noise: float) -> float:
    lengths = np.linalg.norm(jacobian[:3], axis=1)
    if lengths[:2].min() <= IDENTIFIABLE * lengths[2]:  # the echo does not move with the target
        return np.inf
    return float(trace(gaussian_crb(jacobian, noise)[:2, :2]))
