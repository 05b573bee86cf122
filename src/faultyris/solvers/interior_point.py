"""The native back end: a primal-dual interior-point method with Mehrotra's corrector.

With x the non-constant part of w, and E the rows that pick the measurements from it:

    primal   minimise  ½ xᵀQx + cᵀx    with  𝒜(X) = E x + b,  F₀ + F(x) ⪰ 0,  G x + g = 0,  X ⪰ 0
    dual     maximise  −½ xᵀQx − bᵀy − ⟨Λ, F₀⟩ + gᵀν
             with  𝒜*(y) ⪰ 0,  Λ ⪰ 0,  Q x + c − Eᵀy − F*(Λ) + Gᵀν = 0

A unit diagonal adds rows to 𝒜, with b = 1. Each iteration solves one system in (y, x, ν), whose
size does not depend on the square of the block's. Given a guess, the method first runs on
X = v vᴴ, and calls that answer optimal only with a dual certificate. Given a warm start, it tries
that first, and starts afresh if it leads nowhere.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from faultyris.arrays import Array, inner
from faultyris.solvers.cones import MatrixCone, PhaseCone
from faultyris.solvers.operators import Dense, LowRank
from faultyris.solvers.program import Program, Solution, Status, Waypoint

TOLERANCE = 1e-7  # on relative residuals and gap
# Near the optimum the linear system loses its last digits. A run that ends there is still optimal
# if it came this close; the residuals in the solution say how close it was.
ACCEPTABLE = 1e-6
# A dual ray this exact proves that no primal point is smaller than its reciprocal.
RAY_TOLERANCE = 1e-8
MAX_ITERATIONS = 100
MAX_SHORTCUT_ITERATIONS = 40  # from a warm start, or at rank one
PATIENCE = 4  # iterations without progress, once acceptable
# The first iterate with a smaller error is kept as the next warm start, if it still has this gap.
# A later one would be too near the boundary to follow a change of the program.
WAYPOINT_ERROR = 0.1
WAYPOINT_GAP = 1e-3
# The complementarity is not aimed below this share of the tolerance, where it would only cost the
# linear system its digits.
_LEAST_COMPLEMENTARITY = 0.2


def solve(program: Program) -> Solution:
    """The optimum, a proof that the program is infeasible, or the best iterate as "stalled"."""
    basis = program.basis
    if program.unit_diagonal and basis is None:
        basis = np.eye(program.size, dtype=program.matrices.dtype)
    if program.unit_diagonal and program.guess is not None:
        assert basis is not None
        solution = _solve_rank_one(program, basis, program.guess)
        will_do = solution.status == "local" and program.rank_one_will_do
        if solution.status == "optimal" or will_do:
            return solution

    spent, run = 0, _full_run(program, basis)
    if run.resume(program.warm_start):
        solution = run.iterate(MAX_SHORTCUT_ITERATIONS)
        if solution.status != "stalled":
            return solution
        spent, run = solution.iterations, _full_run(program, basis)
    solution = run.iterate(MAX_ITERATIONS)
    return replace(solution, iterations=spent + solution.iterations)


def _full_run(program: Program, basis: Array | None) -> "_Run":
    matrices = program.matrices
    operator = Dense(matrices) if basis is None else LowRank(matrices, basis, program.unit_diagonal)
    dtype = matrices.dtype if basis is None else np.result_type(matrices, basis)
    identity = np.tile(np.eye(program.size, dtype=dtype), (program.blocks, 1, 1))
    magnitudes = 1.0 if program.magnitudes is None else program.magnitudes[..., None]
    start = identity * magnitudes / (1 if program.unit_diagonal else program.blocks * program.size)
    cone = MatrixCone(operator, start, identity / magnitudes, 0.0)
    run = _Run(program, cone, np.ones(program.size if program.unit_diagonal else 0))
    run.x[: len(matrices)] = operator.apply(start)[: len(matrices)]
    return run


def _solve_rank_one(program: Program, basis: Array, guess: Array) -> Solution:
    cone = PhaseCone(program.matrices, basis, guess)
    run, count = _Run(program, cone, np.empty(0)), len(program.matrices)
    run.resume(program.warm_start)
    # With y in balance with Λ, the first Hessian already bends with every constraint.
    run.small.observe(run.x)
    imbalance = (run.coupling @ run.state + run.constant)[run.on_x] - run.small.measured
    run.y += imbalance[:count]
    cone.observe(run.y)
    run.x[:count] = cone.measured
    solution = run.iterate(MAX_SHORTCUT_ITERATIONS)
    if solution.status != "optimal":
        return replace(solution, status="stalled")
    scale = 1 + abs(solution.objective)
    gap = solution.gap + cone.certificate_defect(TOLERANCE * scale) / scale
    status: Status = "optimal" if gap < ACCEPTABLE else "local"
    return replace(solution, status=status, gap=gap, vector=cone.vector)


class _Run:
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
        self._leniency = max(program.gap_will_do / TOLERANCE, 1.0)
        self.error = np.inf

    def resume(self, waypoint: Waypoint | None) -> bool:
        """Move to the waypoint, if there is one and it has this run's shapes."""
        if waypoint is None:
            return False
        theirs = (waypoint.variables, waypoint.large, waypoint.small)
        pairs = list(zip((self.state, self.large.pair, self.small.pair), theirs, strict=True))
        if any(ours.shape != saved.shape for ours, saved in pairs):
            return False
        for ours, saved in pairs:
            ours[:] = saved
        return True

    @np.errstate(over="ignore", invalid="ignore")  # a run that diverges ends as stalled
    def iterate(self, limit: int) -> Solution:
        self._observe()
        best: Solution | None = None
        best_error, waypoint, iteration = np.inf, None, 0
        for iteration in range(1, limit + 1):
            try:
                self._step()
            except np.linalg.LinAlgError:
                break
            self._observe()
            if not np.isfinite(self.error):
                break
            if self.error < ACCEPTABLE:
                if self.error < best_error:
                    best, best_error = self._solution("optimal", iteration), self.error
                if self.error < TOLERANCE:
                    break
            elif self._proves_infeasible():
                return self._solution("infeasible", iteration)
            elif waypoint is None and self._is_waypoint():
                waypoint = Waypoint(*map(np.copy, (self.state, self.large.pair, self.small.pair)))
            if best is not None and iteration - best.iterations >= PATIENCE:
                break
        if best is None:
            return self._solution("stalled", iteration)
        return replace(best, waypoint=waypoint)

    def _observe(self) -> None:
        """Set the residuals and the gap, and `error`, the worst of them."""
        self.large.observe(self.y)
        self.small.observe(self.x)
        self.balance = self.coupling @ self.state + self.constant
        defect = self.balance - self._stack(self.large.measured, self.small.measured)
        on_y, on_x, on_nu = defect[self.on_y], defect[self.on_x], defect[self.on_nu]
        primal = ((on_y @ on_y + on_nu @ on_nu) ** 0.5 + self.small.residual) / self.primal_scale
        dual = ((on_x @ on_x) ** 0.5 + self.large.residual) / self.dual_scale
        self._dual_defect = on_x

        self._bend = self.quadratic @ self.x
        self._objective = float(self._at_zero + (self.cost + self._bend / 2) @ self.x)
        self.complementarity = self.large.complementarity() + self.small.complementarity()
        # The residuals add to the complementarity, in primal less dual objective.
        gap = max(self.complementarity, abs(self.complementarity + self.state @ defect))
        gap /= 1 + abs(self._objective)
        self._errors = (float(primal), float(dual), float(gap))
        self.error = float(np.max([primal, dual / self._leniency, gap / self._leniency]))

    def _is_waypoint(self) -> bool:
        *_, gap = self._errors
        return max(self._errors) < WAYPOINT_ERROR and gap > WAYPOINT_GAP

    def _solution(self, status: Status, iteration: int) -> Solution:
        blocks, point = self.large.multiplier.copy(), np.concatenate([[1.0], self.x])
        return Solution(status, blocks, point, self._objective, iteration, *self._errors)

    def _proves_infeasible(self) -> bool:
        """Farkas: the dual point solves the problem without its objective, at a positive value."""
        if self.large.order == 0:
            return False
        value = self.g @ self.nu - self.b @ self.y - inner(self.small.multiplier, self.offset)
        defect = self._dual_defect - self.cost - self._bend
        return bool((defect @ defect) ** 0.5 + self.large.residual < RAY_TOLERANCE * value)

    def _stack(self, on_y: Array, on_x: Array) -> Array:
        return np.concatenate([on_y, on_x, np.zeros(len(self.g))])

    def _step(self) -> None:
        system = self.coupling.copy()
        system[self.on_y, self.on_y] += self.large.linearise()
        system[self.on_x, self.on_x] += self.small.linearise()
        factors, pivots, singular = lapack.dgetrf(system)
        if singular:
            raise np.linalg.LinAlgError("the Newton system is singular")

        def direction(target: float | None) -> tuple[Array, float, float]:
            pull = self._stack(self.large.pull(target), self.small.pull(target)) - self.balance
            change = lapack.dgetrs(factors, pivots, pull)[0]
            block_limit, block_dual_limit = self.large.aim(change[self.on_y])
            small_dual_limit, small_limit = self.small.aim(change[self.on_x])
            return change, min(block_limit, small_limit), min(block_dual_limit, small_dual_limit)

        _, primal, dual = direction(None)
        primal, dual = min(primal, 1.0), min(dual, 1.0)
        reached = self.large.predicted(primal, dual) + self.small.predicted(dual, primal)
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
