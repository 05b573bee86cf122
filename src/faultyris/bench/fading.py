"""Telling a dead element from a sound one in a fade, when the channels are unknown.

Each element's strength is pooled over the links. Pooling does not remove a fade that the links
share, as receivers share the path from one transmitter, and neighbouring frequencies share all. So
the spread of the sound elements is not assumed: it is learnt from the surface itself.

The pooled strengths are a mixture. Sound elements follow Rice's law or, if they spread more than
Rayleigh's, Nakagami's. Dead ones show the noise of the fit, and what an imperfect model leaks
into them. The laws' parameters and the share of faults are unknown, and are summed over on a grid,
so that an element is called faulty only if no plausible law of fading explains it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bench.links import Strengths

# Half the typical amplitude, in power: an element above it is nearer to sound than to dead.
STRONGEST_FAULT = 0.25
_ROOT = 1 / 3  # powers are averaged as cube roots, which are nearly normal (Wilson and Hilferty)
_SIGNIFICANCE = 0.01  # of the test that an element does more than a dead one could

# The grids over which the unknowns are summed. Every point of each is equally likely beforehand.
_STEP = np.log(10) / 20  # half a decibel
_LEVELS = _STEP * np.arange(-160, 61)  # logs of powers, against the mean element
_SCALES = _STEP * np.arange(-8, 25)  # the sound elements' mean level
_RICE_FACTORS = (*(2.0 ** np.arange(9)), 0)  # from a clear line of sight to Rayleigh's law
_NAKAGAMI_SHAPES = 2.0 ** -np.arange(0.5, 3, 0.5)  # and on, to fades that multiply
_LEAKS = _STEP * np.arange(-160, 13, 4)  # the dead elements' mean level
_LEAK_SHAPES = (1, 4, 16)
_FAULT_SHARES = np.geomspace(0.001, 0.8, 12)
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True, eq=False)
class Pooled:
    """Each element's strength over all links, against the mean element's.

    Attributes:
        power: (element,).
        noise: What an element that does nothing would show, (element,).
        error: The share of the readings' variance that the model leaves.
        links: How many links with independent errors the links are worth.
    """

    power: Array
    noise: Array
    error: float
    links: float


def pool(strengths: Strengths, error: Array) -> Pooled:
    """Average over the links, each scaled to its own mean, and the better fits weighing more."""
    precision = 1 / (strengths.noise + np.median(strengths.noise, axis=0))
    mean = np.average(strengths.power**_ROOT, axis=0, weights=precision) ** (1 / _ROOT)
    weights = 1 / (error + np.median(error))
    weights /= weights.sum()
    power = ((strengths.power / mean) ** _ROOT @ weights) ** (1 / _ROOT)
    noise = (special.gamma(1 + _ROOT) * (strengths.noise / mean) ** _ROOT @ weights) ** (1 / _ROOT)
    typical = np.average(power, weights=1 / (noise + np.median(noise)))

    lengths = np.maximum(np.linalg.norm(strengths.residuals, axis=0), np.finfo(float).tiny)
    unit = strengths.residuals / lengths
    shared = weights @ squared_modulus(adjoint(unit) @ unit) @ weights
    links = 1 / max(shared, weights @ weights)
    return Pooled(power / typical, noise / typical, float(weights @ error), float(links))


def responds(pooled: Pooled) -> Array:
    """bool, (element,): it is stronger than noise and the model's error could make a dead one."""
    margin = special.gammainccinv(pooled.links, _SIGNIFICANCE) / pooled.links
    return pooled.power > margin * (pooled.noise + min(pooled.error, STRONGEST_FAULT))


def fades_as_deep(pooled: Pooled) -> Array:
    """How many sound elements Rayleigh fading would leave as weak as each one, (element,).

    A poorly fitted link can mimic a cluster of faults. This asks for enough links to rule it out,
    whatever law the surface seems to follow.
    """
    return len(pooled.power) * special.gammainc(pooled.links, pooled.links * pooled.power)


def fault_probability(pooled: Pooled) -> Array:
    """The posterior probability that each element is dead, (element,)."""
    seen = _likelihood_of_levels(pooled)
    sound_laws, scales = _sound_laws()
    dead_laws, leaks = _dead_laws(pooled.links)
    sound = np.maximum(sound_laws @ seen, _NEGLIGIBLE).astype(np.float32)
    dead = np.maximum(dead_laws @ seen, _NEGLIGIBLE).astype(np.float32)
    allowed = leaks <= scales[:, None] + np.log(STRONGEST_FAULT)
    log_prior = np.where(allowed, -np.log(allowed.sum(axis=1, keepdims=True)), -np.inf)

    evidence, probability = [], []
    for share in _FAULT_SHARES.tolist():
        log_weight = log_prior.copy()
        for index, law in enumerate(dead):
            rows = allowed[:, index]
            log_weight[rows, index] += np.log((1 - share) * sound[rows] + share * law).sum(axis=1)
        evidence.append(special.logsumexp(log_weight))
        weight = np.exp(log_weight - evidence[-1])
        row, column = np.nonzero(weight > 1e-6)
        if_dead = share * dead[column]
        probability.append(weight[row, column] @ (if_dead / (if_dead + (1 - share) * sound[row])))
    return special.softmax(evidence) @ np.array(probability)


def _likelihood_of_levels(pooled: Pooled) -> Array:
    """(level, element): how likely each element's pooled power is, at each true level."""
    noise = np.maximum(pooled.noise, np.exp(_LEVELS[0]))
    level = np.exp(_LEVELS)[:, None]
    # The relative variance of a noisy power, and no less than the grid resolves.
    variance = (1 - (level / (level + noise)) ** 2) / pooled.links + _STEP**2
    shape = 1 / variance
    # On one link the pooled power is that link's, whose mean exceeds its mean cube root's cube.
    mean = level + noise / special.gamma(1 + _ROOT) ** (1 / _ROOT / pooled.links)
    ratio = np.clip(pooled.power, np.exp(_LEVELS[0]), np.exp(_LEVELS[-1])) / mean
    log_density = shape * (np.log(shape * ratio) - ratio) - special.gammaln(shape)
    return np.exp(log_density - log_density.max(axis=0))


def _sound_laws() -> tuple[Array, Array]:
    """The probability of each level under each law, (law, level), and each law's log scale."""
    offset = _LEVELS - _SCALES[:, None]
    power = np.exp(offset)
    laws = [_gamma_law(offset, shape) for shape in _NAKAGAMI_SHAPES]
    for factor in _RICE_FACTORS:
        argument = 2 * np.sqrt(factor * (1 + factor) * power)
        density = power * special.i0e(argument) * np.exp(argument - factor - (1 + factor) * power)
        laws.append(_normalised(density))
    return np.concatenate(laws), np.tile(_SCALES, len(laws))


def _dead_laws(links: float) -> tuple[Array, Array]:
    """The same for dead elements. Their leaks agree only as far as several links average them."""
    shapes = [shape for shape in _LEAK_SHAPES if shape <= 2 * links]
    laws = [_gamma_law(_LEVELS - _LEAKS[:, None], shape) for shape in shapes]
    return np.concatenate(laws), np.tile(_LEAKS, len(shapes))


def _gamma_law(offset: Array, shape: float) -> Array:
    """Nakagami fading. What falls below the grid is counted at its lowest level."""
    below = special.gammainc(shape, shape * np.exp(offset + _STEP / 2))
    return np.diff(below, axis=-1, prepend=0)


def _normalised(density: Array) -> Array:
    return density / density.sum(axis=-1, keepdims=True)
