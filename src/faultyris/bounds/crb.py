"""Cramér-Rao bounds, for a receiver whose model is right."""

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.information import FIRST
from faultyris.model.echo import Aperture, echo_derivatives
from faultyris.model.system import Design, System

# A parameter is identifiable if its derivative leaves the span of the others by this fraction.
# Below it, what is left is the rounding error of sums over a few thousand elements.
IDENTIFIABLE = 1e-7


def gaussian_crb(jacobian: Array, noise: float) -> Array:
    """(2/σ² · Re[∂μᴴ ∂μ])⁻¹ for y ~ CN(μ(η), σ² I) with real η.

    `jacobian` has one row ∂μ/∂ηᵢ for each parameter. The result is infinite if the parameters
    cannot be told apart.
    """
    count = len(jacobian)
    rows = np.concatenate([jacobian.real, jacobian.imag], axis=1)
    lengths = np.linalg.norm(rows, axis=1)
    if not lengths.all() or rows.shape[1] < count:
        return np.full((count, count), np.inf)
    left, values, _ = np.linalg.svd(rows / lengths[:, None], full_matrices=False)
    if values[-1] < IDENTIFIABLE:
        return np.full((count, count), np.inf)
    root = left / values / lengths[:, None]
    return noise / 2 * root @ root.T


def point_jacobian(aperture: Aperture, angles: Array, gain: complex, factor: Array) -> Array:
    """∂μ/∂η of one reflecting point, shape (4, length)."""
    return gain * FIRST @ echo_derivatives(aperture.beams(angles, 1), factor).reshape(3, -1)


def angle_crb(system: System, surface: Array, factor: Array) -> float:
    """Trace of the angles' CRB when the target is seen through `surface`, and nothing else is."""
    aperture = Aperture.of(system, surface)
    jacobian = point_jacobian(aperture, system.target_angles, system.target_gain, factor)
    return _angle_trace(jacobian, system)


def crb_with_unknown_scatterer(system: System, design: Design) -> float:
    """The same for a receiver that knows the faults, but must estimate the scatterer too."""
    working = Aperture.of(system, design.surface * system.working)
    faulty = Aperture.of(system, design.surface * system.faulty)
    target = point_jacobian(working, system.target_angles, system.target_gain, design.factor)
    clutter = point_jacobian(faulty, system.scatterer_angles, system.scatterer_gain, design.factor)
    # Only the span of the nuisance directions matters: a lone fault has no angles to speak of.
    _, values, span = np.linalg.svd(clutter.view(float), full_matrices=False)
    span = np.ascontiguousarray(span[values > IDENTIFIABLE * values[0]]).view(complex)
    return _angle_trace(np.vstack([target, span]), system)


def _angle_trace(jacobian: Array, system: System) -> float:
    lengths = np.linalg.norm(jacobian[:3], axis=1)
    if lengths[:2].min() <= IDENTIFIABLE * lengths[2]:  # the echo does not move with the target
        return np.inf
    return float(trace(gaussian_crb(jacobian, system.noise_per_snapshot)[:2, :2]))
