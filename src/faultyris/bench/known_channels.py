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
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dtrtri

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bench.links import LEAST_ERROR, Links, unexplained
from faultyris.bench.phase_retrieval import projected
from faultyris.bench.switching import gram_matrix, held_out

LEAST_PATTERNS = 16  # fewer cannot tell the channels' errors from faults
# Linearising one user's powers costs their number times the square of the elements. No more are
# fitted than that allows, or than phase retrieval would need without any channel.
_MOST_WORK, _POWERS_AN_ELEMENT = 2**32, 6
_ROUNDS = 12  # of learning the noise and the channels' error
_SETTLED = 0.02  # they end when no probability moves by more, and the noise by no larger share
_SWEEPS = 8  # of expectation propagation, in each
_DAMPING = 0.5
_STALE = 0.01  # the share of the noise that an old linearisation may add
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


@dataclass(frozen=True, eq=False)
class _Estimate:
    """The Gaussian that expectation propagation holds for g.

    Attributes:
        sound: The probability that each element is sound, (element,).
        gains: Its mean, (element,).
        root: Its covariance is this times its transpose, (element, element).
        sites: The precision and the shift that stand for the prior of each g, (2, element).
    """

    sound: Array
    gains: Array
    root: Array
    sites: Array

    @classmethod
    def guessing(cls, sound_share: float, elements: int) -> "_Estimate":
        sound = np.full(elements, sound_share)
        variance = sound * (1 - sound)
        return cls(sound, sound, np.diag(variance**0.5), np.array([1 / variance, sound / variance]))


@dataclass(frozen=True, eq=False)
class _Fit:
    direct: Array  #: d, (link,)
    coefficients: Array  #: c, (element, link)
    posterior: Posterior
    estimate: _Estimate


def fit_known(patterns: Array, readings: Array, channels: Array) -> tuple[Links, Posterior, int]:
    """Fit nine tenths of the readings, test that on the rest, and then fit them all.

    Of a long log of powers from a large surface, only a part is fitted, and the rest tests it.

    Args:
        patterns: x, (reading, element).
        readings: (reading, user, antenna): complex, or real for the roots of powers.
        channels: C, (user, antenna, element).

    Returns:
        The model, the posterior, and the number of readings that they are from.
    """
    count, (_, antennas, elements) = len(patterns), channels.shape
    most = count
    if not np.iscomplexobj(readings):
        equations = max(_POWERS_AN_ELEMENT * elements, _MOST_WORK // elements**2)
        most = min(count, max(equations // antennas, 2 * LEAST_PATTERNS))
    unseen, flat = held_out(patterns, most), readings.reshape(count, -1)
    fit = _best_fit(_users(patterns, readings, channels, ~unseen))
    floor = np.zeros(len(fit.direct))
    tested = Links(fit.direct, fit.coefficients, floor, floor)
    error = unexplained(tested.residuals(patterns, flat)[1][unseen], flat)
    fitted = int((~unseen).sum())
    if most == count:
        users = _users(patterns, readings, channels, np.ones(count, dtype=bool))
        fit, fitted = _best_fit(users, fit.estimate), count
    return Links(fit.direct, fit.coefficients, error, floor), fit.posterior, fitted


def likeliest_users(patterns: Array, readings: Array, channels: Array) -> Array:
    """The users in the order in which an intact surface would explain one user's readings.

    Args:
        patterns: x, (reading, element).
        readings: (reading, antenna): complex, or real for the roots of powers.
        channels: C, (user, antenna, element).
    """
    explained = []
    for own in channels:
        expected = patterns @ own.T
        expected -= expected.mean(axis=0)
        if np.iscomplexobj(readings):
            explained.append(abs(np.vdot(expected, readings)) / np.linalg.norm(expected))
        else:
            terms, fitted = _power_regression(expected, readings)
            explained.append(np.einsum("nat,at->na", terms, fitted).var(axis=0).sum())
    return np.argsort(explained)[::-1]


def _power_regression(expected: Array, amplitudes: Array) -> tuple[Array, Array]:
    """y² = |d|² + 2 Re(d̄ γ s) + γ² |s|² is linear in its coefficients, for s as `expected`.

    Returns:
        The terms (reading, antenna, 4), and their fitted coefficients (antenna, 4).
    """
    own = squared_modulus(expected)
    terms = np.stack([np.ones_like(own), expected.real, expected.imag, own], axis=-1)
    return terms, (np.linalg.pinv(terms.swapaxes(0, 1)) @ (amplitudes**2).T[..., None])[..., 0]


class _User(ABC):
    """One user's readings, as a Gaussian likelihood for the two parts of g + e."""

    def __init__(self, patterns: Array, mean: Array, readings: Array, channels: Array) -> None:
        """The users share one array of `patterns`, from which their `mean` has been taken."""
        self.patterns, self.mean_pattern = patterns, mean
        self.readings, self.channels = readings, channels
        power = squared_modulus(channels).sum(axis=0)
        # Half of the error goes with the element's own channel, and half with the mean one.
        relative = 1 + power.mean() / np.maximum(power, LEAST_ERROR * power.mean())
        self.error_scale = np.tile(np.sqrt(relative / 2), 2)
        self.values = self.vectors = np.empty(0)
        self.restart()

    def restart(self) -> None:
        """Forget what was learnt."""
        self.error = np.zeros(self.channels.shape[1], dtype=complex)
        self.gain, self.direct, self.noise = 0j, self.readings.mean(axis=0), np.inf

    def reflected(self, gains: Array) -> Array:
        """(reading, antenna): what the elements add to the mean reading, for γ = 1."""
        return self.patterns @ (self.channels * gains).T

    @abstractmethod
    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        """Refit d and γ. Returns the slope Jᵀr, the squared residual and its degrees of freedom.

        The slope is in the eigenvectors of JᵀJ, which are left in `vectors`, for |γ| = 1.
        """

    def likelihood(self, gains: Array, root: Array) -> tuple[Array, Array]:
        """The precision matrix of g, and its product with the mean, with e integrated out.

        The noise and the error's variance are first learnt, by one step of EM from the posterior
        of g that has the mean `gains` and the covariance `root @ root.T`.
        """
        slope, squared, freedom = self.linearise(gains)
        values, elements = self.values, len(gains)
        rows = self.vectors[:elements] / self.error_scale[:elements, None]
        spread = squared_modulus(rows.T @ root).sum(axis=1)
        ratios = _ERROR_OVER_NOISE[:, None] / max(values.mean(), np.finfo(float).tiny)
        shrink = 1 / (1 + ratios * values)
        left = squared - (slope**2 * ratios * shrink).sum(axis=1) + shrink @ (values * spread)
        left = np.maximum(left, LEAST_ERROR * (squared + values.sum()))
        best = np.argmin(freedom * np.log(left) - np.log(shrink).sum(axis=1))
        self.noise, shrink = left[best] / freedom, shrink[best]
        parts = self.error_scale * (self.vectors @ (ratios[best] * shrink * slope))
        self.error = parts[:elements] + 1j * parts[elements:]
        weighted = rows * np.sqrt(values * shrink / self.noise)
        precision = weighted @ weighted.T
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

    def decompose(self, pattern_gram: Array) -> None:
        """Find the eigenvectors of JᵀJ, from the lower triangle of Xᴴ X."""
        gram = pattern_gram * (adjoint(self.channels) @ self.channels)
        scale = self.error_scale[: len(gram)]
        values, vectors = np.linalg.eigh(gram * np.outer(scale, scale), UPLO="L")
        self.values = np.tile(np.maximum(values, 0), 2)
        self.vectors = np.block([[vectors.real, -vectors.imag], [vectors.imag, vectors.real]])

    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        changes, expected = self.readings - self.direct, self.reflected(gains)
        self.gain = _ratio(np.vdot(expected, changes), squared_modulus(expected).sum())
        residuals = changes / self.gain - expected
        slope = (projected(self.patterns, residuals) * adjoint(self.channels)).sum(axis=1)
        parts = np.concatenate([slope.real, slope.imag]) * self.error_scale
        freedom = 2 * (residuals.size - len(self.direct) - 1)
        return self.vectors.T @ parts, squared_modulus(residuals).sum(), freedom


class _Incoherent(_User):
    """Amplitudes. Each shows the part of a change that is in phase with the model's field."""

    turns: Array  #: (reading, antenna): undo the phases of the fields that JᵀJ was formed for

    def linearise(self, gains: Array) -> tuple[Array, float, int]:
        expected, first = self.reflected(gains), not self.gain
        if first:
            self._start(expected)
        self._refit(expected)
        fields = self.direct + self.gain * expected
        if first or self._has_turned(fields):
            self.turns = np.exp(-1j * np.angle(fields))
            self._decompose()
        residuals = (self.readings - (self.turns * fields).real) / self.gain.real
        for turn, residual in zip(self.turns.T, residuals.T, strict=True):
            residual[:] = _beside_direct_path(turn, residual)
        slope = ((self.turns * residuals).T @ self.patterns * self.channels).sum(axis=0)
        parts = np.concatenate([slope.real, -slope.imag]) * self.error_scale
        freedom = residuals.size - 2 * len(self.direct) - 1
        return self.vectors.T @ parts, (residuals**2).sum(), freedom

    def _has_turned(self, fields: Array) -> bool:
        """Whether the old phases would add noticeably to the noise. New ones are costly."""
        lost = (np.abs(fields) - (self.turns * fields).real) / self.gain.real
        return bool(np.mean(lost**2) > _STALE * self.noise)

    def _decompose(self) -> None:
        information = np.zeros((len(self.error_scale),) * 2, order="F")
        for turn, channel in zip(self.turns.T, self.channels, strict=True):
            slopes = turn[:, None] * self.patterns * channel
            jacobian = np.hstack([slopes.real, -slopes.imag]) * self.error_scale
            jacobian = _beside_direct_path(turn, jacobian)
            information = dsyrk(1, jacobian.T, 1, information, lower=True, overwrite_c=True)
        values, self.vectors = np.linalg.eigh(information, UPLO="L")
        self.values = np.maximum(values, 0)

    def _start(self, expected: Array) -> None:
        powers, own = self.readings**2, squared_modulus(expected)
        fitted = _power_regression(expected, self.readings)[1]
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


def _beside_direct_path(turn: Array, changes: Array) -> Array:
    """The part of `changes` (reading, ...) of one antenna's amplitudes that d cannot make."""
    of_direct = np.linalg.qr(np.column_stack([turn.real, turn.imag]))[0]
    return changes - of_direct @ (of_direct.T @ changes)


def _users(patterns: Array, readings: Array, channels: Array, fitted: Array) -> Sequence[_User]:
    """Each user's likelihood, for the readings that are `fitted` (bool)."""
    centred = patterns[fitted]
    mean = centred.mean(axis=0)
    centred -= mean
    each = [(centred, mean, readings[fitted, user], own) for user, own in enumerate(channels)]
    if not np.iscomplexobj(readings):
        return [_Incoherent(*arguments) for arguments in each]
    users, gram = [_Coherent(*arguments) for arguments in each], gram_matrix(centred)
    for user in users:
        user.decompose(gram)
    return users


def _best_fit(users: Sequence[_User], start: _Estimate | None = None) -> _Fit:
    """From one start after another, until one fits. Many faults can pass for wrong channels."""
    guesses = [_Estimate.guessing(share, len(users[0].error)) for share in _FIRST_GUESSES]
    fits = []
    for estimate in [start, guesses[0]] if start else guesses:
        fits.append(_fit_from(estimate, users))
        if fits[-1].posterior.channel_error < _ILL_FIT:
            break
    return min(fits, key=lambda fit: fit.posterior.channel_error)


def _fit_from(start: _Estimate, users: Sequence[_User]) -> _Fit:
    sound, gains, root, sites = start.sound, start.gains, start.root, start.sites
    for user in users:
        user.restart()
    for _ in range(_ROUNDS):
        before, noise = sound, np.array([user.noise for user in users])
        parts = [user.likelihood(gains, root) for user in users]
        precision, shift = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        for _ in range(_SWEEPS):
            root = _root_of_inverse(precision, sites[0])
            gains = root @ (root.T @ (shift + sites[1]))
            posterior, sites = _propagate(gains, np.vecdot(root, root), sites, sound.mean())
            sound = 1 - posterior.fault_probability
        learnt = np.array([user.noise for user in users]) / noise
        if max(np.abs(sound - before).max(), np.abs(learnt - 1).max() / 5) < _SETTLED:
            break
    for user in users:
        user.likelihood(gains, root)
    direct, coefficients = zip(*(user.model(gains) for user in users), strict=True)
    error = np.mean([user.error_share(gains, sound) for user in users])
    posterior = replace(posterior, channel_error=float(error))
    estimate = _Estimate(sound, gains, root, sites)
    return _Fit(np.concatenate(direct), np.hstack(coefficients), posterior, estimate)


def _root_of_inverse(precision: Array, added: Array) -> Array:
    """S with S Sᵀ = (precision + diag(added))⁻¹, by Cholesky's method."""
    rounding = LEAST_ERROR * precision.diagonal()  # exact readings would leave it indefinite
    return dtrtri(cholesky(precision + np.diag(added + rounding)), overwrite_c=True)[0]


def _propagate(
    mean: Array, variance: Array, sites: Array, sound_share: float
) -> tuple[Posterior, Array]:
    """One parallel update of the Gaussians (precision, shift) that stand for the prior of g."""
    precision = np.maximum(1 / variance - sites[0], LEAST_ERROR)
    shift = mean / variance - sites[1]
    gain, cavity = shift / precision, 1 / precision
    share = np.clip(sound_share, 0.05, 1 - 1 / (len(mean) + 1))
    log_odds = np.log(share / (1 - share)) + (gain - 0.5) / (cavity + _SPREAD)
    sound = (1 + np.tanh(log_odds / 2)) / 2
    pull = cavity / (cavity + _SPREAD)
    matched_mean = pull * sound + (1 - pull) * gain
    matched_variance = pull * _SPREAD + pull**2 * sound * (1 - sound)
    site = np.maximum(1 / matched_variance - precision, 1 / _WIDEST_SITE)
    new = np.array([site, matched_mean * (site + precision) - shift])
    # Damping the variance, not the precision, lets an early certainty be undone.
    damped = 1 / (_DAMPING / sites[0] + (1 - _DAMPING) / new[0])
    centre = _DAMPING * sites[1] / sites[0] + (1 - _DAMPING) * new[1] / new[0]
    return Posterior(gain, cavity, 1 - sound), np.array([damped, damped * centre])
