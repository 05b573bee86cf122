r"""Finding faults when the channels are known.

User k reads, from antenna a,

.. math:: d_{ka} + \gamma_k \sum_r C_{kar} (g_r + e_{kr}) x_r + \text{noise},

with g = 1 for a sound element and 0 for a faulty one. The direct path d and the gain γ of the
user's receiver are unknown. So is e, the error of the known channel C: it is Gaussian, with a
variance that is learnt, and is larger where C is in a fade. Each antenna gives an equation and each
g is one bit, so fewer patterns than elements do. The posterior of g comes from expectation
propagation (Minka, UAI 2001).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bench.links import LEAST_ERROR, Links, unexplained
from faultyris.bench.switching import held_out

_ROUNDS = 12  # of learning the noise and the channels' error
_SETTLED = 0.02  # they end when no probability moves by more, and the noise by no larger share
_SWEEPS = 8  # of expectation propagation, in each
_DAMPING = 0.5
_SPREAD = 0.02**2  # the variance of g about 0 and 1, which keeps the messages finite
_WIDEST_SITE = 4.0
_ERROR_OVER_NOISE = np.logspace(-3, 10, 53)  # the grid for the channels' error, in its own units
_FIRST_GUESSES = (0.8, 0.2)  # of the share of sound elements; the second if the first fits ill
_ILL_FIT = 0.05


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the readings say of each element.

    Attributes:
        gain: The estimate of g from the readings alone, given the others, (element,).
        variance: Of that estimate, (element,).
        fault_probability: (element,).
        channel_error: The power of the known channels' error in the readings, over their own.
    """

    gain: Array
    variance: Array
    fault_probability: Array
    channel_error: float = np.nan


def fit_known(patterns: Array, readings: Array, channels: Array) -> tuple[Links, Posterior]:
    """Fit all the readings, and test a fit of nine tenths of them on the rest.

    Args:
        patterns: x, (reading, element).
        readings: (reading, user, antenna): complex, or real for the roots of powers.
        channels: C, (user, antenna, element).
    """
    unseen, flat = held_out(patterns), readings.reshape(len(readings), -1)
    direct, coefficients, _ = _infer(patterns[~unseen], readings[~unseen], channels)
    fields = direct + patterns[unseen] @ coefficients
    misses = flat[unseen] - (fields if np.iscomplexobj(readings) else np.abs(fields))
    direct, coefficients, posterior = _infer(patterns, readings, channels)
    return Links(direct, coefficients, unexplained(misses, flat)), posterior


class _User(ABC):
    """One user's readings, as a Gaussian likelihood for the two parts of g + e."""

    def __init__(self, patterns: Array, readings: Array, channels: Array) -> None:
        self.mean_pattern = patterns.mean(axis=0)
        self.patterns = patterns - self.mean_pattern
        self.readings, self.channels = readings, channels
        power = squared_modulus(channels).sum(axis=0)
        # Half of the error goes with the element's own channel, and half with the mean one.
        relative = 1 + power.mean() / np.maximum(power, LEAST_ERROR * power.mean())
        self.error_scale = np.tile(np.sqrt(relative / 2), 2)
        self.error = np.zeros(len(power), dtype=complex)
        self.gain, self.direct = 0j, np.zeros(len(channels), dtype=complex)
        self.noise = np.inf
        self.values = self.vectors = np.empty(0)

    def reflected(self, gains: Array) -> Array:
        """(reading, antenna): what the elements add to the mean reading, for γ = 1."""
        return self.patterns @ (self.channels * gains).T

    @abstractmethod
    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        """Refit d and γ. Returns the slope Jᵀr, the squared residual and its degrees of freedom.

        The slope is in the eigenvectors of JᵀJ, which are left in `vectors`, for |γ| = 1.
        """

    def decompose(self, information: Array) -> None:
        values, self.vectors = np.linalg.eigh(
            information * np.outer(self.error_scale, self.error_scale)
        )
        self.values = np.maximum(values, 0)

    def likelihood(self, gains: Array, covariance: Array) -> tuple[Array, Array]:
        """The precision matrix of g, and its product with the mean, with e integrated out.

        The noise and the error's variance are first learnt, by one step of EM from the posterior
        of g that has this mean and covariance.
        """
        slope, squared, freedom = self.linearise(gains)
        values, elements = self.values, len(gains)
        rows = self.vectors[:elements] / self.error_scale[:elements, None]
        doubt = ((covariance @ rows) * rows).sum(axis=0)
        ratios = _ERROR_OVER_NOISE[:, None] / max(values.mean(), np.finfo(float).tiny)
        shrink = 1 / (1 + ratios * values)
        left = squared - (slope**2 * ratios * shrink).sum(axis=1) + shrink @ (values * doubt)
        left = np.maximum(left, LEAST_ERROR * (squared + values.sum()))
        best = np.argmin(freedom * np.log(left) - np.log(shrink).sum(axis=1))
        self.noise, shrink = left[best] / freedom, shrink[best]
        parts = self.error_scale * (self.vectors @ (ratios[best] * shrink * slope))
        self.error = parts[:elements] + 1j * parts[elements:]
        precision = (rows * (values * shrink)) @ rows.T / self.noise
        return precision, precision @ gains + rows @ (shrink * slope) / self.noise

    def error_share(self, gains: Array, sound: Array) -> float:
        """What the fit adds to the sound elements' known channels, over what those give."""
        parts = (gains + self.error - sound, sound)
        wrong, right = (float(squared_modulus(self.reflected(part)).sum()) for part in parts)
        return wrong / max(right, LEAST_ERROR * wrong, np.finfo(float).tiny)

    def model(self, gains: Array) -> tuple[Array, Array]:
        """d (antenna,) and c (element, antenna)."""
        coefficients = self.gain * (self.channels * (gains + self.error)).T
        return self.direct - self.mean_pattern @ coefficients, coefficients


class _Coherent(_User):
    """Complex readings, for which JᵀJ never changes."""

    def __init__(self, patterns: Array, readings: Array, channels: Array) -> None:
        super().__init__(patterns, readings, channels)
        self.direct = readings.mean(axis=0)
        gram = (adjoint(self.patterns) @ self.patterns) * (adjoint(channels) @ channels)
        scale = self.error_scale[: len(gram)]
        values, vectors = np.linalg.eigh(gram * np.outer(scale, scale))
        self.values = np.tile(np.maximum(values, 0), 2)
        self.vectors = np.block([[vectors.real, -vectors.imag], [vectors.imag, vectors.real]])

    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        changes, expected = self.readings - self.direct, self.reflected(gains)
        self.gain = _ratio(np.vdot(expected, changes), squared_modulus(expected).sum())
        residuals = changes / self.gain - expected
        slope = ((adjoint(self.patterns) @ residuals) * adjoint(self.channels)).sum(axis=1)
        parts = np.concatenate([slope.real, slope.imag]) * self.error_scale
        freedom = 2 * (residuals.size - len(self.direct) - 1)
        return self.vectors.T @ parts, squared_modulus(residuals).sum(), freedom


class _Incoherent(_User):
    """Amplitudes. Each shows the part of a change that is in phase with the model's field."""

    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        expected = self.reflected(gains)
        if not self.gain:
            self._start(expected)
        self._refit(expected)
        fields = self.direct + self.gain * expected
        turns = np.exp(-1j * np.angle(fields))
        residuals = (self.readings - np.abs(fields)) / self.gain.real
        information, slope = np.zeros((2 * len(gains),) * 2), np.zeros(2 * len(gains))
        for turn, channel, residual in zip(turns.T, self.channels, residuals.T, strict=True):
            slopes = turn[:, None] * self.patterns * channel
            jacobian = np.hstack([slopes.real, -slopes.imag])
            of_direct = np.linalg.qr(np.column_stack([turn.real, turn.imag]))[0]
            jacobian -= of_direct @ (of_direct.T @ jacobian)
            information += jacobian.T @ jacobian
            slope += residual @ jacobian
        self.decompose(information)
        freedom = residuals.size - 2 * len(self.direct) - 1
        return self.vectors.T @ (slope * self.error_scale), (residuals**2).sum(), freedom

    def _start(self, expected: Array) -> None:
        """y² = |d|² + 2 Re(d̄ γ s) + γ² |s|² is linear in its coefficients."""
        powers, own = self.readings**2, squared_modulus(expected)
        terms = np.stack([np.ones_like(own), expected.real, expected.imag, own], axis=-1)
        fitted = (np.linalg.pinv(terms.swapaxes(0, 1)) @ powers.T[..., None])[..., 0]
        product = (fitted[:, 1] + 1j * fitted[:, 2]) / 2  # d γ
        # The mean power is |d|² + γ² mean|s|², a quadratic in γ². Its two roots swap the roles
        # of the direct path and the surface; the coefficient of |s|² says which is meant.
        total, mean_own, cross = powers.mean(), own.mean(), squared_modulus(product).mean()
        root = np.sqrt(max(total**2 - 4 * mean_own * cross, 0))
        larger = fitted[:, 3].mean() * mean_own > total / 2
        self.gain = complex(np.sqrt(_ratio(total + (root if larger else -root), 2 * mean_own)))
        self.direct = product / self.gain

    def _refit(self, expected: Array) -> None:
        for _ in range(3 * _SWEEPS):
            fields = self.readings * np.exp(1j * np.angle(self.direct + self.gain * expected))
            self.direct = fields.mean(axis=0)
            self.gain = _ratio(abs(np.vdot(expected, fields)), squared_modulus(expected).sum())


def _ratio(above: complex, below: float) -> complex:
    """Never zero, since the readings are divided by it."""
    return complex(above / max(below, np.finfo(float).tiny)) or complex(LEAST_ERROR)


def _infer(patterns: Array, readings: Array, channels: Array) -> tuple[Array, Array, Posterior]:
    """d (link,), c (element, link) and the posterior. Many faults can pass for wrong channels."""
    found = []
    for guess in _FIRST_GUESSES:
        found.append(_infer_from(guess, patterns, readings, channels))
        if found[-1][2].channel_error < _ILL_FIT:
            break
    return min(found, key=lambda each: each[2].channel_error)


def _infer_from(
    guess: float, patterns: Array, readings: Array, channels: Array
) -> tuple[Array, Array, Posterior]:
    kind = _Coherent if np.iscomplexobj(readings) else _Incoherent
    users = [kind(patterns, readings[:, k], own) for k, own in enumerate(channels)]
    elements = patterns.shape[1]
    sound = np.full(elements, guess)
    gains, covariance = sound, np.diag(sound * (1 - sound))
    sites = np.array([1 / np.diag(covariance), gains / np.diag(covariance)])
    for _ in range(_ROUNDS):
        before, noise = sound, np.array([user.noise for user in users])
        parts = [user.likelihood(gains, covariance) for user in users]
        precision, shift = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        for _ in range(_SWEEPS):
            covariance = np.linalg.inv(precision + np.diag(sites[0]))
            gains = covariance @ (shift + sites[1])
            posterior, sites = _propagate(gains, np.diag(covariance), sites, sound.mean())
            sound = 1 - posterior.fault_probability
        learnt = np.array([user.noise for user in users]) / noise
        if max(np.abs(sound - before).max(), np.abs(learnt - 1).max() / 5) < _SETTLED:
            break
    for user in users:
        user.likelihood(gains, covariance)
    direct, coefficients = zip(*(user.model(gains) for user in users), strict=True)
    error = np.mean([user.error_share(gains, sound) for user in users])
    posterior = replace(posterior, channel_error=float(error))
    return np.concatenate(direct), np.hstack(coefficients), posterior


def _propagate(
    mean: Array, variance: Array, sites: Array, sound_share: float
) -> tuple[Posterior, Array]:
    """One parallel update of the Gaussians (precision, shift) that stand for the prior of g."""
    precision = np.maximum(1 / variance - sites[0], LEAST_ERROR)
    shift = mean / variance - sites[1]
    gain, doubt = shift / precision, 1 / precision
    share = np.clip(sound_share, 0.05, 1 - 1 / (len(mean) + 1))
    log_odds = np.log(share / (1 - share)) + (gain - 0.5) / (doubt + _SPREAD)
    sound = (1 + np.tanh(log_odds / 2)) / 2
    pull = doubt / (doubt + _SPREAD)
    matched_mean = pull * sound + (1 - pull) * gain
    matched_variance = pull * _SPREAD + pull**2 * sound * (1 - sound)
    site = np.maximum(1 / matched_variance - precision, 1 / _WIDEST_SITE)
    new = np.array([site, matched_mean * (site + precision) - shift])
    # Damping the variance, not the precision, lets an early certainty be undone.
    damped = 1 / (_DAMPING / sites[0] + (1 - _DAMPING) / new[0])
    centre = _DAMPING * sites[1] / sites[0] + (1 - _DAMPING) * new[1] / new[0]
    return Posterior(gain, doubt, 1 - sound), np.array([damped, damped * centre])
