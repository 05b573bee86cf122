"""The misspecified bounds, for a receiver that assumes another surface than the real one."""

import numpy as np

from faultyris.arrays import Array, trace
from faultyris.bounds.information import FIRST, SECOND, Expansion, without_gain
from faultyris.bounds.pseudo_true import SAME_PEAK, AngleSearch, polish
from faultyris.model.echo import PRODUCT_RULE, by_pattern, echo_derivatives
from faultyris.model.system import System
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.cases import Cases, TrueEchoes, as_rows
from faultyris.schemes.gradient.objectives.reduced_aperture import reduced_near

# Rows of `steering_derivatives` that are the first six differentiated by elevation, by azimuth.
_SHIFTED = [[1, 3, 4, 6, 7, 8], [2, 4, 5, 7, 8, 9]]


class MisspecifiedBound(Objective):
    r"""The weighted mean over cases of tr(MCRB), eq. (28), or of tr(LB), eq. (26), in rad².

    Each case's pseudo-true parameter η₀ is tracked by Newton's method from that of the last
    iterate. It moves with the design, and the gradient follows it. Under a sequence, every echo
    below is that of all the patterns together, and T is the snapshots of one.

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
        self._aperture = reduced_near(search.aperture, cases.target_angles)
        self._truth = TrueEchoes(system, cases, exact_echo=exact_echo)

    def accept(self) -> Array:
        self._tracked = self._latest
        return self._tracked

    def verify(self, surface: Array, signal: Array, tracked: Array) -> bool:
        return bool(np.abs(tracked - self._pseudo_true(surface, signal)).max() < SAME_PEAK)

    def restart(self, surface: Array, signal: Array) -> None:
        """Track the real pseudo-true parameters of this design, not the nearest peaks."""
        self._tracked = self._pseudo_true(surface, signal)

    def _pseudo_true(self, surface: Array, signal: Array) -> Array:
        echoes = as_rows(self._truth(surface, signal)[1])
        return self._search.fit(signal, echoes, self._cases.target_angles)

    def __call__(self, surface: Array, signal: Array) -> tuple[Array, Array, Array]:
        cases, each_case = self._cases, signal[:, None]
        true_beams, echoes = self._truth(surface, signal)
        echoes = as_rows(echoes)
        self._latest, _ = polish(self._aperture, signal, echoes, self._tracked)
        # The assumed beam and its derivatives, (pattern, case, 10, antenna).
        beams = by_pattern(self._aperture.beams(self._latest, 3), signal).transpose(2, 0, 1, 3)
        fit = Expansion.of(as_rows(echo_derivatives(beams[:, :, :6], each_case)), echoes)
        if not (np.linalg.eigvalsh(without_gain(fit.a)) < 0).all():
            return np.array(np.inf), surface, signal

        inverse = np.linalg.inv(fit.a)
        noise = self._system.averaged_noise * len(signal) / 2
        mcrb = noise * inverse @ fit.b @ inverse
        error = (self._latest - cases.target_angles) * self._bias
        value = cases.weights @ (trace(mcrb[:, :2, :2]) + (error**2).sum(axis=1))

        # Step 1.
        by_model, by_echo = _held_backward(fit, inverse, mcrb, noise)
        by_beams, by_signal = _model_backward(fit, beams[:, :, :6], signal, by_model)

        # Step 2.
        moved = (beams[:, :, _SHIFTED] * by_beams.conj()[:, :, None]).real
        by_angles = moved.sum(axis=(3, 4)).sum(axis=0)
        by_gain = np.vecdot(fit.model, by_model).sum(axis=1)
        by_eta = np.column_stack([by_angles + 2 * error, by_gain.real, by_gain.imag])

        # Step 3.
        by_match = np.zeros(fit.model.shape[:2], dtype=complex)
        by_match[:, :3] = -np.vecdot(inverse, by_eta[:, None]) @ FIRST
        by_model, through_score = _match_backward(fit, by_match)
        by_signal += _model_backward(fit, beams[:, :, :3], signal, by_model)[1]

        # Step 4.
        by_surface, lit = self._truth_backward(true_beams, signal, by_echo + through_score)
        return value, by_surface, np.tensordot(cases.weights, by_signal + lit, (0, 1))

    def _truth_backward(self, beams: Array, signal: Array, by_echo: Array) -> tuple[Array, Array]:
        """Carry a gradient by each true echo back to v, as a mean, and to L, for each case."""
        by_echo = by_echo.reshape(-1, *signal.shape).swapaxes(0, 1)[:, :, None]
        by_each = (self._truth.gains.conj() * by_echo)[..., None, :, :]
        by_beams, by_signal = _echo_backward(beams[..., None, :], signal[:, None, None], by_each)
        by_beams = self._cases.weights[:, None, None] * by_beams[..., 0, :]
        return self._truth.to_surface(by_beams), by_signal.sum(axis=2)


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
    by_derivatives = by_model.reshape(-1, 6, *signal.shape).transpose(2, 0, 1, 3, 4)
    by_derivatives = by_derivatives[:, :, : beams.shape[2]] * fit.gain.conj()[:, None, None, None]
    return _echo_backward(beams, signal[:, None], by_derivatives)


def _echo_backward(beams: Array, signal: Array, gradient: Array) -> tuple[Array, Array]:
    """Carry a gradient by `echo_derivatives` (..., m, antenna, column) to the beams and to L."""
    *leading, count, _ = beams.shape
    rule = PRODUCT_RULE[:count, :count, :count].reshape(-1, count)
    mixed = (rule @ (beams.conj() @ signal)).reshape(*leading, count, count, -1)
    heard = (beams.conj()[..., None, :, :] @ gradient).reshape(*leading, count * count, -1)
    by_lit = rule.T @ heard
    by_beams = (mixed.conj() @ gradient.mT).sum(axis=-3) + by_lit.conj() @ signal.mT
    return by_beams, beams.mT @ by_lit


def _match_backward(fit: Expansion, weights: Array) -> tuple[Array, Array]:
    """Gradients of Re Σ weights[m] · εᴴ model[m], by the model and by the true echo."""
    by_echo = (weights[:, None] @ fit.model)[:, 0]
    by_model = weights.conj()[:, :, None] * fit.residual[:, None]
    by_model[:, 0] -= by_echo
    return by_model, by_echo
