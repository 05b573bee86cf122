"""Dividing out the horn's wave, and what its positions tell about each other.

Once its spherical wave is divided out, every position must show the same BS-RIS channel, but for
one complex gain: no tape gives the phase. A position that was taped wrongly shows a slope of the
phase across the surface. An element that is not where its control line says shows another phase
at each position.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from faultyris.arrays import Array
from faultyris.model.geometry import angles_from_cosines, angles_towards, direction_cosines

_STEPS_A_BEAMWIDTH = 4  # of the search for a slope, which Newton's method then refines
_NEWTON_STEPS = 4
# What moving an element to another place must gain, as a log-likelihood, and for each wavelength.
_COST_OF_MOVING, _COST_A_WAVELENGTH = 8.0, 2.0
_LEAST_MISFIT = 1e-3  # of an element's power; the horn's wave is never known better than this


@dataclass(frozen=True, eq=False)
class Horns:
    """The horn's waves, corrected so that its positions agree with each other.

    Attributes:
        waves: the channel from each element to each position, (element, position).
        slopes: how far the other positions put each one from where it was taped, in direction
            cosines; (position, 2). Zero for a single position.
        coherence: from 0 to 1, how like the first one's channel each is, but for gain and slope.
        places: where each element acts, (element, 2): y and z in wavelengths.
    """

    waves: Array
    slopes: Array
    coherence: Array
    places: Array


def spherical_waves(places: Array, horns: Array) -> Array:
    """Friis's amplitude exp(−2πjd) / (4πd), (element, position).

    Args:
        places: y and z of the elements in wavelengths, (element, 2).
        horns: x, y and z from the surface's centre in wavelengths, (position, 3).
    """
    distance = np.hypot(horns[:, 0], np.linalg.norm(places[:, None] - horns[:, 1:], axis=-1))
    return np.exp(-2j * np.pi * distance) / (4 * np.pi * distance)


def align_horns(response: Array, grid: Array, horns: Array) -> Horns:
    """Find each position's gain and slope, and each element's place.

    Args:
        response: (element, position, antenna), zero for an element that does not switch.
        grid: where the elements should be, (element, 2), in wavelengths.
        horns: the taped positions from the surface's centre, (position, 3), in wavelengths.
    """
    first = _aligned(response, grid, horns)
    if len(horns) == 1:
        return first
    return _aligned(response, grid[_true_places(response, first.waves, grid)], horns)


def angle_errors(slopes: Array, towards: Array) -> Array:
    """The angles in radians, (position,), that `slopes` amount to at the points `towards`."""
    angles = angles_towards(towards)
    return np.linalg.norm(angles_from_cosines(direction_cosines(angles) + slopes) - angles, axis=-1)


def stated_angle_error(slopes: Array, towards: Array) -> float:
    """The RMS error in radians of both angles together, for a target at the point `towards` (3,).

    Each of P positions errs by σ. One differs from the mean of the others by σ √(P / (P − 1)),
    and the mean of all errs by σ / √P. This is the jackknife. It is NaN for one position.
    """
    count = len(slopes)
    if count == 1:
        return np.nan
    return float(np.sqrt(np.mean(angle_errors(slopes, towards) ** 2) * (count - 1)) / count)


def _aligned(response: Array, places: Array, horns: Array) -> Horns:
    taped = spherical_waves(places, horns)
    channels = response / taped[..., None]
    against_first = np.vecdot(channels[:, :1], channels)
    slopes = np.array([_slope(each, places) for each in against_first.T])
    ramps = np.exp(2j * np.pi * places @ slopes.T)
    agreement = np.vecdot(ramps.T, against_first.T)
    size = np.linalg.norm(channels, axis=(0, 2))
    gains = size / size.mean() * np.exp(1j * np.angle(agreement))
    # The readings give only the slopes' differences. The tape is trusted for their mean.
    slopes -= slopes.mean(axis=0)
    return Horns(
        waves=taped * gains * np.exp(2j * np.pi * places @ slopes.T),
        slopes=slopes * len(horns) / max(len(horns) - 1, 1),
        coherence=np.abs(agreement) / (size * size[0]),
        places=places,
    )


def _slope(values: Array, places: Array) -> Array:
    """u, (2,), for which `values` (element,) are most like a multiple of exp(2πj u · place)."""
    along, cosines = [], []
    for coordinate in places.T:
        steps = np.unique(coordinate)
        reach = min(0.5 / (steps[1] - steps[0]), 2.0)  # beyond it, slopes repeat or cannot occur
        count = int(np.ceil(reach * np.ptp(steps) * _STEPS_A_BEAMWIDTH))
        cosines.append(np.linspace(-reach, reach, 2 * count + 1))
        along.append(np.exp(-2j * np.pi * np.outer(cosines[-1], coordinate)))
    match = np.abs((along[0] * values) @ along[1].T)
    best = np.unravel_index(match.argmax(), match.shape)
    slope = np.array([cosines[0][best[0]], cosines[1][best[1]]])

    weights = np.abs(values)
    levers = 2 * np.pi * (places - np.average(places, axis=0, weights=weights))
    for _ in range(_NEWTON_STEPS):
        rest = values * np.exp(-1j * levers @ slope)
        rest *= np.exp(-1j * np.angle(rest.sum()))
        slope += np.linalg.lstsq((levers.T * weights) @ levers, levers.T @ rest.imag)[0]
    return slope


def _true_places(response: Array, waves: Array, grid: Array) -> Array:
    """For each control line, the index of the place that it switches: a permutation, (element,)."""
    gram = response @ response.conj().mT
    unit = waves / np.linalg.norm(waves, axis=1, keepdims=True)
    projectors = unit[:, :, None] * unit.conj()[:, None, :]
    # The power of each line's response that the waves from each place explain, (line, place).
    explained = _flat(gram) @ _flat(projectors).T
    power = np.linalg.eigvalsh(gram)[:, -1]
    misfit = (power - explained.diagonal())[power > 0]
    dimensions = waves.shape[1] - 1
    noise = max(np.median(misfit), _LEAST_MISFIT * np.median(power[power > 0]))
    # The median of a gamma variable is about a third below its mean.
    log_likelihood = explained * (dimensions - 1 / 3) / noise
    distance = scipy.spatial.distance_matrix(grid, grid)
    cost = _COST_OF_MOVING * (distance > 0) + _COST_A_WAVELENGTH * distance
    return scipy.optimize.linear_sum_assignment(cost - log_likelihood)[1]


def _flat(matrices: Array) -> Array:
    """Real rows whose dot products are the inner products of these complex matrices."""
    return np.ascontiguousarray(matrices).reshape(len(matrices), -1).view(float)
