"""How far the true echo is from the one that the receiver assumes.

Through a channel of few paths, b(φ) stays in a space of few dimensions, so distant angles give
nearly the same echo. A small mismatch then lets a distant peak of the likelihood win, and the LB
about that peak has no gradient towards the target. The mismatch needs no peak.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.model.echo import Aperture, point_echo
from faultyris.model.system import System
from faultyris.schemes.gradient.objectives.base import ModifiedObjective, Objective
from faultyris.schemes.gradient.objectives.cases import Cases, TrueEchoes
from faultyris.schemes.gradient.precoder import matrix_inner

_SHARE_FLOOR = 1e-12  # keeps the logarithm finite where the echoes are the same, as with no faults


class Mismatch(Objective):
    r"""The share of the true echo's energy that the assumed echo leaves, at the true angles.

    With :math:`M` the true echo and :math:`\tilde M` the assumed one, it is the weighted mean over
    the cases of

    .. math:: 1 - \frac{|\langle \tilde M, M \rangle|^2}{\|\tilde M\|^2 \, \|M\|^2}.

    Where that is zero no other angle fits better, so the estimate has no bias. It does not depend
    on the echo's strength.

    Args:
        system: gives H, the target's gain and which elements work.
        assumed: the surface that the receiver assumes.
        cases: what the truth may be.
        exact_echo: whether to keep the cross paths that Remark 1 drops.
    """

    def __init__(
        self, system: System, assumed: Aperture, cases: Cases, *, exact_echo: bool = False
    ) -> None:
        self._truth = TrueEchoes(system, cases, exact_echo=exact_echo)
        beams = assumed.beam(cases.target_angles).reshape(len(cases.weights), -1, system.antennas)
        self._assumed_beams = beams.swapaxes(0, 1)  # (pattern, case, antenna)
        self._weights = cases.weights

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        beams, echoes = self._truth(surface, signal)
        assumed = point_echo(self._assumed_beams, signal)
        match = (assumed.conj() * echoes).sum(axis=(-2, -1)).sum(axis=-2, keepdims=True)
        gain = (match / _energy(assumed))[..., None, None]
        residual, energy = echoes - gain * assumed, _energy(echoes)
        shares = _energy(residual) / energy

        scale = (2 * self._weights / energy)[..., None, None]
        by_echoes = scale * (residual - shares[..., None, None] * echoes)
        by_each = self._truth.gains.conj() * by_echoes[..., None, :, :]
        by_beams, by_signal = _point_echo_backward(beams, signal[..., None, :, :], by_each)
        by_assumed = -scale * gain.conj() * residual
        through_assumed = _point_echo_backward(self._assumed_beams, signal, by_assumed)[1]
        value = shares[..., 0, :] @ self._weights + _SHARE_FLOOR
        return value, self._truth.to_surface(by_beams), by_signal.sum(axis=-3) + through_assumed


class BoundTimesMismatch(ModifiedObjective):
    """A bound, times a power of the `Mismatch`.

    A product needs no weight between the two, whose sizes differ from channel to channel. The bound
    keeps the echo from fading, which the mismatch alone would allow.

    Args:
        bound: whatever it tracks is tracked.
        mismatch: over the angles at which the target's peak has to win.
        exponent: the bound may rise by this many percent to lower the mismatch by one percent.
        unit: the mismatch at which the value is the bound's own.
    """

    def __init__(
        self, bound: Objective, mismatch: Mismatch, exponent: float, unit: float = 1.0
    ) -> None:
        super().__init__(bound)
        self._mismatch, self._exponent, self._unit = mismatch, exponent, unit

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        bound, bound_by_surface, bound_by_signal = self.objective(surface, signal)
        if np.isinf(bound).all():
            return bound, bound_by_surface, bound_by_signal
        share, share_by_surface, share_by_signal = self._mismatch(surface, signal)
        factor = np.asarray((share / self._unit) ** self._exponent)
        by_bound = factor[..., None, None]
        by_share = np.asarray(self._exponent * bound * factor / share)[..., None, None]
        return (
            bound * factor,
            by_bound * bound_by_surface + by_share * share_by_surface,
            by_bound[..., None] * bound_by_signal + by_share[..., None] * share_by_signal,
        )


def _energy(echoes: Array) -> Array:
    """Of echoes (..., pattern, case, antenna, column), over all patterns. Shape (..., 1, case)."""
    return matrix_inner(echoes, echoes).sum(axis=-2, keepdims=True)


def _point_echo_backward(beams: Array, signal: Array, gradient: Array) -> tuple[Array, Array]:
    """Carry a gradient by `point_echo` (..., n, antenna, column) back to the n beams and to L."""
    lit = beams.conj() @ signal
    heard = (beams.conj()[..., None, :] @ gradient)[..., 0, :]
    by_beams = np.vecdot(lit[..., None, :], gradient) + heard.conj() @ signal.mT
    return by_beams, beams.mT @ heard
