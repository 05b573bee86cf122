"""QICS, CVXOPT and SDPA, called directly on a program in the form that suits them best.

That form is: minimise ⟨C, X⟩ with ⟨A_i, X⟩ = b_i and X ⪰ 0. The free variables are eliminated, and
the rows are rotated so that as few as possible touch the large blocks. Only the solver is timed.
"""

import contextlib
import io
import time
import warnings
from dataclasses import dataclass
from types import SimpleNamespace
from unittest.mock import patch

import cvxopt
import numpy as np
import qics
import scipy.linalg
import scipy.sparse
import sdpap

from benchmarks.common import timed
from faultyris.arrays import adjoint

TOLERANCE = 1e-7


@dataclass
class StandardForm:
    #: For each block, the objective's matrix and then each constraint's, as (1 + row, size, size).
    blocks: list
    right: np.ndarray
    offset: float


def standard_form(program):
    count, linear = len(program.matrices), np.append(program.linear, 0.0)
    cones = [np.concatenate([m, np.zeros_like(m[:1])]) for m in program.inequalities]
    if program.squares.size:  # ‖q‖² ≤ e, with e as one more free variable
        q = np.linalg.qr(program.squares.T, mode="r")
        q = q[np.abs(q).max(axis=1) > 1e-12].T
        arrow = np.zeros((program.terms + 1, q.shape[1] + 1, q.shape[1] + 1))
        arrow[0, 1:, 1:], arrow[-1, 0, 0], linear[-1] = np.eye(q.shape[1]), 1, 1
        arrow[:-1, 0, 1:] = arrow[:-1, 1:, 0] = q
        cones.append(arrow)

    # Each row is a combination of (1, t, z) and of the slack blocks' entries that must vanish.
    entries = [
        (k, i, j)
        for k, m in enumerate(cones)
        for i, j in zip(*np.triu_indices(len(m[0])), strict=True)
    ]
    on_w = [cones[k][:, i, j] for k, i, j in entries] + [
        np.append(r, 0) for r in program.equalities
    ]
    rows = np.hstack([on_w, -np.eye(len(on_w), len(entries))])
    objective = np.append(linear, np.zeros(len(entries)))
    free = slice(1 + count, program.terms + 1)
    objective -= np.linalg.lstsq(rows[:, free].T, objective[free])[0] @ rows
    rows = scipy.linalg.null_space(rows[:, free].T).T @ rows
    rows = np.linalg.qr(rows[:, 1 : 1 + count], mode="complete")[0].T @ rows
    rows = np.vstack([objective, np.where(np.abs(rows) > 1e-13, rows, 0)])

    full = program.full_matrices()
    large = list(np.tensordot(rows[:, 1 : 1 + count], full, axes=1).swapaxes(0, 1))
    small = [np.zeros((len(rows), *m.shape[1:])) for m in cones]
    for column, (k, i, j) in zip(rows[:, program.terms + 1 :].T, entries, strict=True):
        small[k][:, i, j] += column / 2
        small[k][:, j, i] += column / 2
    right = -rows[1:, 0]
    if program.unit_diagonal:
        eye = np.eye(program.size)
        large = [np.concatenate([large[0], eye[:, :, None] * eye[:, None, :]])]
        small = [np.concatenate([m, np.zeros((program.size, *m.shape[1:]))]) for m in small]
        right = np.append(right, np.ones(program.size))
    return StandardForm([(m + adjoint(m)) / 2 for m in large] + small, right, rows[0, 0])


def _real(block):
    if not np.iscomplexobj(block):
        return block
    return np.block([[block.real, -block.imag], [block.imag, block.real]]) / 2


def _sparse_rows(blocks):
    flat = [np.ascontiguousarray(block).reshape(len(block), -1).view(float) for block in blocks]
    return scipy.sparse.hstack([scipy.sparse.csr_matrix(rows) for rows in flat], format="csr")


def solve_qics(form):
    rows = _sparse_rows(form.blocks)
    cones = [qics.cones.PosSemidefinite(b.shape[-1], np.iscomplexobj(b)) for b in form.blocks]

    def solve():
        model = qics.Model(rows[0].toarray().T, rows[1:], form.right[:, None], cones=cones)
        return qics.Solver(model, tol_gap=TOLERANCE, tol_feas=TOLERANCE, verbose=0).solve()

    found, seconds = timed(solve)
    return found["p_obj"] + form.offset, seconds


def solve_sdpa(form):
    blocks = [_real(block) for block in form.blocks]
    rows = _sparse_rows(blocks)
    cone = sdpap.SymCone(s=tuple(block.shape[-1] for block in blocks))
    options = {"print": "no", "numThreads": 1, "epsilonStar": TOLERANCE, "epsilonDash": TOLERANCE}
    problem = (
        rows[1:],
        form.right,
        rows[0].toarray().ravel(),
        cone,
        sdpap.SymCone(f=len(form.right)),
    )
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.redirect_stdout(io.StringIO()),
        patch("sdpap.sdpap.time", SimpleNamespace(time=time.process_time)),  # not the wall clock
    ):
        *_, timing, info = sdpap.solve(*problem, options)
    return info["primalObj"] + form.offset, timing["sdpa"]  # without its wrapper's own checks


def solve_cvxopt(form):
    """As the dual of its own form: maximise bᵀy with C − Σ y_i A_i ⪰ 0."""
    columns, constants = [], []
    for block in map(_real, form.blocks):
        entries = scipy.sparse.coo_matrix(block[1:].reshape(len(block) - 1, -1).T)
        places = (entries.row.tolist(), entries.col.tolist())
        columns.append(cvxopt.spmatrix(entries.data, *places, entries.shape))
        constants.append(cvxopt.matrix(block[0]))
    options = {"show_progress": False, "abstol": TOLERANCE, "reltol": TOLERANCE}
    cost = cvxopt.matrix(-form.right)
    found, seconds = timed(cvxopt.solvers.sdp, cost, Gs=columns, hs=constants, options=options)
    return form.offset - found["primal objective"], seconds


SOLVERS = {"QICS": solve_qics, "SDPA": solve_sdpa, "CVXOPT": solve_cvxopt}
