"""Our solver against closed forms, and against Clarabel and SCS on seeded random programs."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from faultyris.arrays import hermitian_part
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.solvers import interior_point
from faultyris.solvers.backends import get_backend, warm_started
from faultyris.solvers.program import Program, symmetric


def random_program(seed, unit_diagonal, loosened=1.0):
    """Feasible at a known point if `loosened` is positive, and infeasible if far below zero."""
    random, count = np.random.default_rng(seed), 7
    if unit_diagonal:
        matrices = hermitian_part(complex_normal(random, count, 1, 4, 4))
        basis = complex_normal(random, 8, 4 + 3) / 4
        program = Program(matrices, 3, True, basis, diagonals=random.standard_normal((count, 3)))
        inside = np.eye(8)[None]
    else:
        matrices = hermitian_part(complex_normal(random, count, 3, 4, 4))
        matrices[0] = np.eye(4)
        program, inside = Program(matrices, 3), np.tile(np.eye(4) / 24, (3, 1, 1))
    moved = program.traces - program.constant(program.traces_of(inside))
    if not unit_diagonal:
        program.require_nonnegative(program.constant(0.5) - moved[:, 0])
    program.require_zero(moved[:, 1])
    block = symmetric(moved[:, 2:5]) + program.constant(loosened * np.eye(2))
    border = program.constant(np.eye(2))
    program.require_psd(np.block([[symmetric(program.variables), border], [border, block]]))
    squares = program.variables if seed % 2 else None
    program.minimise(moved[:, 5] + program.variables @ [1, 0, 1], squares)
    return program


@pytest.mark.parametrize("unit_diagonal", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_clarabels_and_the_point_is_feasible(seed, unit_diagonal):
    pytest.importorskip("cvxpy")
    program = random_program(seed, unit_diagonal)
    ours, theirs = interior_point.solve(program), get_backend("clarabel")(program)
    assert (ours.status, theirs.status) == ("optimal", "optimal")
    assert ours.objective == pytest.approx(theirs.objective, abs=2e-6, rel=2e-6)
    assert max(ours.primal_residual, ours.dual_residual, ours.gap) < 1e-6
    assert_allclose(program.traces_of(ours.blocks), ours.value(program.traces), atol=1e-7)
    matrices = [*ours.blocks, *map(ours.value, program.inequalities)]
    assert min(np.linalg.eigvalsh(matrix)[0] for matrix in matrices) > -1e-7


@pytest.mark.parametrize("unit_diagonal", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_infeasible_programs_are_called_infeasible_by_both(seed, unit_diagonal):
    pytest.importorskip("cvxpy")
    program = random_program(seed, unit_diagonal, loosened=-30.0)
    assert get_backend("scs")(program).status == "infeasible"  # Clarabel stalls on half of them
    assert interior_point.solve(program).status == "infeasible"


def test_running_out_of_iterations_is_stalled_and_not_infeasible(monkeypatch):
    monkeypatch.setattr(interior_point, "MAX_ITERATIONS", 2)
    solution = interior_point.solve(random_program(0, False))
    assert solution.status == "stalled"
    assert solution.gap > 1e-4


def test_the_max_cut_relaxation_of_a_pentagon_has_its_closed_form():
    adjacent = np.roll(np.eye(5), 1, axis=0)
    program = Program(((2 * np.eye(5) - adjacent - adjacent.T) / 4)[None, None], unit_diagonal=True)
    program.minimise(-program.traces[:, 0])
    assert -interior_point.solve(program).objective == pytest.approx(
        (25 + 5 * 5**0.5) / 8, rel=1e-7
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_rank_one_answer_is_kept_only_where_it_solves_the_full_program(seed):
    random = np.random.default_rng(seed)
    guess, rough = unit_phasors(random, 30), hermitian_part(complex_normal(random, 30, 30)) / 30
    matrices = np.array([np.outer(guess, guess.conj()) / 30**2, rough])[:, None]
    certified = []
    for pull in (100.0, 0.0):  # the relaxation is tight for the first, and not for the second
        program = Program(matrices, unit_diagonal=True, guess=guess)
        program.minimise(program.traces @ [-pull, 1])
        full = replace(program, guess=None)
        full.minimise(program.linear)
        fast, slow = interior_point.solve(program), interior_point.solve(full)
        assert fast.objective == pytest.approx(slow.objective, rel=1e-6)
        certified.append(fast.vector is not None)
    assert certified == [True, False]


def test_an_unproved_rank_one_answer_is_called_local_and_given_only_on_request():
    random = np.random.default_rng(0)
    guess, rough = unit_phasors(random, 30), hermitian_part(complex_normal(random, 30, 30)) / 30
    program = Program(rough[None, None], unit_diagonal=True, guess=guess)
    program.minimise(program.traces[:, 0])
    relaxed = interior_point.solve(program)
    program.accept_local = True
    local = interior_point.solve(program)
    assert (relaxed.status, local.status) == ("optimal", "local")
    assert np.vdot(local.vector, rough @ local.vector).real == pytest.approx(local.objective)
    assert relaxed.objective < local.objective < np.vdot(guess, rough @ guess).real


@pytest.mark.parametrize("unit_diagonal", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_warm_start_reaches_the_same_optimum_sooner(seed, unit_diagonal):
    solve = warm_started(interior_point.solve)
    solve(random_program(seed, unit_diagonal))
    warm = solve(random_program(seed, unit_diagonal, loosened=1.02))
    cold = interior_point.solve(random_program(seed, unit_diagonal, loosened=1.02))
    assert warm.objective == pytest.approx(cold.objective, abs=2e-6)
    assert warm.iterations < cold.iterations


@pytest.mark.parametrize("seed", range(4))
def test_a_warm_start_from_an_unrelated_program_changes_no_answer(seed):
    solve = warm_started(interior_point.solve)
    solve(random_program(seed + 10, False))
    cold = interior_point.solve(random_program(seed, False))
    assert solve(random_program(seed, False)).objective == pytest.approx(cold.objective, abs=2e-6)
    assert solve(random_program(seed, False, loosened=-30.0)).status == "infeasible"


def test_a_wider_gap_ends_sooner_at_a_point_that_is_still_feasible():
    program = random_program(0, False)
    exact = interior_point.solve(program)
    program.gap_tolerance = 1e-2
    rough = interior_point.solve(program)
    assert rough.iterations < exact.iterations
    assert 0 < rough.objective - exact.objective < 1e-2 * (1 + abs(rough.objective))
    assert_allclose(program.traces_of(rough.blocks), rough.value(program.traces), atol=1e-6)
