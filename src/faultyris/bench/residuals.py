"""What a fit's residuals show: bad readings, a drifting phase, and elements that miss states.

Readings and residuals are (reading, link). A residual is what a reading adds to the model's field.
"""

import numpy as np
from scipy.special import fdtrc

from faultyris.arrays import Array, squared_modulus
from faultyris.bench.phase_retrieval import projected

# Gaussian noise exceeds ten times its median size in fewer than one reading of 10¹⁰.
_OVER_MEDIAN = 10
# Fading leaves no reading 20 dB above the strongest tenth, and one in 10⁸ 80 dB below the median.
_HIGHEST, _LOWEST = 10, 1e-4
_SIGNIFICANCE = 1e-4  # of the tests for drift and for missing states, each over the whole log
_MOSTLY_PHASE = 10  # times the variance of the gain
_LEAST_DRIFT = np.radians(1)  # RMS; less leaves an error below −35 dB
# An element that lost its finest bit of three has 15% of its switching outside the model.
_LEAST_MISSED = 0.1
_ELEMENTS_AT_A_TIME = 128  # bounds the memory


def implausible(readings: Array) -> Array:
    """bool, (reading,): so strong or so weak that it could wreck a fit before the fit shows it."""
    levels = np.abs(readings)
    median, high = np.quantile(levels, [0.5, 0.9], axis=0)
    return ((levels > _HIGHEST * high) | (levels < _LOWEST * median))[:, median > 0].any(axis=1)


def outliers(readings: Array, fields: Array, residuals: Array) -> Array:
    """bool, (reading,): on some link, it misses by far more than the other readings do.

    It must also be wrong by a factor of two, for a model's own error grows with the reading. Near
    a null any error is such a factor, so it must miss by more than a pattern's typical change too.
    """
    misses, levels = np.abs(residuals), np.abs(readings)
    typical_change = np.median(np.abs(levels - np.median(levels, axis=0)), axis=0)
    least = np.maximum(_OVER_MEDIAN * np.median(misses, axis=0), typical_change)
    return ((misses > least) & (2 * misses > np.maximum(levels, np.abs(fields)))).any(axis=1)


def phase_drift(patterns: Array, fields: Array, residuals: Array) -> float:
    """The RMS wander of the phase reference in radians, or 0 if the log does not show one.

    A drift turns all the links of a reading together, and neighbouring readings alike. So the turn
    that best explains each reading is averaged over blocks of readings, and an F-test compares the
    blocks' differences with the scatter within them.
    """
    readings, size = fields + residuals, int(len(fields) ** 0.5)
    weights = fields.conj() / squared_modulus(readings).mean(axis=0)
    # A small turn of a reading shows in the imaginary part, and a change of gain in the real part.
    errors = _in_blocks((weights * residuals).sum(axis=1), size)
    means = errors.mean(axis=1)
    between = size * means.imag.var(ddof=1)
    within = max(errors.imag.var(axis=1, ddof=1).mean(), np.finfo(float).tiny)
    if fdtrc(len(means) - 1, errors.size - len(means), between / within) > _SIGNIFICANCE:
        return 0.0
    # In a sweep of like patterns a model's error is slow too, but as much in gain as in phase.
    if _neighbours_alike(patterns) and means.imag.var() < _MOSTLY_PHASE * means.real.var():
        return 0.0
    turns = np.angle(_in_blocks((weights * readings).sum(axis=1), size).mean(axis=1))
    return float(turns.std()) if turns.std() > _LEAST_DRIFT else 0.0


def _in_blocks(values: Array, size: int) -> Array:
    """(block, size), without the last few values."""
    return values[: len(values) // size * size].reshape(-1, size)


def _neighbours_alike(patterns: Array) -> bool:
    """Whether each pattern shares more than a tenth of its switching with the next."""
    constant = squared_modulus(patterns.mean(axis=0)).sum()
    own = np.vecdot(patterns, patterns).real.mean() - constant
    shared = np.vecdot(patterns[:-1], patterns[1:]).mean() - constant
    return bool(abs(shared) > own / 10)


def misses_states(patterns: Array, residuals: Array, coefficients: Array) -> Array:
    """bool, (element,): the element switches, but not in proportion to its command x.

    An element of four states that has lost a control bit reflects in part as conj(x) or as x². So
    the residuals are tested for those two terms. With two states both are multiples of x, and no
    element is named.

    Args:
        patterns: x, (reading, element).
        residuals: (reading, link).
        coefficients: The fitted c, (element, link).
    """
    noise = np.maximum(squared_modulus(residuals).mean(axis=0), np.finfo(float).tiny)
    unit, strength = residuals / np.sqrt(noise), (squared_modulus(coefficients) / noise).mean(1)
    starts = range(0, patterns.shape[1], _ELEMENTS_AT_A_TIME)
    found = [_energies(patterns[:, first : first + _ELEMENTS_AT_A_TIME], unit) for first in starts]
    switching, missed = np.concatenate(found, axis=1)
    # Each term's energy is exponential at worst, when the links all share their errors. A wrong
    # table of states raises every element's, and names none.
    chance = np.log(2 * len(missed) / _SIGNIFICANCE) * max(1, np.median(missed))
    return missed > np.maximum(chance, _LEAST_MISSED * switching * strength)


def _energies(patterns: Array, residuals: Array) -> Array:
    """(2, element): that of each element's switching, and the residuals' along its worse term."""
    centred = patterns - patterns.mean(axis=0)
    switching, missed = squared_modulus(centred).sum(axis=0), []
    least = np.sqrt(np.finfo(float).eps) * switching + np.finfo(float).tiny
    for term in (centred.conj(), centred**2):
        own = term - term.mean(axis=0)
        own -= centred * (np.vecdot(centred.T, own.T) / np.maximum(switching, least))
        length = np.maximum(squared_modulus(own).sum(axis=0), least)
        missed.append(squared_modulus(projected(own, residuals)).mean(axis=1) / length)
    return np.array([switching, np.max(missed, axis=0)])
