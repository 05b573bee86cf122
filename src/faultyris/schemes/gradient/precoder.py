"""Transmit signals for which every SINR and the power budget hold by construction.

Rx = L Lᴴ, where L has one column for each user and then a few for sensing. With h̄ the users'
rows, F = h̄ L is what each user hears of each column. The free parameters are the part of L that
no user hears, and F. Each diagonal entry of F is replaced by the amplitude that meets the SINR,

    F_kk = √(γ (s + ‖row k of the parameter F‖²)),

so the parameter's own diagonal is a surplus above γ. The noise level s is the root of ‖L(s)‖² = s,
and L/√s then uses the whole budget at the true noise. A root always exists if zero forcing is
within the budget. If the users need more than that, some parameters have none, and count as
outside the domain.
"""

from collections.abc import Callable

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.schemes.least_power import least_power

_ROOT_TOLERANCE = 1e-13
_MAX_ROOT_STEPS = 60
# In units of the noise. A descent never leaves a surplus of exactly zero, where its slope is zero.
_LEAST_SURPLUS = 1e-8
# Shares of the way to the least-power signal, tried in turn on parameters outside the domain.
_RETREATS = (1e-3, 1e-2, 1e-1, 1.0)

Backward = Callable[[Array], tuple[Array, Array]]


class Precoder:
    """Maps parameters and `scaled_rows` to L of unit power. Leading axes broadcast.

    Args:
        rows: (..., user, antenna), near those that it will be given. They set its units.
        threshold: γ, linear.
    """

    def __init__(self, rows: Array, threshold: float) -> None:
        self._threshold = threshold
        self._users, self._antennas = rows.shape[-2:]
        self._own = (..., np.arange(self._users), np.arange(self._users))
        # In these units of F, a unit of leakage costs about a unit of power.
        cost = np.linalg.inv(rows @ adjoint(rows))[self._own].real * (1 + threshold)
        self._unit = 1 / np.sqrt(cost)[..., None]

    def parameters(self, rows: Array, signal: Array, headroom: float = 0.0) -> Array:
        """Parameters that give `signal` back, if it has unit power and meets every SINR.

        Args:
            rows: (..., user, antenna).
            signal: L, (..., antenna, column).
            headroom: an SINR below γ (1 + headroom) is raised to that.

        Returns:
            (..., antenna + user, column).
        """
        wanted = (rows @ signal)[self._own]
        signal = signal.copy()
        signal[..., : self._users] *= np.exp(-1j * np.angle(wanted))[..., None, :]
        heard = rows @ signal
        heard[self._own] = 0
        leakage = np.vecdot(heard, heard).real
        surplus = squared_modulus(wanted) / self._threshold - 1 - leakage
        surplus = np.maximum(surplus, headroom * (1 + leakage))
        heard[self._own] = np.sqrt(np.maximum(surplus, _LEAST_SURPLUS))
        return np.concatenate([signal, heard / self._unit], axis=-2)

    def into_domain(self, parameters: Array, rows: Array, headroom: float = 0.0) -> Array:
        """`parameters`, with any that are outside the domain moved towards the least power.

        Where the users need most of the budget, a descent can end on the domain's very edge. The
        parameters that are recovered from its signal may then lie just beyond it.
        """
        for share in _RETREATS:
            inside = self(parameters, rows)[1]
            if inside.all():
                break
            least = np.zeros_like(parameters[..., : self._antennas, :])
            least[..., : self._users] = least_power(rows, self._threshold).beamformers
            moved = parameters + share * (self.parameters(rows, least, headroom) - parameters)
            parameters = np.where(inside[..., None, None], parameters, moved)
        return parameters

    def __call__(self, parameters: Array, rows: Array) -> tuple[Array, Array, Backward]:
        """L for `parameters` (..., antenna + user, column) and `rows` (..., user, antenna).

        Returns:
            L, (..., antenna, column); whether the parameters are in the domain, (...), without
            which L means nothing; and the map from a gradient by L to those by the two arguments.
        """
        own, users, threshold = self._own, self._users, self._threshold
        free = parameters[..., : self._antennas, :]
        asked = parameters[..., self._antennas :, :] * self._unit
        rows_adjoint = adjoint(rows)
        inverse_gram = np.linalg.inv(rows @ rows_adjoint)
        right_inverse = rows_adjoint @ inverse_gram
        correction = asked.copy()
        correction[own] = 0
        correction -= rows @ free
        signal = free + right_inverse @ correction

        leakage = np.vecdot(asked, asked).real
        overlap = np.vecdot(right_inverse.mT, signal.mT[..., :users, :]).real
        level, wanted, level_slope, inside = self._noise_level(
            matrix_inner(signal, signal), overlap, inverse_gram[own].real, leakage
        )
        correction[own] += wanted
        signal[..., :users] += right_inverse * wanted[..., None, :]
        shrink = (level**-0.5)[..., None, None]
        unit_signal = signal * shrink

        def backward(gradient: Array) -> tuple[Array, Array]:
            along = matrix_inner(unit_signal, gradient)[..., None, None]
            gradient = (gradient - along * unit_signal) * shrink
            by_wanted = np.vecdot(right_inverse.mT, gradient.mT[..., :users, :]).real
            by_level = np.vecdot(by_wanted, threshold / wanted)
            gradient -= (by_level / level_slope)[..., None, None] * signal
            by_heard = adjoint(right_inverse) @ gradient
            by_free = gradient - rows_adjoint @ by_heard
            by_rows = inverse_gram @ correction @ adjoint(by_free) - by_heard @ adjoint(signal)
            by_leakage = threshold * by_heard[own].real / wanted
            by_heard[own] = 0
            by_asked = by_heard + by_leakage[..., None] * asked
            return np.concatenate([by_free, by_asked * self._unit], axis=-2), by_rows

        return unit_signal, inside, backward

    def _noise_level(
        self, base: Array, overlap: Array, cost: Array, leakage: Array
    ) -> tuple[Array, Array, Array, Array]:
        """The first root s of ‖L(s)‖² − s, by Newton's method.

        With f the diagonal of F, ‖L‖² = base + Σ (2 · overlap · f + cost · f²).

        Returns:
            s, (...); f, (..., user); the derivative at s, (...); and whether a root was found.
        """
        threshold, level = self._threshold, np.ones(())
        for _ in range(_MAX_ROOT_STEPS):
            wanted = np.sqrt(threshold * (level[..., None] + leakage))
            middle = overlap + cost * wanted
            excess = base + np.vecdot(overlap + middle, wanted) - level
            slope = np.vecdot(middle, threshold / wanted) - 1
            falling = slope < 0
            found = falling & (abs(excess) < _ROOT_TOLERANCE * level)
            if found.all():
                break
            if falling.all():
                level = np.maximum(level - excess / slope, level / 4)
                continue
            # Where the curve rises, the root lies to the right only if zero forcing is affordable.
            onward = np.where(threshold * cost.sum(axis=-1) < 1, 2.0, 0.5) * level
            slope = np.where(falling, slope, -1)
            level = np.where(falling, np.maximum(level - excess / slope, level / 4), onward)
        return level, wanted, slope, found


def matrix_inner(left: Array, right: Array) -> Array:
    """Re⟨left, right⟩ over the last two axes."""
    flat = (*left.shape[:-2], -1)
    return np.vecdot(left.reshape(flat), right.reshape(flat)).real
