"""How much the true echo resembles the one that the receiver assumes.

Through a channel of few paths, b(φ) stays in a space of few dimensions, so distant angles give
nearly the same echo. A small mismatch then lets a distant peak of the likelihood win, and the LB
about that peak has no gradient towards the target. The costs here need no peak.

A gradient by a complex array X is the array X̄ with dL = Re⟨X̄, dX⟩.
"""

import numpy as np

from faultyris.arrays import Array, adjoint
from faultyris.model.echo import Aperture, point_echo
from faultyris.model.geometry import steering
from faultyris.model.system import System
from faultyris.schemes.gradient.objectives import Cases, Objective
from faultyris.schemes.gradient.precoder import batch_inner

_SHARE_FLOOR = 1e-12  # keeps the logarithm finite where the echoes are the same, as with no faults


class TrueEchoes:
    """Ḡ Z of eqs. (12) and (13) in each case, as a function of the working elements and of Z.

    Args:
        system: gives H, the target's gain and which elements work.
        cases: what the truth may be.
        exact_echo: whether to keep the cross paths that Remark 1 drops.
    """

    def __init__(self, system: System, cases: Cases, *, exact_echo: bool = False) -> None:
        self._system = system
        # Each case has two reflectors, the target and then the scatterer. Remark 1 shows the first
        # only to the working elements, and the second only to the faulty ones.
        angles = np.stack([cases.target_angles, cases.scatterer_angles], axis=1)
        towards = steering(system.element_position, angles)
        self._tunable = slice(2 if exact_echo else 1)
        self._steering = (towards[:, self._tunable] * system.working).reshape(-1, system.elements)
        through_faults = towards * cases.fault_values[:, None] * np.array([[exact_echo], [1]])
        self._fixed_beams = system.at_array(through_faults)
        gains = np.broadcast_arrays(system.target_gain, cases.scatterer_gains)
        self._gains = np.stack(gains, axis=1)[..., None, None]

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array]:
        """Each reflector's beam (..., case, 2, antenna), and Ḡ L (..., case, antenna, column)."""
        beams = np.tile(self._fixed_beams, (*surface.shape[:-1], 1, 1, 1))
        tuned = self._steering @ (self._system.bs_ris_channel * surface[..., None, :]).mT
        beams[..., self._tunable, :] += tuned.reshape(*beams.shape[:-2], -1, beams.shape[-1])
        return beams, (self._gains * point_echo(beams, signal[..., None, :, :])).sum(axis=-3)

    def backward(self, beams: Array, signal: Array, by_echoes: Array) -> tuple[Array, Array]:
        """Carry a gradient by the echoes back to v and to L. `beams` are those of the call."""
        by_each = self._gains.conj() * by_echoes[..., None, :, :]
        by_beams, by_signal = _point_echo_backward(beams, signal[..., None, :, :], by_each)
        by_tuned = by_beams[..., self._tunable, :].reshape(*beams.shape[:-3], -1, beams.shape[-1])
        by_channel = adjoint(by_tuned) @ self._steering
        by_surface = (by_channel * self._system.bs_ris_channel).sum(axis=-2).conj()
        return by_surface, by_signal.sum(axis=-3)


class UnexplainedShare(Objective):
    r"""The share of the true echo's energy that the assumed echo leaves, at the true angles.

    With :math:`M` the true echo and :math:`\tilde M` the assumed one, it is the weighted mean over
    the cases of

    .. math:: 1 - \frac{|\langle \tilde M, M \rangle|^2}{\|\tilde M\|^2 \, \|M\|^2}.

    Where that is zero no other angle fits better, so the estimate has no bias. It does not depend
    on the echo's strength. It takes a batch.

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
        self._assumed_beams = assumed.beam(cases.target_angles)
        self._weights = cases.weights

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        beams, echoes = self._truth(surface, signal)
        assumed = point_echo(self._assumed_beams, signal)
        match = (assumed.conj() * echoes).sum(axis=(-2, -1))
        gain = (match / batch_inner(assumed, assumed))[..., None, None]
        residual, energy = echoes - gain * assumed, batch_inner(echoes, echoes)
        shares = batch_inner(residual, residual) / energy

        scale = (2 * self._weights / energy)[..., None, None]
        by_echoes = scale * (residual - shares[..., None, None] * echoes)
        by_surface, by_signal = self._truth.backward(beams, signal, by_echoes)
        by_assumed = -scale * gain.conj() * residual
        by_signal += _point_echo_backward(self._assumed_beams, signal, by_assumed)[1]
        return shares @ self._weights + _SHARE_FLOOR, by_surface, by_signal


class Resembling(Objective):
    """A bound, times a power of the unexplained share. It takes a batch if the bound does.

    A product needs no weight between the two, whose sizes differ from channel to channel. The bound
    keeps the echo from fading, which the share alone would allow.

    Args:
        bound: whatever it tracks is tracked.
        share: over the angles at which the target's peak has to win.
        exponent: the bound may rise by this many percent to lower the share by one percent.
        unit: the share at which the value is the bound's own.
    """

    def __init__(
        self, bound: Objective, share: UnexplainedShare, exponent: float, unit: float = 1.0
    ) -> None:
        self._bound, self._share, self._exponent, self._unit = bound, share, exponent, unit

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        bound, bound_by_surface, bound_by_signal = self._bound(surface, signal)
        if np.isinf(bound).all():
            return bound, bound_by_surface, bound_by_signal
        share, share_by_surface, share_by_signal = self._share(surface, signal)
        by_bound = np.asarray((share / self._unit) ** self._exponent)
        by_share = np.asarray(self._exponent * bound * by_bound / share)
        return (
            bound * by_bound,
            by_bound[..., None] * bound_by_surface + by_share[..., None] * share_by_surface,
            by_bound[..., None, None] * bound_by_signal
            + by_share[..., None, None] * share_by_signal,
        )

    def accept(self) -> Array | None:
        return self._bound.accept()

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        return self._bound.verify(surface, signal, tracked)

    def lock_on(self, surface: Array, signal: Array) -> None:
        self._bound.lock_on(surface, signal)


def _point_echo_backward(beams: Array, signal: Array, gradient: Array) -> tuple[Array, Array]:
    """Carry a gradient by `point_echo` (..., n, antenna, column) back to the n beams and to L."""
    lit = beams.conj() @ signal
    heard = (beams.conj()[..., None, :] @ gradient)[..., 0, :]
    by_beams = np.vecdot(lit[..., None, :], gradient) + heard.conj() @ signal.mT
    return by_beams, beams.mT @ heard
