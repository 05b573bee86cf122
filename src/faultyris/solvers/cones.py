"""The two kinds of cone that the interior-point method steps through.

A cone has a multiplier X and a slack S that must equal offset + 𝒜*(u), for some of the method's
variables u. Linearising X S = μ I gives 𝒜(X + dX) = r − M · du. The method sees only the Schur
complement M and the right-hand side r. In each iteration it calls `update`, `schur_complement`,
then `right_hand_side` and `set_direction` for the predictor and the corrector, and `advance`.
"""

import numpy as np
from scipy.linalg import lapack

from faultyris.arrays import Array, adjoint, hermitian_part, inner
from faultyris.solvers.operators import LowRank, Operator

# Blocks from this size on are worth LAPACK's routine for a single eigenvalue.
_LARGE = 32
# The rank-one model is quadratic in the phases; it is trusted for steps up to this, in radians.
_MAX_TURN = 0.5
# A Hessian that is not definite is shifted by each of these in turn, times its typical entry.
_SHIFTS = 4.0 ** np.arange(-1, 9)
# A column of the basis is steep if a turn of one radian can move a trace by more than this through
# it. Traces are scaled to about 1, and a deep null is some 10⁵ times steeper.
_STEEP = 1.0
# Gauss-Newton steps that bring the steep amplitudes to their prediction, and the miss that ends it.
_MAX_CORRECTIONS = 4
_CORRECTION_TOLERANCE = 1e-3


class MatrixCone:
    """Equal-sized positive semidefinite blocks, with the HKM search direction."""

    def __init__(self, operator: Operator, multiplier: Array, slack: Array, offset: Array | float):
        self._operator, self._offset = operator, offset
        self.pair = np.stack([multiplier, slack])
        self._change = np.zeros_like(self.pair)
        self.multiplier, self._slack = self.pair
        self._multiplier_change, self._slack_change = self._change
        #: How many eigenvalues carry complementarity.
        self.order = multiplier.shape[0] * multiplier.shape[1]

    def update(self, variables: Array) -> None:
        """Set `traces` to 𝒜(X), and `residual` to how far the slack is from its definition."""
        self.traces = self._operator.apply(self.multiplier)
        self._mismatch = self._operator.combine(variables) - self._slack + self._offset
        self.residual = inner(self._mismatch, self._mismatch) ** 0.5

    def schur_complement(self) -> Array:
        """M. Raises LinAlgError if rounding has pushed an iterate out of the cone."""
        self._whiten = _inverse_cholesky(self.pair)
        self._whiten_adjoint = adjoint(self._whiten)
        self._inverse = self._whiten_adjoint[1] @ self._whiten[1]
        self._from_mismatch = -self.multiplier @ self._mismatch @ self._inverse
        return self._operator.schur(self.multiplier, self._inverse)

    def right_hand_side(self, target: float | None) -> Array:
        """r for the predictor (None), or for the corrector that aims at μ = target."""
        self._goal, self._predicting = self._from_mismatch, target is None
        if target is not None:
            second_order = self._multiplier_change @ self._slack_change @ self._inverse
            self._goal = self._goal + target * self._inverse - second_order
        return self._operator.apply(self._goal)

    def set_direction(self, change: Array) -> tuple[float, float]:
        """From du. Returns the steps at which the multiplier and the slack reach the boundary."""
        moved = self._operator.combine(change)
        reached = self._goal - self.multiplier @ moved @ self._inverse
        self._multiplier_change[:] = hermitian_part(reached) - self.multiplier
        self._slack_change[:] = moved + self._mismatch
        if self._predicting and self.pair.shape[-1] < _LARGE:
            # The predictor only sets the centring, so an estimate will do. Its dX is X times
            # −I − dS S⁻¹, but for symmetry, and so one spectrum gives both steps.
            whitened = self._whiten[1] @ self._slack_change @ self._whiten_adjoint[1]
            values = np.linalg.eigvalsh(whitened)
            first, second = -1 - values.max(), values.min()
        else:
            first, second = _lowest_eigenvalues(self._whiten @ self._change @ self._whiten_adjoint)
        return -1 / first if first < 0 else np.inf, -1 / second if second < 0 else np.inf

    def complementarity(self) -> float:
        return inner(self.multiplier, self._slack)

    def complementarity_after(self, multiplier_step: float, slack_step: float) -> float:
        return inner(
            self.multiplier + multiplier_step * self._multiplier_change,
            self._slack + slack_step * self._slack_change,
        )

    def advance(self, multiplier_step: float, slack_step: float) -> None:
        self.multiplier += multiplier_step * self._multiplier_change
        self._slack += slack_step * self._slack_change


class PhaseCone:
    """A unit-diagonal block restricted to X = v vᴴ, with the phases of v as its coordinates.

    The diagonal's multipliers follow from S v = 0, so X S = 0 holds at any stationary point. If S
    is then positive semidefinite, that point solves the full SDP: see `is_certified`.
    """

    order = 0
    pair = np.empty(0)  # X and S are never stored

    def __init__(self, operator: LowRank, vector: Array) -> None:
        self._operator, self.vector = operator, vector
        scaled = operator.basis * np.sqrt(operator.column_weights())
        self._steep = adjoint(scaled[:, np.linalg.norm(scaled, axis=0) > _STEEP])

    @property
    def multiplier(self) -> Array:
        return np.outer(self.vector, self.vector.conj())[None]

    def update(self, variables: Array) -> None:
        self._variables = variables.copy()
        self._turned = self._operator.basis * self.vector.conj()[:, None]
        images = self._operator.each_times(self._turned.sum(axis=0).conj())
        products = images @ self._turned.T  # conj(v) ∘ A_j v
        self.traces = products.real.sum(axis=1)
        self._jacobian = 2 * products.imag
        self._gradient = variables @ self._jacobian
        self._diagonal = variables @ products.real
        self.residual = float(self._gradient @ self._gradient) ** 0.5

    def schur_complement(self) -> Array:
        # 2 Re(diag(v)ᴴ S diag(v)), plus a constant that pins the common phase, which is free.
        scale = np.abs(self._diagonal).sum() / len(self.vector)
        weighted = self._operator.times_sum(self._turned, 2 * self._variables)
        hessian = weighted.view(float) @ self._turned.view(float).T
        hessian += scale / len(hessian)
        diagonal = np.einsum("ii->i", hessian)
        diagonal -= 2 * self._diagonal
        for shift in scale * _SHIFTS:
            cholesky, failed = lapack.dpotrf(hessian.T, lower=True, clean=False)
            if not failed:
                break
            diagonal += shift
        else:
            raise np.linalg.LinAlgError("the phases' Hessian cannot be made definite")
        columns = np.concatenate([self._gradient[None], self._jacobian]).T
        solved, _ = lapack.dpotrs(cholesky, columns, lower=True)
        self._newton_step, self._response = -solved[:, 0], solved[:, 1:]
        return self._jacobian @ self._response

    def right_hand_side(self, target: float | None) -> Array:
        return self.traces + self._jacobian @ self._newton_step

    def set_direction(self, change: Array) -> tuple[float, float]:
        self._turn = self._newton_step - self._response @ change
        largest = np.abs(self._turn).max()
        return _MAX_TURN / largest if largest else np.inf, np.inf

    def complementarity(self) -> float:
        return 0.0

    def complementarity_after(self, multiplier_step: float, slack_step: float) -> float:
        return 0.0

    def advance(self, multiplier_step: float, slack_step: float) -> None:
        """Turn the phases, then undo what the turn's second order did to the steep amplitudes."""
        turn = multiplier_step * self._turn
        predicted = self._steep @ (self.vector * (1 + 1j * turn))
        self.vector = self.vector * np.exp(1j * turn)
        for _ in range(_MAX_CORRECTIONS):
            miss = predicted - self._steep @ self.vector
            if inner(miss, miss) < _CORRECTION_TOLERANCE**2:
                break
            paths = self._steep * self.vector
            slope = np.concatenate([-paths.imag, paths.real])
            turn = _damped_least_squares(slope, np.concatenate([miss.real, miss.imag]), _STEEP)
            self.vector = self.vector * np.exp(1j * turn)

    def is_certified(self, allowed: float) -> bool:
        """Whether the objective at v vᴴ is proved to be within `allowed` of the SDP's optimum.

        With S + δ I ⪰ 0, shifting the diagonal's multipliers by δ gives a dual feasible point
        whose objective is lower by n δ.
        """
        slack = self._operator.times_sum(self._turned, self._variables) @ adjoint(self._turned)
        np.einsum("ii->i", slack)[:] += allowed / len(slack) - self._diagonal
        return not lapack.zpotrf(slack.T, lower=True, clean=False, overwrite_a=True)[1]


def _damped_least_squares(matrix: Array, wanted: Array, damping: float) -> Array:
    """The x of least ‖matrix · x − wanted‖² + damping² ‖x‖², by the smaller normal equations."""
    rows, columns = matrix.shape
    ridge = damping**2 * np.eye(min(rows, columns))
    if rows <= columns:
        return lapack.dposv(matrix @ matrix.T + ridge, wanted)[1] @ matrix
    return lapack.dposv(matrix.T @ matrix + ridge, wanted @ matrix)[1]


def _inverse_cholesky(matrices: Array) -> Array:
    lower = np.linalg.cholesky(matrices)
    invert = lapack.ztrtri if lower.dtype == complex else lapack.dtrtri
    for block in lower.reshape(-1, *lower.shape[-2:]):
        block[:] = invert(block.T)[0].T
    return lower


def _lowest_eigenvalues(pair: Array) -> Array:
    """The lowest eigenvalue over the blocks of each side of the pair."""
    if pair.shape[-1] < _LARGE:
        return np.linalg.eigvalsh(pair)[..., 0].min(axis=1)
    lowest = lapack.get_lapack_funcs("heevr" if np.iscomplexobj(pair) else "syevr", (pair,))
    values = [[lowest(b.T, compute_v=0, range="I", il=1, iu=1)[0][0] for b in s] for s in pair]
    return np.min(values, axis=1)
