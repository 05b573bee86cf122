r"""Fitting links whose channels are unknown.

Link l reads :math:`d_l + \sum_r c_{rl} x_r` under the commanded reflections x. A dead or stuck
element has c = 0: whatever it reflects is part of d.
"""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.bench.phase_retrieval import (
    amplitudes_of,
    coefficient_covariance,
    projected,
    retrieve,
)
from faultyris.bench.switching import Switching, held_out

# A reading with a leverage this near to 1 is fitted exactly, and so cannot be left out.
_FULL_LEVERAGE = 1e-6
# No reading is better than single precision. This keeps the noise of exact data above zero.
LEAST_ERROR = 1e-12
# A fit that predicts less than half of what the patterns change is no evidence.
POOR_ERROR = 0.5


@dataclass(frozen=True, eq=False)
class Links:
    """The fitted model.

    Attributes:
        direct: d, (link,), in the units of the readings.
        coefficients: c, (element, link).
        error: (link,): the mean squared error on readings that the fit did not see, over the
            variance of the readings.
        floor: (link,): the receiver's own noise power, which a power meter adds to what it reads.
    """

    direct: Array
    coefficients: Array
    error: Array
    floor: Array

    def residuals(self, patterns: Array, readings: Array) -> tuple[Array, Array]:
        """The model's fields, and what the readings add to them; each is (reading, link).

        An amplitude shows only what is added in phase with the field.
        """
        fields = self.direct + patterns @ self.coefficients
        if np.iscomplexobj(readings):
            return fields, readings - fields
        misses = readings - amplitudes_of(fields, self.floor)
        return fields, misses * np.exp(1j * np.angle(fields))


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
    weights = projected(basis, responses)
    residuals = responses - basis @ weights
    freedom = 1 - np.vecdot(basis, basis).real
    spare = freedom > _FULL_LEVERAGE
    error = unexplained(residuals[spare] / freedom[spare, None], responses)
    variance = squared_modulus(residuals).sum(axis=0) / freedom.sum()
    variance = np.maximum(variance, LEAST_ERROR * responses.var(axis=0))
    direct, coefficients = switching.model(weights)
    noise = np.outer(squared_modulus(switching.to_coefficients).sum(axis=1), variance)
    strengths = Strengths(squared_modulus(coefficients), noise, residuals)
    return Links(direct, coefficients, error, np.zeros(len(error))), strengths


def fit_amplitudes(
    switching: Switching, patterns: Array, amplitudes: Array
) -> tuple[Links, Strengths]:
    """Phase retrieval on the roots of powers (reading, link), with a tenth of them held out.

    Each link comes back with a phase of its own and, if there are two states, perhaps conjugated.
    """
    unseen, basis = held_out(patterns), switching.basis.astype(np.complex64)
    to_weights = switching.without(unseen).astype(np.complex64)
    weights, floor = retrieve(basis[~unseen] @ to_weights, amplitudes[~unseen])
    weights = to_weights @ weights
    misses = amplitudes_of(basis @ weights, floor) - amplitudes
    error = unexplained(misses[unseen], amplitudes)

    weights, floor = retrieve(basis, amplitudes, (weights, floor))
    direct, coefficients = switching.model(weights)
    fields = switching.basis @ weights
    residuals = amplitudes - amplitudes_of(fields, floor)
    # The held-out error is the noise and the fit's own error, in the ratio of N − p to p.
    spare = 1 - 2 * basis.shape[1] / len(basis)
    variance = np.maximum(residuals.var(axis=0) / spare, spare * error * amplitudes.var(axis=0))
    covariance = coefficient_covariance(switching, fields, floor) * variance
    power, noise = _along_what_is_seen(coefficients, covariance)
    return Links(direct, coefficients, error, floor), Strengths(power, noise, residuals)


def _along_what_is_seen(coefficients: Array, covariance: Array) -> tuple[Array, Array]:
    """Wald's statistic cᵀ Σ⁻¹ c in the units of |c|², and its mean if the element does nothing.

    Beside a strong direct path, powers show only the part of c that is in phase with it. This
    weighs the two parts by how well each is known. If that is equally, it is |c|².
    """
    real, imaginary, both = covariance
    total = np.maximum(real + imaginary, np.finfo(float).tiny)
    x, y = coefficients.real, coefficients.imag
    power = 2 * (imaginary * x**2 - 2 * both * x * y + real * y**2) / total
    return np.maximum(power, 0), 4 * (real * imaginary - both**2) / total
