"""A semidefinite program, stated once for every back end.

    minimise    linear(w) + ‖squares(w)‖²
    over        Hermitian blocks X_b ⪰ 0, optionally with a unit diagonal, and free scalars z
    where       w = (1, t, z)  and  t_j = Σ_b Re tr(A_jb X_b)
    subject to  small real matrices, affine in w, being positive semidefinite or zero.

The large blocks enter only through the few traces t. An *expression* is a plain array whose
first axis runs over w, so that sums, slices, `np.block` and products with constants just work.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from faultyris.arrays import Array, adjoint, hermitian_part, trace

#: "local" is given only to a program that says `accept_local`.
Status = Literal["optimal", "local", "infeasible", "stalled"]


@dataclass(eq=False)
class Program:
    """The data of the program above. Constraints and the objective are added by its methods."""

    #: The Hermitian A, (trace, block, size, size). With a basis, the dense corners of the C.
    matrices: Array
    scalars: int = 0  #: how many free variables z
    unit_diagonal: bool = False  #: for a single block
    #: With a unit diagonal, L in A_j = L C_j Lᴴ, (size, column). None is the identity.
    basis: Array | None = None
    #: If L has more columns than the corners, how each C_j continues on its diagonal: real,
    #: (trace, further column).
    diagonals: Array | None = None
    #: A unit-modulus v for which v vᴴ is near the solution. A back end may ignore it.
    guess: Array | None = None
    #: How large each diagonal entry of X can become, (block, size), where that is far from 1.
    magnitudes: Array | None = None
    #: Accept a local optimum among the X of rank one, where it cannot be proved to be the SDP's.
    accept_local: bool = False
    #: The relative duality gap to stop at, if it is wider than the back end's own.
    gap_tolerance: float = 0.0
    #: From the solution of a similar program. A back end may ignore it.
    warm_start: "WarmStart | None" = None
    inequalities: list[Array] = field(default_factory=list)
    equalities: list[Array] = field(default_factory=list)
    linear: Array = field(init=False)
    squares: Array = field(init=False)

    def __post_init__(self) -> None:
        self.minimise()

    @property
    def terms(self) -> int:
        return 1 + len(self.matrices) + self.scalars

    @property
    def blocks(self) -> int:
        return self.matrices.shape[1]

    @property
    def size(self) -> int:
        return self.matrices.shape[-1] if self.basis is None else len(self.basis)

    @property
    def traces(self) -> Array:
        """The expression t."""
        return np.eye(self.terms)[:, 1 : 1 + len(self.matrices)]

    @property
    def variables(self) -> Array:
        """The expression z."""
        return np.eye(self.terms)[:, 1 + len(self.matrices) :]

    def constant(self, value: Array | float) -> Array:
        return np.multiply.outer(np.eye(self.terms)[0], value)

    def require_psd(self, matrix: Array, scale: Array | None = None) -> None:
        """matrix ⪰ 0, imposed as scaleᵀ · matrix · scale ⪰ 0 to keep it well conditioned."""
        self.inequalities.append(
            hermitian_part(matrix if scale is None else scale.T @ matrix @ scale)
        )

    def require_nonnegative(self, values: Array) -> None:
        self.inequalities += [v[:, None, None] for v in values.reshape(self.terms, -1).T]

    def require_zero(self, values: Array) -> None:
        rows = values.reshape(self.terms, -1).T
        self.equalities += [row / length for row in rows if (length := np.linalg.norm(row))]

    def minimise(self, linear: Array | None = None, squares: Array | None = None) -> None:
        self.linear = np.zeros(self.terms) if linear is None else linear
        self.squares = np.zeros((self.terms, 0)) if squares is None else squares
        self.squares = self.squares.reshape(self.terms, -1)

    def full_matrices(self) -> Array:
        """The A, (trace, block, size, size), whatever form they were given in."""
        if self.basis is None:
            return self.matrices
        first, others = np.split(self.basis, [self.matrices.shape[-1]], axis=1)
        full = first @ self.matrices @ adjoint(first)
        if self.diagonals is not None:
            full += np.array([[others * row @ adjoint(others)] for row in self.diagonals])
        return full

    def traces_of(self, blocks: Array) -> Array:
        """t for given blocks X."""
        return trace(self.full_matrices() @ blocks).real.sum(axis=1)

    def objective(self, point: Array) -> float:
        return float(point @ self.linear + ((point @ self.squares) ** 2).sum())


@dataclass(frozen=True, eq=False)
class WarmStart:
    """An iterate of the native back end: near the optimum, and still well inside the cones."""

    variables: Array  #: (y, x, ν)
    large: Array  #: the blocks and their slacks; empty where X = v vᴴ
    small: Array  #: the small inequalities' multiplier and slack


@dataclass(frozen=True, eq=False)
class Solution:
    """What was found and, apart from it, why the solver stopped."""

    status: Status
    blocks: Array  #: X, (block, size, size)
    point: Array  #: w
    objective: float
    iterations: int
    #: Relative residuals and duality gap; NaN where a back end does not report them.
    primal_residual: float = np.nan
    dual_residual: float = np.nan
    gap: float = np.nan
    #: v, if X = v vᴴ by construction.
    vector: Array | None = None
    #: For the next program of the same shape.
    warm_start: WarmStart | None = None

    def value(self, expression: Array) -> Array:
        return np.tensordot(self.point, expression, axes=1)


def symmetric(entries: Array) -> Array:
    """The 2 × 2 symmetric expression with these three entries."""
    return entries[..., [[0, 1], [1, 2]]]


def parts_of(complex_matrices: Array, parts: Array) -> Array:
    """Hermitian matrices whose traces t give t @ parts = tr(complex_matrices · X).

    Each row of `parts` is one real coordinate of those complex traces; the rows are orthogonal.
    """
    dual = parts.conj() / np.linalg.norm(parts, axis=1, keepdims=True) ** 2
    return hermitian_part(np.tensordot(dual, complex_matrices, axes=1))


def _hermitian_parts(size: int) -> Array:
    units = np.eye(size * size).reshape(size, size, size, size)
    pairs = np.ndindex(size, size)
    parts = [hermitian_part(units[i, j] * (1 if i <= j else 1j)) for i, j in pairs]
    return np.array(parts, dtype=complex).reshape(size * size, -1)


#: The nine real coordinates of a 3 × 3 Hermitian matrix, for `parts_of`.
HERMITIAN_3 = _hermitian_parts(3)
