r"""Fitting links whose channels are unknown.

Link l reads :math:`d_l + \sum_r c_{rl} x_r` under the commanded reflections x. A dead or stuck
element has c = 0: whatever it reflects is part of d.
"""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bench.phase_retrieval import amplitudes_of, coefficient_covariance, retrieve
from faultyris.bench.switching import Switching, held_out

# A reading with a leverage this near to 1 is fitted exactly, and so cannot be left out.
_FULL_LEVERAGE = 1e-6
# No reading is better than single precision. This keeps the noise of exact data above zero.
LEAST_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class Links:
    """The fitted model.

    Attributes:
        direct: d, (link,), in the units of the readings.
        coefficients: c, (element, link).
        error: (link,): the mean squared error on readings that the fit did not see, over the
            variance of the readings.
    """

    direct: Array
    coefficients: Array
    error: Array


@dataclass(frozen=True, eq=False)
class Strengths:
    """How strongly each element acts on each link.

    Attributes:
        power: An estimate of |c|², (element, link).
        noise: Its mean for an element that does nothing, (element, link).
        residuals: Of the fit, (reading, link). They show which links share their errors.
    """

    power: Array
    noise: Array
    residuals: Array


def unexplained(misses: Array, readings: Array) -> Array:
    """The mean square of `misses` over the variance of `readings`, by link."""
    return np.maximum(squared_modulus(misses).mean(axis=0) / readings.var(axis=0), LEAST_ERROR)


def fit_responses(switching: Switching, responses: Array) -> tuple[Links, Strengths]:
    """Least squares on complex readings (reading, link), each of which is left out in turn."""
    basis = switching.basis
    weights = adjoint(basis) @ responses
    residuals = responses - basis @ weights
    freedom = 1 - squared_modulus(basis).sum(axis=1)
    spare = freedom > _FULL_LEVERAGE
    error = unexplained(residuals[spare] / freedom[spare, None], responses)
    variance = squared_modulus(residuals).sum(axis=0) / freedom.sum()
    variance = np.maximum(variance, LEAST_ERROR * responses.var(axis=0))
    direct, coefficients = switching.model(weights)
    noise = np.outer(squared_modulus(switching.to_coefficients).sum(axis=1), variance)
    strengths = Strengths(squared_modulus(coefficients), noise, residuals)
    return Links(direct, coefficients, error), strengths


def fit_amplitudes(
    switching: Switching, patterns: Array, amplitudes: Array
) -> tuple[Links, Strengths]:
    """Phase retrieval on the roots of powers (reading, link), with a tenth of them held out.

    Each link comes back with a phase of its own and, if there are two states, perhaps conjugated.
    """
    unseen = held_out(patterns)
    seen = Switching.of(patterns[~unseen])
    weights, floor = retrieve(seen.basis, amplitudes[~unseen])
    direct, coefficients = seen.model(weights)
    fields = direct + patterns @ coefficients
    error = unexplained((amplitudes_of(fields, floor) - amplitudes)[unseen], amplitudes)

    basis = switching.basis
    weights, floor = retrieve(basis, amplitudes, (adjoint(basis) @ fields, floor))
    direct, coefficients = switching.model(weights)
    residuals = amplitudes - amplitudes_of(basis @ weights, floor)
    # The held-out error is the noise and the fit's own error, in the ratio of N − p to p.
    spare = 1 - 2 * basis.shape[1] / len(basis)
    variance = np.maximum(residuals.var(axis=0) / spare, spare * error * amplitudes.var(axis=0))
    power, noise = np.empty((2, *coefficients.shape))
    for link, own in enumerate(coefficients.T):
        covariance = coefficient_covariance(switching, weights[:, link], floor[link])
        power[:, link], noise[:, link] = _along_what_is_seen(own, covariance * variance[link])
    return Links(direct, coefficients, error), Strengths(power, noise, residuals)


def _along_what_is_seen(coefficients: Array, covariance: Array) -> tuple[Array, Array]:
    """Wald's statistic cᵀ Σ⁻¹ c in the units of |c|², and its mean if the element does nothing.

    Beside a strong direct path, powers show only the part of c that is in phase with it. This
    weighs the two parts by how well each is known. If that is equally, it is |c|².
    """
    real, imaginary, both = covariance[:, 0, 0], covariance[:, 1, 1], covariance[:, 0, 1]
    total = np.maximum(real + imaginary, np.finfo(float).tiny)
    x, y = coefficients.real, coefficients.imag
    power = 2 * (imaginary * x**2 - 2 * both * x * y + real * y**2) / total
    return np.maximum(power, 0), 4 * (real * imaginary - both**2) / total
