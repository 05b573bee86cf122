"""The native back end: a primal-dual interior-point method with Mehrotra's corrector.

With x the non-constant part of w, and E the rows that pick the traces from it:

    primal   minimise  ½ xᵀQx + cᵀx    with  𝒜(X) = E x + b,  F₀ + F(x) ⪰ 0,  G x + g = 0,  X ⪰ 0
    dual     maximise  −½ xᵀQx − bᵀy − ⟨Λ, F₀⟩ + gᵀν
             with  𝒜*(y) ⪰ 0,  Λ ⪰ 0,  Q x + c − Eᵀy − F*(Λ) + Gᵀν = 0

A unit diagonal adds rows to 𝒜, with b = 1. Each iteration solves one system in (y, x, ν), whose
size does not depend on the square of the block's. Given a guess, the method first runs on
X = v vᴴ, and calls that answer optimal only with a dual certificate. Given a warm start, it tries
that first, and starts afresh if it leads nowhere.
"""

import logging
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from faultyris.arrays import Array, inner
from faultyris.solvers.cones import MatrixCone, PhaseCone
from faultyris.solvers.memory import full_rank_bytes, memory_shortage
from faultyris.solvers.operators import Dense, LowRank, Operator
from faultyris.solvers.program import Program, Solution, Status, WarmStart

logger = logging.getLogger(__name__)

TOLERANCE = 1e-7  # on relative residuals and gap
# Near the optimum the linear system loses its last digits. A run that ends there is still optimal
# if it came this close; the residuals in the solution say how close it was.
ACCEPTABLE = 1e-6
# A dual ray this exact proves that no primal point is smaller than its reciprocal.
RAY_TOLERANCE = 1e-8
MAX_ITERATIONS = 100
MAX_SHORTCUT_ITERATIONS = 40  # from a warm start, or at rank one
MAX_IDLE_ITERATIONS = 4  # iterations without progress, once acceptable
# The first iterate with a smaller error is kept as the next warm start, if it still has this gap.
# A later one would be too near the boundary to follow a change of the program.
WARM_START_ERROR = 0.1
WARM_START_GAP = 1e-3
# The complementarity is not aimed below this share of the tolerance, where it would only cost the
# linear system its digits.
_LEAST_COMPLEMENTARITY = 0.2


def solve(program: Program) -> Solution:
    """The optimum, a proof that the program is infeasible, or the best iterate as "stalled"."""
    operator = _operator_of(program)
    if isinstance(operator, LowRank) and program.guess is not None:
        solution = _solve_rank_one(program, operator, program.guess)
        if solution.status == "optimal" or (solution.status == "local" and program.accept_local):
            return solution
        if shortage := memory_shortage(full_rank_bytes(*operator.basis.shape)):
            logger.warning("an SDP that was not solved at rank one is given up: it %s", shortage)
            return replace(solution, status="stalled")

    spent, method = 0, _cold_start(program, operator)
    if method.resume(program.warm_start):
        solution = method.iterate(MAX_SHORTCUT_ITERATIONS)
        if solution.status != "stalled":
            return solution
        spent, method = solution.iterations, _cold_start(program, operator)
    solution = method.iterate(MAX_ITERATIONS)
    return replace(solution, iterations=spent + solution.iterations)


def _operator_of(program: Program) -> Dense | LowRank:
    matrices = program.matrices
    if not program.unit_diagonal:
        return Dense(matrices)
    basis = np.eye(program.size, dtype=matrices.dtype) if program.basis is None else program.basis
    diagonals = np.empty((len(matrices), 0)) if program.diagonals is None else program.diagonals
    return LowRank(basis, matrices, diagonals)


def _cold_start(program: Program, operator: Operator) -> "_PrimalDual":
    count = len(program.matrices)
    identity = np.tile(np.eye(program.size, dtype=program.matrices.dtype), (program.blocks, 1, 1))
    magnitudes = 1.0 if program.magnitudes is None else program.magnitudes[..., None]
    start = identity * magnitudes / (1 if program.unit_diagonal else program.blocks * program.size)
    cone = MatrixCone(operator, start, identity / magnitudes, 0.0)
    method = _PrimalDual(program, cone, np.ones(program.size if program.unit_diagonal else 0))
    method.x[:count] = operator.apply(start)[:count]
    return method


def _solve_rank_one(program: Program, operator: LowRank, guess: Array) -> Solution:
    cone = PhaseCone(operator, guess)
    method, count = _PrimalDual(program, cone, np.empty(0)), len(program.matrices)
    method.resume(program.warm_start)
    # With y in balance with Λ, the first Hessian already bends with every constraint.
    method.small.update(method.x)
    left_side = method.coupling @ method.state + method.constant
    method.y += (left_side[method.on_x] - method.small.traces)[:count]
    cone.update(method.y)
    method.x[:count] = cone.traces
    solution = method.iterate(MAX_SHORTCUT_ITERATIONS)
    if solution.status != "optimal":
        return replace(solution, status="stalled")
    certified = cone.is_certified(TOLERANCE * (1 + abs(solution.objective)))
    gap = solution.gap + TOLERANCE if certified else np.inf
    status: Status = "optimal" if gap < ACCEPTABLE else "local"
    return replace(solution, status=status, gap=gap, vector=cone.vector)


class _PrimalDual:
    """The iterates (y, x, ν) and the two cones of one solve."""

    def __init__(self, program: Program, large: MatrixCone | PhaseCone, diagonal: Array) -> None:
        self.program, self.large = program, large
        count = len(program.matrices)
        self.b = np.concatenate([np.zeros(count), diagonal])
        squares = program.squares
        self.cost = program.linear[1:] + 2 * squares[1:] @ squares[0]
        self.quadratic = 2 * squares[1:] @ squares[1:].T
        equalities = np.reshape(program.equalities, (-1, program.terms))
        self.g = equalities[:, 0]

        stacked = _block_diagonal(program.inequalities or [program.constant(np.eye(1))])
        self.offset = stacked[0]
        identity = np.eye(stacked.shape[-1])[None]
        self.small = MatrixCone(Dense(stacked[1:]), identity, identity, self.offset)

        ends = np.cumsum([len(self.b), len(self.cost), len(self.g)])
        self.on_y, self.on_x, self.on_nu = slice(ends[0]), slice(*ends[:2]), slice(*ends[1:])
        self.state = np.zeros(ends[-1])
        self.y, self.x, self.nu = (self.state[s] for s in (self.on_y, self.on_x, self.on_nu))
        # The optimality conditions are  coupling · state + constant = (𝒜(X), F*(Λ), 0).
        self.coupling = np.zeros((ends[-1], ends[-1]))
        self.coupling[:count, self.on_x] = np.eye(count, len(self.cost))
        self.coupling[self.on_nu, self.on_x] = -equalities[:, 1:]
        self.coupling -= self.coupling.T
        self.coupling[self.on_x, self.on_x] = self.quadratic
        self.constant = np.concatenate([self.b, self.cost, -self.g])
        self.primal_scale = 1 + np.linalg.norm(
            np.concatenate([self.b, self.g, self.offset.ravel()])
        )
        self.dual_scale = 1 + np.linalg.norm(self.cost)
        self._at_zero = program.linear[0] + squares[0] @ squares[0]
        self._gap_scale = max(program.gap_tolerance / TOLERANCE, 1.0)
        self.error = np.inf

    def resume(self, warm_start: WarmStart | None) -> bool:
        """Move to the warm start, if there is one and it has this program's shapes."""
        if warm_start is None:
            return False
        theirs = (warm_start.variables, warm_start.large, warm_start.small)
        pairs = list(zip((self.state, self.large.pair, self.small.pair), theirs, strict=True))
        if any(ours.shape != saved.shape for ours, saved in pairs):
            return False
        for ours, saved in pairs:
            ours[:] = saved
        return True

    @np.errstate(over="ignore", invalid="ignore")  # a run that diverges ends as stalled
    def iterate(self, limit: int) -> Solution:
        self._update_residuals()
        best: Solution | None = None
        best_error, warm_start, iteration = np.inf, None, 0
        for iteration in range(1, limit + 1):
            try:
                self._step()
            except np.linalg.LinAlgError:
                break
            self._update_residuals()
            if not np.isfinite(self.error):
                break
            if self.error < ACCEPTABLE:
                if self.error < best_error:
                    best, best_error = self._solution("optimal", iteration), self.error
                if self.error < TOLERANCE:
                    break
            elif self._proves_infeasible():
                return self._solution("infeasible", iteration)
            elif warm_start is None and self._suits_a_warm_start():
                variables = (self.state, self.large.pair, self.small.pair)
                warm_start = WarmStart(*map(np.copy, variables))
            if best is not None and iteration - best.iterations >= MAX_IDLE_ITERATIONS:
                break
        if best is None:
            return self._solution("stalled", iteration)
        return replace(best, warm_start=warm_start)

    def _update_residuals(self) -> None:
        """Set the residuals and the gap, and `error`, the worst of them."""
        self.large.update(self.y)
        self.small.update(self.x)
        self._left_side = self.coupling @ self.state + self.constant
        defect = self._left_side - self._stack(self.large.traces, self.small.traces)
        on_y, on_x, on_nu = defect[self.on_y], defect[self.on_x], defect[self.on_nu]
        primal = ((on_y @ on_y + on_nu @ on_nu) ** 0.5 + self.small.residual) / self.primal_scale
        dual = ((on_x @ on_x) ** 0.5 + self.large.residual) / self.dual_scale
        self._dual_defect = on_x

        self._quadratic_gradient = self.quadratic @ self.x
        self._objective = float(self._at_zero + (self.cost + self._quadratic_gradient / 2) @ self.x)
        self.complementarity = self.large.complementarity() + self.small.complementarity()
        # The residuals add to the complementarity, in primal less dual objective.
        gap = max(self.complementarity, abs(self.complementarity + self.state @ defect))
        gap /= 1 + abs(self._objective)
        self._errors = (float(primal), float(dual), float(gap))
        self.error = float(np.maximum(primal, np.maximum(dual, gap) / self._gap_scale))

    def _suits_a_warm_start(self) -> bool:
        *_, gap = self._errors
        return max(self._errors) < WARM_START_ERROR and gap > WARM_START_GAP

    def _solution(self, status: Status, iteration: int) -> Solution:
        blocks, point = self.large.multiplier.copy(), np.concatenate([[1.0], self.x])
        return Solution(status, blocks, point, self._objective, iteration, *self._errors)

    def _proves_infeasible(self) -> bool:
        """Farkas: the dual point solves the problem without its objective, at a positive value."""
        if self.large.order == 0:
            return False
        value = self.g @ self.nu - self.b @ self.y - inner(self.small.multiplier, self.offset)
        defect = self._dual_defect - self.cost - self._quadratic_gradient
        return bool((defect @ defect) ** 0.5 + self.large.residual < RAY_TOLERANCE * value)

    def _stack(self, on_y: Array, on_x: Array) -> Array:
        return np.concatenate([on_y, on_x, np.zeros(len(self.g))])

    def _step(self) -> None:
        system = self.coupling.copy()
        system[self.on_y, self.on_y] += self.large.schur_complement()
        system[self.on_x, self.on_x] += self.small.schur_complement()
        factors, pivots, singular = lapack.dgetrf(system)
        if singular:
            raise np.linalg.LinAlgError("the Newton system is singular")

        def direction(target: float | None) -> tuple[Array, float, float]:
            sides = self.large.right_hand_side(target), self.small.right_hand_side(target)
            change = lapack.dgetrs(factors, pivots, self._stack(*sides) - self._left_side)[0]
            block_limit, block_dual_limit = self.large.set_direction(change[self.on_y])
            small_dual_limit, small_limit = self.small.set_direction(change[self.on_x])
            return change, min(block_limit, small_limit), min(block_dual_limit, small_dual_limit)

        _, primal, dual = direction(None)
        primal, dual = min(primal, 1.0), min(dual, 1.0)
        reached = self.large.complementarity_after(primal, dual)
        reached += self.small.complementarity_after(dual, primal)
        shorter = min(primal, dual)
        centring = min(max(reached, 0) / self.complementarity, 1) ** max(1, 3 * shorter**2)
        order = self.large.order + self.small.order
        target = max(centring * self.complementarity, _LEAST_COMPLEMENTARITY * TOLERANCE)
        change, primal, dual = direction(target / order)

        fraction = 0.9 + 0.09 * shorter
        primal, dual = min(fraction * primal, 1.0), min(fraction * dual, 1.0)
        self.large.advance(primal, dual)
        self.small.advance(dual, primal)
        self.x += primal * change[self.on_x]
        self.y += dual * change[self.on_y]
        self.nu += dual * change[self.on_nu]


def _block_diagonal(matrices: list[Array]) -> Array:
    """All the small inequalities as one, shape (term, 1, size, size)."""
    size = sum(matrix.shape[-1] for matrix in matrices)
    stacked, start = np.zeros((len(matrices[0]), 1, size, size)), 0
    for matrix in matrices:
        span = slice(start, start + matrix.shape[-1])
        stacked[:, 0, span, span], start = matrix, span.stop
    return stacked
