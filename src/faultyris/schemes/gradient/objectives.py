"""Bounds as functions of the surface and of L, with exact gradients.

A gradient by a complex array X is the array X̄ with dL = Re⟨X̄, dX⟩.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, inner, trace
from faultyris.bounds.information import FIRST, SECOND, Expansion, without_gain
from faultyris.bounds.pseudo_true import SAME_PEAK, AngleSearch, polish
from faultyris.model.echo import PRODUCT_RULE, echo_derivatives, point_echo
from faultyris.model.geometry import steering, steering_derivatives
from faultyris.model.system import System
from faultyris.schemes.gradient.precoder import batch_inner
from faultyris.schemes.gradient.zoom import zoomed

# Rows of `steering_derivatives` that are the first six differentiated by elevation, by azimuth.
_SHIFTED = [[1, 3, 4, 6, 7, 8], [2, 4, 5, 7, 8, 9]]
# ∂μ/∂ηₐ = Σ _SLOPES[a, i, j] · bᵢ bⱼᴴ L, and B is made of the products of two of those.
_SLOPES = np.tensordot(FIRST, PRODUCT_RULE[:3, :3, :3], 1)
_PAIRS_TO_B = np.einsum("aij,bkl->jlikab", _SLOPES.conj(), _SLOPES).reshape(81, 16)


class Objective(ABC):
    """What a descent minimises.

    Attributes:
        headroom: a descent starts with every SINR this share above γ at least. An objective that
            wants more than γ needs some, since its slope by a surplus of zero is zero.
    """

    headroom = 0.0

    @abstractmethod
    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        """A positive value, infinite where it is undefined, and its gradients by v and by L.

        Args:
            surface: v, (element,).
            signal: L in √W, (antenna, column), with L Lᴴ = Rx.
        """

    def accept(self) -> Array | None:
        """The design last passed in has become the iterate. Returns what is tracked, or None."""
        return None

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        """Whether the value at this iterate is the real one. `tracked` came from `accept`."""
        return True

    def lock_on(self, surface: Array, signal: Array) -> None:  # noqa: B027 - few track anything
        """Start tracking afresh from this design."""


def _echo_backward(beams: Array, signal: Array, gradient: Array) -> tuple[Array, Array]:
    """Carry a gradient by `echo_derivatives` (..., m, Nt, c) back to the beams and to L."""
    count = beams.shape[-2]
    rule = PRODUCT_RULE[:count, :count, :count].reshape(-1, count)
    batch = beams.shape[:-2]
    mixed = (rule @ (beams.conj() @ signal)).reshape(*batch, count, count, -1)
    by_lit = rule.T @ (beams.conj()[..., None, :, :] @ gradient).reshape(*batch, count * count, -1)
    by_beams = (mixed.conj() @ gradient.mT).sum(axis=-3) + by_lit.conj() @ signal.T
    return by_beams, beams.mT @ by_lit


class Crb(Objective):
    """tr(CRB) of the angles in rad², for a receiver that knows which elements see the target.

    It takes a batch. With bᵢ the beam and its two derivatives, B of eq. (24) is bilinear in the
    3 × 3 matrices bᵢᴴ bₖ and bⱼᵀ Rx* bₗ*, so no echo is formed.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._steering = steering_derivatives(system.element_position, system.target_angles, 1)
        self._steering *= system.working
        self._scale = system.averaged_noise / (2 * abs(system.target_gain) ** 2)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        beams = self._system.at_array(self._steering * surface[..., None, :])
        batch, beams_conj = beams.shape[:-2], beams.conj()
        lit = beams_conj @ signal
        received = (beams_conj @ beams.mT).reshape(*batch, 1, 9)
        sent = (lit.conj() @ lit.mT).reshape(*batch, 9, 1)
        pairs = (sent * received).reshape(*batch, 81)
        inverse = np.linalg.inv((pairs @ _PAIRS_TO_B).real.reshape(*batch, 4, 4))[..., :2, :]
        value = self._scale * (inverse[..., 0, 0] + inverse[..., 1, 1])

        by_b = (-2 * self._scale * inverse.mT @ inverse).reshape(*batch, 16)
        by_pairs = (by_b @ _PAIRS_TO_B.T).reshape(*batch, 9, 9)
        by_lit = (by_pairs @ received.mT).reshape(*batch, 3, 3) @ lit
        by_beams = (sent.mT @ by_pairs).reshape(*batch, 3, 3) @ beams + by_lit.conj() @ signal.mT
        by_surface = (self._steering * self._system.at_surface(by_beams.conj())).sum(axis=-2)
        return value, by_surface.conj(), beams.mT @ by_lit


class CovarianceDistance(Objective):
    """‖Rx − goal‖² over ‖goal‖², plus a floor that keeps its logarithm finite. It takes a batch."""

    _FLOOR = 1e-3

    def __init__(self, goal: Array) -> None:
        self._goal, self._size = goal, inner(goal, goal)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        difference = signal @ adjoint(signal) - self._goal
        value = batch_inner(difference, difference) / self._size + self._FLOOR
        return value, np.zeros_like(surface), 4 / self._size * difference @ signal


@dataclass(frozen=True, eq=False)
class Cases:
    """What the truth may be: n weighted draws of the target, the faults and the scatterer.

    Attributes:
        weights: (n,), summing to 1.
        target_angles: (n, 2), in radians.
        fault_values: the entries of v at the faulty elements, (n, element).
        scatterer_angles: (n, 2), in radians.
        scatterer_gains: α', (n,).
    """

    weights: Array
    target_angles: Array
    fault_values: Array
    scatterer_angles: Array
    scatterer_gains: Array

    @classmethod
    def known(cls, system: System, offsets: Array, weights: Array) -> "Cases":
        """Targets at `offsets` from the design angle, with the system's faults and scatterer."""
        count = len(weights)
        return cls(
            weights,
            system.target_angles + offsets,
            np.tile(system.fault_values, (count, 1)),
            np.tile(system.scatterer_angles, (count, 1)),
            np.full(count, system.scatterer_gain),
        )


class MisspecifiedBound(Objective):
    r"""The weighted mean over cases of tr(MCRB), eq. (28), or of tr(LB), eq. (26), in rad².

    Each case's pseudo-true parameter η₀ is tracked by Newton's method from that of the last
    iterate. It moves with the design, and the gradient follows it.

    **The gradient**, for one case. Let :math:`m_0, \dots, m_5` be the assumed echo and its
    derivatives by angle, :math:`\bar\mu` the true echo, and :math:`\epsilon = \bar\mu - m_0`. With
    the matches :math:`t_n = \epsilon^H m_n`, the Gram matrix :math:`G_{ij} = m_i^H m_j` of the
    first three, and the constant tables F (`FIRST`) and S (`SECOND`), eqs. (23) and (24) read

    .. math::
        s = \Re F t, \qquad B = \Re F^* G F^T, \qquad A = \Re \textstyle\sum_n S_n t_n - B,

    where the score s is zero at η₀. With P the projector on the two angles and
    :math:`\nu = \sigma^2 / 2T`, the value is

    .. math:: \ell = \operatorname{tr}(P M) + \|\phi_0 - \phi\|^2, \qquad M = \nu A^{-1} B A^{-1}.

    1. Hold η₀. From :math:`d(A^{-1}) = -A^{-1} \, dA \, A^{-1}`,

       .. math:: \bar A = -A^{-1} P M - M P A^{-1}, \qquad \bar B = \nu A^{-1} P A^{-1}.

       So :math:`t_n` has the weight :math:`\langle \bar A, S_n \rangle`. B also enters through A,
       so the first three :math:`m_i` gain :math:`2 F^H (\bar B - \bar A) F m`.
    2. Move η₀. It enters only through the :math:`m_n` and the bias. An angle shifts each derivative
       of the beam b to the next, and the gain scales every :math:`m_n`. That gives
       :math:`\bar\eta = \partial \ell / \partial \eta`.
    3. The score stays zero, and its derivative by η is A. So a change of the design that would
       change it by ds moves η₀ by :math:`-A^{-1} ds`, and adds :math:`-\bar\eta^T A^{-1} \Re F dt`
       to dL. That is one more set of weights on the matches.
    4. The :math:`m_n` depend on L alone, since the receiver's surface is fixed. The true echo
       depends on L and, through each reflector's beam, on the working elements.

    Args:
        system: gives the channel, the noise and which elements work.
        search: for the surface that the receiver assumes.
        cases: what the truth may be.
        bias: whether to add the squared bias, which makes it the LB.
        exact_echo: whether to keep the cross paths that Remark 1 drops.
    """

    def __init__(
        self,
        system: System,
        search: AngleSearch,
        cases: Cases,
        bias: bool,
        exact_echo: bool = False,
    ) -> None:
        self._system, self._search, self._cases, self._bias = system, search, cases, bias
        self._tracked = self._latest = cases.target_angles
        self._aperture = zoomed(search.aperture, cases.target_angles)
        # Each case has two reflectors, the target and then the scatterer. Remark 1 shows the first
        # only to the working elements, and the second only to the faulty ones.
        angles = np.stack([cases.target_angles, cases.scatterer_angles], axis=1)
        towards = steering(system.element_position, angles)
        self._tunable = slice(2 if exact_echo else 1)
        self._steering = towards[:, self._tunable] * system.working
        through_faults = towards * cases.fault_values[:, None] * np.array([[exact_echo], [1]])
        self._fixed_beams = system.at_array(through_faults)
        gains = np.broadcast_arrays(system.target_gain, cases.scatterer_gains)
        self._gains = np.stack(gains, axis=1)[..., None, None]

    def accept(self) -> Array:
        self._tracked = self._latest
        return self._tracked

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        return bool(np.abs(tracked - self._pseudo_true(surface, signal)).max() < SAME_PEAK)

    def lock_on(self, surface: Array, signal: Array) -> None:
        """Track the real pseudo-true parameters of this design, not the nearest peaks."""
        self._tracked = self._pseudo_true(surface, signal)

    def _pseudo_true(self, surface: Array, signal: Array) -> Array:
        return self._search.fit(signal, self._truth(surface, signal)[1], self._cases.target_angles)

    def _truth(self, surface: Array, signal: Array) -> tuple[Array, Array]:
        """Each reflector's beam, (n, 2, antenna), and the echo Ḡ L, (n, antenna, column)."""
        beams = self._fixed_beams.copy()
        tuned = self._steering.reshape(-1, len(surface)) @ (self._system.bs_ris_channel * surface).T
        beams[:, self._tunable] += tuned.reshape(len(beams), -1, self._system.antennas)
        return beams, (self._gains * point_echo(beams, signal)).sum(axis=1)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        system, cases, aperture = self._system, self._cases, self._aperture
        true_beams, echoes = self._truth(surface, signal)
        self._latest, _ = polish(aperture, signal, echoes, self._tracked)
        beams = aperture.beams(self._latest, 3)
        fit = Expansion.of(echo_derivatives(beams[:, :6], signal), echoes)
        if not (np.linalg.eigvalsh(without_gain(fit.a)) < 0).all():
            return np.array(np.inf), surface, signal

        inverse = np.linalg.inv(fit.a)
        noise = system.averaged_noise / 2
        mcrb = noise * inverse @ fit.b @ inverse
        error = (self._latest - cases.target_angles) * self._bias
        value = cases.weights @ (trace(mcrb[:, :2, :2]) + (error**2).sum(axis=1))

        by_model, by_echo = _held_backward(fit, inverse, mcrb, noise)  # step 1
        by_beams, by_signal = _model_backward(fit, beams[:, :6], signal, by_model)

        # Step 2.
        by_angles = (beams[:, _SHIFTED] * by_beams.conj()[:, None]).real.sum(axis=(2, 3))
        by_gain = np.vecdot(fit.model, by_model).sum(axis=1)
        by_eta = np.column_stack([by_angles + 2 * error, by_gain.real, by_gain.imag])

        # Step 3.
        by_match = np.zeros(fit.model.shape[:2], dtype=complex)
        by_match[:, :3] = -np.vecdot(inverse, by_eta[:, None]) @ FIRST
        by_model, through_score = _match_backward(fit, by_match)
        by_signal += _model_backward(fit, beams[:, :3], signal, by_model)[1]

        # Step 4.
        by_surface, lit = self._truth_backward(true_beams, signal, by_echo + through_score)
        return value, by_surface, np.tensordot(cases.weights, by_signal + lit, 1)

    def _truth_backward(self, beams: Array, signal: Array, by_echo: Array) -> tuple[Array, Array]:
        """Carry a gradient by each true echo back to v, as a mean, and to L, for each case."""
        system = self._system
        by_echo = self._gains.conj() * by_echo.reshape(-1, 1, *signal.shape)
        by_beams, by_signal = _echo_backward(beams[:, :, None], signal, by_echo[:, :, None])
        by_beams = self._cases.weights[:, None, None] * by_beams[:, self._tunable, 0]
        towards = self._steering.reshape(-1, system.elements)
        by_channel = by_beams.reshape(len(towards), -1).conj().T @ towards
        return (by_channel * system.bs_ris_channel).sum(axis=0).conj(), by_signal.sum(axis=1)


def _held_backward(
    fit: Expansion, inverse: Array, mcrb: Array, noise: float
) -> tuple[Array, Array]:
    """Gradients of tr(P M) at a fixed η₀, by the model and by the true echo."""
    half = inverse[:, :, :2] @ mcrb[:, :2]
    by_a, by_b = -half - half.mT, noise * inverse[:, :, :2] @ inverse[:, :2]
    by_match = by_a.reshape(-1, 16) @ SECOND.reshape(16, 6)
    by_gram = 2 * FIRST.conj().T @ (by_b - by_a) @ FIRST
    by_model, by_echo = _match_backward(fit, by_match)
    by_model[:, :3] += by_gram @ fit.model[:, :3]
    return by_model, by_echo


def _model_backward(
    fit: Expansion, beams: Array, signal: Array, by_model: Array
) -> tuple[Array, Array]:
    """Carry a gradient by the model's first rows, one for each of `beams`, back to those and L."""
    by_derivatives = by_model.reshape(-1, 6, *signal.shape)[:, : beams.shape[1]]
    return _echo_backward(beams, signal, by_derivatives * fit.gain.conj()[:, None, None, None])


def _match_backward(fit: Expansion, weights: Array) -> tuple[Array, Array]:
    """Gradients of Re Σ weights[m] · εᴴ model[m], by the model and by the true echo."""
    by_echo = (weights[:, None] @ fit.model)[:, 0]
    by_model = weights.conj()[:, :, None] * fit.residual[:, None]
    by_model[:, 0] -= by_echo
    return by_model, by_echo
