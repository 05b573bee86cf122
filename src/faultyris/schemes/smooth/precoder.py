"""Transmit signals for which every SINR and the power budget hold by construction.

Rx = Z Zᴴ, where Z has one column for each user and then a few for sensing. With h̄ the users'
rows, F = h̄ Z is what each user hears of each column. The free parameters are the part of Z that
no user hears, and F. Each diagonal entry of F is replaced by the amplitude that meets the SINR,

    F_kk = √(γ (s + ‖row k of the parameter F‖²)),

so the parameter's own diagonal is a surplus above γ. The noise level s is the root of ‖Z(s)‖² = s,
and Z/√s then uses the whole budget at the true noise. A root always exists if zero forcing is
within the budget. If the users need more than that, some parameters have none, and count as
outside the domain.

A gradient by a complex array X is the array X̄ with dL = Re⟨X̄, dX⟩.
"""

from collections.abc import Callable

import numpy as np

from faultyris.arrays import Array, adjoint, inner, squared_modulus

_ROOT_TOLERANCE = 1e-13
_MAX_ROOT_STEPS = 60
# In units of the noise. A descent never leaves a surplus of exactly zero, where its slope is zero.
_LEAST_SURPLUS = 1e-8

Backward = Callable[[Array], tuple[Array, Array]]


class Precoder:
    """Maps parameters, shape (antenna + user, column), and `scaled_rows` to Z of unit power."""

    def __init__(self, rows: Array, threshold: float) -> None:
        self._threshold = threshold
        self._users, self._antennas = rows.shape
        self._own = np.arange(self._users)
        # In these units of F, a unit of leakage costs about a unit of power.
        cost = np.linalg.inv(rows @ adjoint(rows)).diagonal().real * (1 + threshold)
        self._unit = 1 / np.sqrt(cost)[:, None]

    def parameters(self, rows: Array, factor: Array) -> Array:
        """Parameters that give `factor` back, if it has unit power and meets every SINR."""
        wanted = np.diagonal(rows @ factor)
        factor = factor.copy()
        factor[:, : self._users] *= np.exp(-1j * np.angle(wanted))
        heard = rows @ factor
        heard[self._own, self._own] = 0
        surplus = squared_modulus(wanted) / self._threshold - 1 - squared_modulus(heard).sum(axis=1)
        heard[self._own, self._own] = np.sqrt(np.maximum(surplus, _LEAST_SURPLUS))
        return np.vstack([factor, heard / self._unit])

    def __call__(self, parameters: Array, rows: Array) -> tuple[Array, Backward] | None:
        """Z, and the map from a gradient by Z to those by the parameters and the rows."""
        own, threshold = self._own, self._threshold
        free, asked = parameters[: self._antennas], parameters[self._antennas :] * self._unit
        rows_adjoint = adjoint(rows)
        inverse_gram = np.linalg.inv(rows @ rows_adjoint)
        right_inverse = rows_adjoint @ inverse_gram
        correction = asked.copy()
        correction[own, own] = 0
        correction -= rows @ free
        factor = free + right_inverse @ correction

        leakage = squared_modulus(asked).sum(axis=1)
        overlap = np.vecdot(right_inverse.T, factor.T[: self._users]).real
        root = self._noise_level(
            inner(factor, factor), overlap, inverse_gram.diagonal().real, leakage
        )
        if root is None:
            return None
        level, wanted, level_slope = root
        correction[own, own] += wanted
        factor[:, : self._users] += right_inverse * wanted
        unit_factor = factor / level**0.5

        def backward(gradient: Array) -> tuple[Array, Array]:
            gradient = (gradient - inner(unit_factor, gradient) * unit_factor) / level**0.5
            by_wanted = np.vecdot(right_inverse.T, gradient.T[: self._users]).real
            gradient -= (threshold * (by_wanted / wanted).sum() / level_slope) * factor
            by_heard = adjoint(right_inverse) @ gradient
            by_free = gradient - rows_adjoint @ by_heard
            by_rows = inverse_gram @ correction @ adjoint(by_free) - by_heard @ adjoint(factor)
            by_leakage = threshold * by_heard.diagonal().real / wanted
            by_heard[own, own] = 0
            by_asked = by_heard + by_leakage[:, None] * asked
            return np.concatenate([by_free, by_asked * self._unit]), by_rows

        return unit_factor, backward

    def _noise_level(
        self, base: float, overlap: Array, cost: Array, leakage: Array
    ) -> tuple[float, Array, float] | None:
        """The first root s of ‖Z(s)‖² − s, with the diagonal of F and the derivative there."""
        # Where the curve rises, the root lies to the right only if zero forcing is affordable.
        level, onward = 1.0, 2.0 if self._threshold * cost.sum() < 1 else 0.5
        for _ in range(_MAX_ROOT_STEPS):
            wanted = np.sqrt(self._threshold * (level + leakage))
            middle = overlap + cost * wanted
            excess = base + (overlap + middle) @ wanted - level
            slope = self._threshold * (middle / wanted).sum() - 1
            if abs(excess) < _ROOT_TOLERANCE * level and slope < 0:
                return level, wanted, slope
            level = max(level - excess / slope, level / 4) if slope < 0 else onward * level
        return None
