r"""What each element adds to each link in each of its states, by least squares.

Reading :math:`n` of a link, with element :math:`r` told to take the state :math:`s_{nr}`, is

.. math:: y_n = e^{j\theta_n} \Big( d + \sum_r t_r(s_{nr}) \Big) + \text{noise}.

A constant in :math:`t_r` cannot be told from :math:`d`, so each :math:`t_r` sums to zero over the
states. The model holds whatever the faults are, as long as the elements do not couple.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from faultyris.arrays import Array, squared_modulus, trace
from faultyris.bench.calibration.drift import drift_phasors
from faultyris.errors import InputError

# A reading's squared error over the median. Gaussian noise gives this once in 10⁹ readings.
_OUTLIER = 30.0
# The same over the readings' mean power. The long tail of a leftover drift stays below it.
_HARMLESS = 0.03
_MOST_ROUNDS_OF_OUTLIERS = 8
_ROUNDING = 1e-12  # of the readings' power: no instrument's noise is lower
_DEPENDENT = 1e-6  # of a regressor's length, if no more lies outside the span of the others


@dataclass(frozen=True, eq=False)
class Responses:
    """The fit for some receivers. A receiver is the horn at one position, or a user.

    Attributes:
        constant: d, (receiver, antenna), with the phase reference of the last reading.
        terms: t, (receiver, antenna, element, state).
        noise: the covariance of what the fit leaves, (receiver, antenna, antenna).
        held_out_error: the mean square error on a reading that the fit did not see, over the
            variance of the readings; (receiver,).
        variance: of the readings, over all the antennas; (receiver,).
        drift: θ in radians, (reading, receiver), for the readings that were used.
        constant_variance: the variance of d, for noise of unit variance.
        term_variance: the same for t, in each of its states − 1 dimensions; (element,).
        left_out: the indices of the readings that were far from what the others predict.
    """

    constant: Array
    terms: Array
    noise: Array
    held_out_error: Array
    variance: Array
    drift: Array
    constant_variance: float
    term_variance: Array
    left_out: Array

    @property
    def white_noise(self) -> Array:
        """The variance of each receiver's own noise, (receiver,).

        What the model lacks, such as coupling, reaches the array along the few paths of H, and so
        leaves the lower eigenvalues of `noise` alone.
        """
        return np.linalg.eigvalsh(self.noise)[:, (self.noise.shape[-1] - 1) // 2]

    @property
    def unmodelled(self) -> Array:
        """The power that the fit leaves beyond that noise, over all the antennas; (receiver,)."""
        return (trace(self.noise).real - self.noise.shape[-1] * self.white_noise).clip(0)


def unknowns(elements: int, states: int) -> int:
    """How many numbers are fitted for each link."""
    return 1 + elements * (states - 1)


def fit_responses(commanded: Array, states: int, readings: Array) -> Responses:
    """Fit every link, following the drift and leaving out the readings that are clearly bad.

    Args:
        commanded: the index of each element's state, (reading, element).
        states: how many there are.
        readings: complex, (reading, receiver, antenna), in the order of time.

    Raises:
        InputError: if the patterns do not tell the elements apart.
    """
    used = np.arange(len(readings))
    for rounds_left in reversed(range(_MOST_ROUNDS_OF_OUTLIERS)):
        regression = _Regression(commanded[used], states)
        phasors = drift_phasors(readings[used], regression.held_out, 1 - regression.leverage.mean())
        phasors = phasors * phasors[-1].conj()
        steady = readings[used] * phasors.conj()[..., None]
        bad = _outliers(steady, regression)
        if not (bad.any() and rounds_left):
            break
        used = used[~bad]

    constant, terms = regression.coefficients(steady)
    residual = steady - regression.fitted(steady)
    spare = len(used) - unknowns(commanded.shape[1], states)
    variance = steady.var(axis=0).sum(axis=-1)
    noise = np.einsum("nka,nkb->kab", residual, residual.conj()) / spare
    missed = squared_modulus(steady - regression.held_out(steady)).sum(axis=-1)
    return Responses(
        constant=constant,
        terms=terms,
        noise=noise + _ROUNDING * variance[:, None, None] * np.eye(readings.shape[-1]),
        held_out_error=missed.mean(axis=0) / variance,
        variance=variance,
        drift=np.unwrap(np.angle(phasors), axis=0),
        constant_variance=float(regression.variances[0]),
        term_variance=regression.variances[1:].reshape(-1, states - 1).mean(axis=1),
        left_out=np.setdiff1d(np.arange(len(readings)), used),
    )


class _Regression:
    """Least squares on one set of patterns, for any readings (reading, receiver, antenna)."""

    def __init__(self, commanded: Array, states: int) -> None:
        #: An orthonormal basis of the vectors that sum to zero, (states − 1, state).
        self.contrasts = linalg.helmert(states)
        regressors = np.ones((len(commanded), unknowns(commanded.shape[1], states)), order="F")
        regressors[:, 1:] = self.contrasts.T[commanded].reshape(len(commanded), -1)
        self.basis, triangle = linalg.qr(regressors, mode="economic", overwrite_a=True)
        self.leverage = np.vecdot(self.basis, self.basis)[:, None, None]
        dependent = np.abs(triangle.diagonal()) < _DEPENDENT * np.sqrt(len(commanded))
        if dependent.any() or self.leverage.max() > 1 - _DEPENDENT:
            raise InputError(
                "patterns: do not tell the elements apart, since some always switch together or "
                "patterns repeat; measure those of probe_patterns"
            )
        self.inverse = linalg.lapack.dtrtri(triangle, overwrite_c=True)[0]
        self.variances = np.vecdot(self.inverse, self.inverse)

    def coefficients(self, readings: Array) -> tuple[Array, Array]:
        """d and t, shaped as in `Responses`."""
        solution = _times(self.inverse, _times(self.basis.T, readings))
        weights = solution[1:].reshape(-1, len(self.contrasts), *readings.shape[1:])
        return solution[0], np.einsum("rcka,cs->kars", weights, self.contrasts)

    def fitted(self, readings: Array) -> Array:
        return _times(self.basis, _times(self.basis.T, readings))

    def held_out(self, readings: Array) -> Array:
        """What a fit to all the other readings predicts for each, without fitting again."""
        return readings - (readings - self.fitted(readings)) / (1 - self.leverage)


def _times(matrix: Array, values: Array) -> Array:
    """A real matrix times complex values, without making a complex copy of the matrix."""
    parts = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    return (matrix @ parts).view(complex).reshape(-1, *values.shape[1:])


def _outliers(readings: Array, regression: _Regression) -> Array:
    """Which readings are clearly bad at some receiver. Bool, (reading,)."""
    residual = (readings - regression.fitted(readings)) / np.sqrt(1 - regression.leverage)
    error = squared_modulus(residual).sum(axis=-1)
    power = squared_modulus(readings).sum(axis=-1).mean(axis=0)
    least = np.maximum(_OUTLIER * np.median(error, axis=0), _HARMLESS * power)
    # A bad reading spoils the fit of the good ones too, so only the worst go in one round.
    return (error > np.maximum(least, error.max(axis=0) / 4)).any(axis=1)
