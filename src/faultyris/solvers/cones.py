"""The two kinds of cone that the interior-point method steps through.

A cone has a multiplier X and a slack S that must equal offset + 𝒜*(u), for some of the method's
variables u. Linearising X S = μ I gives 𝒜(X + dX) = pull − M · du, and that is all the method sees.
"""

import numpy as np
from scipy.linalg import lapack

from faultyris.arrays import Array, adjoint, hermitian_part, inner
from faultyris.solvers.operators import Dense, Operator

# Blocks from this size on are worth LAPACK's routine for a single eigenvalue.
_LARGE = 32
# The rank-one model is quadratic in the phases; it is trusted for steps up to this, in radians.
_PHASE_REACH = 0.5
# A column of the basis is steep if a turn of one radian can move a measurement by more than this
# through it. Measurements are scaled to about 1, and a deep null is some 10⁵ times steeper.
_STEEP = 1.0
# Gauss-Newton steps that bring the steep amplitudes to their prediction, and how near will do.
_CORRECTIONS = 4
_CLOSE = 1e-3


class MatrixCone:
    """Equal-sized positive semidefinite blocks, with the HKM search direction."""

    def __init__(self, operator: Operator, multiplier: Array, slack: Array, offset: Array | float):
        self._operator, self._offset = operator, offset
        self.pair = np.stack([multiplier, slack])
        self._change = np.zeros_like(self.pair)
        #: How many eigenvalues carry complementarity.
        self.order = multiplier.shape[0] * multiplier.shape[1]

    @property
    def multiplier(self) -> Array:
        return self.pair[0]

    def observe(self, variables: Array) -> None:
        """Set `measured` to 𝒜(X), and `residual` to how far the slack is from its definition."""
        self.measured = self._operator.apply(self.pair[0])
        self._mismatch = self._offset + self._operator.combine(variables) - self.pair[1]
        self.residual = inner(self._mismatch, self._mismatch) ** 0.5

    def linearise(self) -> Array:
        """M. Raises LinAlgError if rounding has pushed an iterate out of the cone."""
        self._whiten = _inverse_cholesky(self.pair)
        self._whiten_adjoint = adjoint(self._whiten)
        self._inverse = self._whiten_adjoint[1] @ self._whiten[1]
        self._drift = self.pair[0] @ self._mismatch @ self._inverse
        return self._operator.schur(self.pair[0], self._inverse)

    def pull(self, target: float | None) -> Array:
        """For the predictor (None), or for the corrector that aims at μ = target."""
        self._aimed, self._predicting = -self._drift, target is None
        if target is not None:
            second_order = self._change[0] @ self._change[1] @ self._inverse
            self._aimed += target * self._inverse - second_order
        return self._operator.apply(self._aimed)

    def aim(self, change: Array) -> tuple[float, float]:
        """Set the direction; return the steps at which multiplier and slack reach the boundary."""
        moved = self._operator.combine(change)
        goal = self._aimed - self.pair[0] @ moved @ self._inverse
        self._change[0] = hermitian_part(goal) - self.pair[0]
        self._change[1] = moved + self._mismatch
        if self._predicting and self.pair.shape[-1] < _LARGE:
            # The predictor only sets the centring, so an estimate will do. Its dX is X times
            # −I − dS S⁻¹, but for symmetry, and so one spectrum gives both steps.
            values = np.linalg.eigvalsh(self._whiten[1] @ self._change[1] @ self._whiten_adjoint[1])
            first, second = -1 - values.max(), values.min()
        else:
            first, second = _lowest_eigenvalues(self._whiten @ self._change @ self._whiten_adjoint)
        return -1 / first if first < 0 else np.inf, -1 / second if second < 0 else np.inf

    def complementarity(self) -> float:
        return inner(self.pair[0], self.pair[1])

    def predicted(self, multiplier_step: float, slack_step: float) -> float:
        """The complementarity after these steps."""
        return inner(
            self.pair[0] + multiplier_step * self._change[0],
            self.pair[1] + slack_step * self._change[1],
        )

    def advance(self, multiplier_step: float, slack_step: float) -> None:
        self.pair[0] += multiplier_step * self._change[0]
        self.pair[1] += slack_step * self._change[1]


class PhaseCone:
    """A unit-diagonal block restricted to X = v vᴴ, with the phases of v as its coordinates.

    The diagonal's multipliers follow from S v = 0, so X S = 0 holds at any stationary point. If S
    is then positive semidefinite, that point solves the full SDP: see `certificate_defect`.
    """

    order = 0
    pair = np.empty(0)  # X and S are never stored

    def __init__(self, matrices: Array, basis: Array, vector: Array) -> None:
        self._matrices, self._reduced, self._basis = matrices[:, 0], Dense(matrices), basis
        self.vector = vector
        bending = np.abs(np.einsum("jii->ji", self._matrices)).max(axis=0)
        steep = basis * np.sqrt(bending)
        self._steep = adjoint(steep[:, np.linalg.norm(steep, axis=0) > _STEEP])

    @property
    def multiplier(self) -> Array:
        return np.outer(self.vector, self.vector.conj())[None]

    def observe(self, variables: Array) -> None:
        self._turned = self._basis * self.vector.conj()[:, None]
        images = self._matrices @ self._turned.sum(axis=0).conj()
        products = images @ self._turned.T  # conj(v) ∘ A_j v
        self.measured = products.real.sum(axis=1)
        self._jacobian = 2 * products.imag
        self._gradient = variables @ self._jacobian
        self._diagonal = variables @ products.real
        self._combined = self._reduced.combine(variables)[0]
        self.residual = float(np.linalg.norm(self._gradient))

    def _slack(self) -> Array:
        """diag(v)ᴴ S diag(v)."""
        slack = self._turned @ self._combined @ adjoint(self._turned)
        np.einsum("ii->i", slack)[:] -= self._diagonal
        return slack

    def linearise(self) -> Array:
        # 2 Re(diag(v)ᴴ S diag(v)), plus a constant that pins the common phase, which is free.
        scale = np.abs(self._diagonal).mean()
        hessian = 2 * (self._turned @ self._combined).view(float) @ self._turned.view(float).T
        hessian += scale / len(hessian)
        diagonal = np.einsum("ii->i", hessian)
        diagonal -= 2 * self._diagonal
        for shift in scale * 4.0 ** np.arange(-1, 9):
            cholesky, failed = lapack.dpotrf(hessian.T, clean=False)
            if not failed:
                break
            diagonal += shift
        else:
            raise np.linalg.LinAlgError("the phases' Hessian cannot be made definite")
        solved, _ = lapack.dpotrs(cholesky, np.vstack([self._gradient, self._jacobian]).T)
        self._drift, self._response = solved[:, 0], solved[:, 1:]
        return self._jacobian @ self._response

    def pull(self, target: float | None) -> Array:
        return self.measured - self._jacobian @ self._drift

    def aim(self, change: Array) -> tuple[float, float]:
        self._turn = -self._drift - self._response @ change
        return _PHASE_REACH / max(np.abs(self._turn).max(), np.finfo(float).eps), np.inf

    def complementarity(self) -> float:
        return 0.0

    def predicted(self, multiplier_step: float, slack_step: float) -> float:
        return 0.0

    def advance(self, multiplier_step: float, slack_step: float) -> None:
        """Turn the phases, then undo what the turn's second order did to the steep amplitudes."""
        turn = multiplier_step * self._turn
        predicted = self._steep @ (self.vector * (1 + 1j * turn))
        self.vector = self.vector * np.exp(1j * turn)
        for _ in range(_CORRECTIONS):
            miss = predicted - self._steep @ self.vector
            if inner(miss, miss) < _CLOSE**2:
                break
            paths = self._steep * self.vector
            slope = np.concatenate([-paths.imag, paths.real])
            normal = slope @ slope.T + _STEEP**2 * np.eye(len(slope))
            weights = lapack.dposv(normal, np.concatenate([miss.real, miss.imag]))[1]
            self.vector = self.vector * np.exp(1j * (weights @ slope))

    def certificate_defect(self, allowed: float) -> float:
        """`allowed` if v vᴴ is proved to be within that of the SDP's optimum, else infinity.

        With S + δ I ⪰ 0, shifting the diagonal's multipliers by δ gives a dual feasible point
        whose objective is lower by n δ.
        """
        slack = self._slack()
        np.einsum("ii->i", slack)[:] += allowed / len(slack)
        return np.inf if lapack.zpotrf(slack.T, clean=False, overwrite_a=True)[1] else allowed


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
