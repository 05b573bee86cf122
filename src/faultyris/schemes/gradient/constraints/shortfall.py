r"""Each user's outage under channel errors, as a smooth constraint on the design.

Let :math:`y_j` be what user k hears of column j of L, in units of the noise. It is served if

.. math:: X = |y_k|^2 / \gamma - \sum_{j \ne k} |y_j|^2 - 1 \ge 0.

The errors reach y as a sum over the elements, so y is taken as Gaussian, with its exact mean and
covariance. That is exact for an error in either channel alone, and holds to first order for the
phases. X is then an indefinite quadratic form, whose distribution `Tail` gives. A descent needs
something cheaper, and `Shortfall` keeps the mean of X some κ standard deviations above zero. With
κ taken from `Tail` at the same design, the two agree.

In a sequence, a user must be served in every pattern. The outages of the patterns are added, which
can only overstate the chance of missing at least one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.model.channel_errors import (
    bs_ris_variance,
    direct_variance,
    fault_value_variance,
    ris_user_variance,
    with_mean_faults,
)
from faultyris.model.communication import effective_channels
from faultyris.model.system import System
from faultyris.schemes.least_power import power_weights

# A design aims at this share of the outage that is allowed, and passes below the second. What is
# left over covers the error of the approximation to the outage.
AIMED_SHARE = 0.9
PASSING_SHARE = 0.95
# Nepers, or 0.01 dB, above each constraint. Under a tiny error, a shortfall far smaller than a
# descent resolves would take the outage from none to all.
MARGIN = 0.002
# Saddle points, times the standard deviation of X. Nearer to zero, rounding spoils the formula.
_SADDLES = np.geomspace(1e-2, 1e6, 200)
# Errors that move X by less than this share of the noise are none.
_LEAST_DEVIATION = 1e-9


def mean_phasors(system: System) -> Array:
    """The mean of exp(jθ) over each element's phase error θ, (element,)."""
    return np.exp(-(system.phase_error**2) / 2 * system.working)


class Shortfall:
    r"""How far each user is from :math:`E X \ge \kappa \operatorname{std} X`, in each pattern.

    The shortfall is the logarithm of that inequality's negative terms over its positive ones, so
    it is about the nepers of SINR that are lacking. With μ and S the mean and covariance of the
    row y, and Q the diagonal matrix of `power_weights`,

    .. math::
        E X = \mu Q \mu^H + \operatorname{tr}(Q S) - 1, \qquad
        \operatorname{var} X = \operatorname{tr}(Q S Q S) + 2 \mu Q S Q \mu^H.

    This treats y as circular, which phase errors are not; κ makes up for that.
    """

    def __init__(self, system: System) -> None:
        self._system, self._mean_phasors = system, mean_phasors(system)
        gains = squared_modulus(system.ris_user_channel)
        powers = gains + ris_user_variance(system)[:, None]
        # Of the field that each element sends to each user, for |v| = 1: its variance, and the
        # variance that it gives each antenna through the error of H.
        self._scattered = powers - gains * self._mean_phasors**2
        self._white = powers * bs_ris_variance(system)
        # The same two, from what no phase changes: unknown fault values, and the direct link.
        unknown = fault_value_variance(system)
        self._fixed_scattered = powers * unknown
        self._fixed_white = self._white @ unknown + direct_variance(system)

    def moments(self, surface: Array, signal: Array) -> tuple[Array, Array, Array, Array]:
        """μ, (..., user, column), and S, (..., user, column, column), for L in units of the noise.

        Also returns the users' mean rows, (..., user, antenna), and each user's covariance of the
        row times L, (..., user, antenna, column). The leading axes end with the pattern.
        """
        system = self._system
        surface = with_mean_faults(system, surface)
        reflected = squared_modulus(surface)[..., None, :]
        scattered = self._scattered * reflected + self._fixed_scattered
        white = np.vecdot(self._white, reflected) + self._fixed_white
        rows = effective_channels(system, surface * self._mean_phasors)
        lit = system.at_surface(adjoint(signal)).conj()[..., None, :, :]  # (Hᴴ L)ᵀ
        spread = system.at_array(scattered[..., None, :] * lit).mT
        spread += white[..., None, None] * signal[..., None, :, :]
        return rows @ signal, adjoint(signal)[..., None, :, :] @ spread, rows, spread

    def __call__(
        self, surface: Array, signal: Array, deviations: Array
    ) -> tuple[Array, Callable[[Array], tuple[Array, Array]]]:
        """The shortfalls, (..., pattern, user); at most zero where the inequality holds.

        Args:
            surface: v, (..., pattern, element).
            signal: L in √W, (..., pattern, antenna, column).
            deviations: κ, (pattern, user).

        Returns:
            The shortfalls, and the map from a gradient by them to those by v and by L.
        """
        system, amplitude = self._system, self._system.user_noise**0.5
        signal = signal / amplitude
        mean, covariance, rows, spread = self.moments(surface, signal)
        weights = power_weights(system.users, mean.shape[-1], system.sinr_threshold)
        gains, losses = np.maximum(weights, 0), np.maximum(-weights, 0)
        power, deviation, by_covariance, by_mean = _power_and_deviation(mean, covariance, weights)
        raised, lowered = np.maximum(-deviations, 0), np.maximum(deviations, 0)
        wanted = np.vecdot(gains, power) + raised * deviation
        unwanted = np.vecdot(losses, power) + lowered * deviation + 1

        def backward(gradient: Array) -> tuple[Array, Array]:
            by_wanted, by_unwanted = -gradient / wanted, gradient / unwanted
            by_power = by_wanted[..., None] * gains + by_unwanted[..., None] * losses
            by_deviation = (by_wanted * raised + by_unwanted * lowered)[..., None]
            to_mean = 2 * by_power * mean + by_deviation * by_mean
            to_covariance = by_deviation[..., None] * by_covariance
            to_covariance += by_power[..., None] * np.eye(mean.shape[-1])
            by_signal = adjoint(rows) @ to_mean + 2 * (spread @ to_covariance).sum(axis=-3)
            by_fields = system.ris_user_channel * system.at_surface(to_mean @ adjoint(signal))
            by_surface = by_fields.sum(axis=-2).conj() * self._mean_phasors
            if system.has_states:  # elsewhere |v| never changes
                by_surface += 2 * surface * self._by_reflected(signal, to_covariance)
            return by_surface, by_signal / amplitude

        return np.log(unwanted / wanted), backward

    def _by_reflected(self, signal: Array, by_covariance: Array) -> Array:
        """Carry a gradient by S back to |v|², (..., element)."""
        lit = self._system.at_surface(adjoint(signal))[..., None, :, :]
        scattered = np.vecdot(lit.mT, (by_covariance @ lit).mT).real
        gram = (adjoint(signal) @ signal)[..., None, :, :]
        white = np.vecdot(gram, by_covariance).real.sum(axis=-1, keepdims=True)
        return (self._scattered * scattered + self._white * white).sum(axis=-2)

    def tail(self, surface: Array, signal: Array, threshold: float) -> "Tail":
        """The distribution of X for one design: v (pattern, element), L in √W, and γ."""
        system = self._system
        signal = signal / system.user_noise**0.5
        mean, covariance, _, _ = self.moments(surface, signal)
        # E[δyᵀ δy]: a small error of phase moves an element's path at right angles to it.
        fields = (system.ris_user_channel * surface[:, None]).conj()
        paths = fields[:, :, None] * system.at_surface(adjoint(signal)).conj()[:, None]
        squared = self._mean_phasors**2
        pseudo = (paths * squared * (squared - 1)) @ paths.mT
        plus, minus = covariance + pseudo, covariance - pseudo
        real = np.block([[plus.real, plus.imag], [plus.imag.mT, minus.real]]) / 2
        weights = power_weights(system.users, mean.shape[-1], threshold)
        power, deviation, _, _ = _power_and_deviation(mean, covariance, weights)
        levels, scores = _saddle_points(
            np.concatenate([mean.real, mean.imag], axis=-1), real, np.tile(weights, 2)
        )
        return Tail(levels, scores, np.vecdot(weights, power) - 1, deviation)

    def deviations(self, surface: Array, signal: Array, outage: float) -> Array:
        """The κ, (pattern, user), at which shortfalls of zero give this outage near this design."""
        tail = self.tail(surface, signal, self._system.sinr_threshold)
        return (tail.mean - tail.quantile(outage / len(surface))) / tail.deviation

    def outages(self, surface: Array, signal: Array) -> Array:
        """The probability that each user misses its SINR under this design, (user,)."""
        return self.tail(surface, signal, self._system.sinr_threshold).outage

    def passes(self, surface: Array, signal: Array) -> bool:
        """Whether this design keeps every user's outage."""
        return bool((self.outages(surface, signal) <= PASSING_SHARE * self._system.outage).all())


def _power_and_deviation(
    mean: Array, covariance: Array, weights: Array
) -> tuple[Array, Array, Array, Array]:
    """E|y|², (..., user, column); std X, (..., user); and its gradients by S and by μ."""
    power = squared_modulus(mean) + np.diagonal(covariance, axis1=-2, axis2=-1).real
    weighted = (weights * mean)[..., None, :]
    half_slope = weights[:, :, None] * covariance * weights[:, None] + adjoint(weighted) * weighted
    pulled = (weighted @ covariance)[..., 0, :]
    variance = np.vecdot(half_slope, covariance).real.sum(axis=-1)
    variance += np.vecdot(weighted[..., 0, :], pulled).real
    deviation = np.sqrt(np.maximum(variance, 0) + _LEAST_DEVIATION**2)
    by_mean = 2 * weights * pulled / deviation[..., None]
    return power, deviation, half_slope / deviation[..., None, None], by_mean


@dataclass(frozen=True, eq=False)
class Tail:
    """The distribution of each user's X in each pattern, as a table.

    Attributes:
        levels: values x, rising, (pattern, user, point).
        scores: the standard normal quantile of P(X < x), (pattern, user, point).
        mean: of X, (pattern, user).
        deviation: the standard deviation of X as `Shortfall` has it, (pattern, user).
    """

    levels: Array
    scores: Array
    mean: Array
    deviation: Array

    @property
    def outage(self) -> Array:
        """P(X < 0), summed over the patterns. Shape (user,)."""
        in_each = np.vectorize(NormalDist().cdf)(_interpolated(0, self.levels, self.scores))
        return np.minimum(in_each.sum(axis=0), 1)

    def quantile(self, share: float) -> Array:
        """The level that X falls below with the probability `share`, (pattern, user)."""
        return _interpolated(NormalDist().inv_cdf(share), self.scores, self.levels)


_interpolated = np.vectorize(np.interp, signature="(),(n),(n)->()")


def _saddle_points(mean: Array, covariance: Array, weights: Array) -> tuple[Array, Array]:
    r"""`Tail.levels` and `Tail.scores` of X = Σ weights · y² − 1, for real Gaussian y.

    In terms of independent standard normal u, X is its value at the mean of y, plus
    :math:`\sum_i \lambda_i u_i^2 + 2 c_i u_i`. That sum has the cumulant generating function

    .. math:: K(t) = \sum_i 2 c_i^2 t^2 / (1 - 2 \lambda_i t) - \log(1 - 2 \lambda_i t) / 2.

    It falls below :math:`K'(t)` with a probability near :math:`\Phi(w + \log(z / w) / w)`, where
    :math:`w^2 = 2 (t K' - K)`, :math:`z = t \sqrt{K''}`, and w has the sign of t. This is
    Barndorff-Nielsen's form of the saddlepoint approximation.

    Args:
        mean: of y, (pattern, user, n).
        covariance: of y, (pattern, user, n, n).
        weights: (user, n).
    """
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(np.maximum(variances, 0))[..., None, :]
    curvatures, turn = np.linalg.eigh(root.mT @ (weights[..., None] * root))
    pulls = ((weights * mean)[..., None, :] @ root @ turn) ** 2 + _LEAST_DEVIATION**2  # c²
    curvatures = curvatures[..., None, :]
    steps = _SADDLES / np.sqrt((2 * curvatures**2 + 4 * pulls).sum(axis=-1))
    # Each side's saddle points approach the pole of K on that side, if it has one.
    below = -steps / (1 + 2 * np.maximum(-curvatures[..., 0], 0) * steps)
    above = steps / (1 + 2 * np.maximum(curvatures[..., -1], 0) * steps)
    t = np.concatenate([below[..., ::-1], above], axis=-1)[..., None]

    room = 1 - 2 * curvatures * t
    cumulant = (2 * pulls * t**2 / room - np.log(room) / 2).sum(axis=-1)
    level = (curvatures / room + 2 * pulls * t * (1 + room) / room**2).sum(axis=-1)
    bend = (2 * curvatures**2 / room**2 + 4 * pulls / room**3).sum(axis=-1)
    t = t[..., 0]
    w = np.sign(t) * np.sqrt(2 * (t * level - cumulant))
    at_mean = np.vecdot(weights, mean**2)[..., None] - 1
    return at_mean + level, w + np.log(t * np.sqrt(bend) / w) / w
