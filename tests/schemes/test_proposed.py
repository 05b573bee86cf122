"""Whole runs of Algorithm 3: what they reach, and what they say about how they ended."""

import logging
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import faultyris
from faultyris import progress
from faultyris.bounds.evaluation import Receiver
from faultyris.errors import SolverError
from faultyris.model.beampattern import beampattern
from faultyris.model.communication import check_feasibility
from faultyris.schemes import as_printed, direct, naive, perfect, proposed
from faultyris.schemes.bcd import iterate, rounds, start
from faultyris.solvers.interior_point import solve
from tests.support import SMALL

TRIALS = range(3)


@cache
def nominal(trial, room):
    scenario = faultyris.load_scenario(overrides=dict(room) | {"faults.count": 0})
    return perfect.design(faultyris.Task(faultyris.draw_system(scenario, trial), None, None))


def task_for(changes, trial=0):
    """The fault-free design is shared by all tasks that differ only in faults, T or solver."""
    same = ("faults.", "solver.", "sensing.snapshots")
    room = tuple(item for item in changes.items() if not item[0].startswith(same))
    scenario = faultyris.load_scenario(overrides=changes)
    system = faultyris.draw_system(scenario, trial)
    return faultyris.Task(system, scenario.solver, lambda name: nominal(trial, room))


@cache
def with_faults(count, trial):
    task = task_for({"faults.count": count}, trial)
    return task, proposed.design(task)


def mcrb(task, design):
    return Receiver(task.system, design).errors(task.system.target_angles)[0]


def fall_of_gain(task, design):
    ideal = beampattern(task.system.without_faults(), task.reference("perfect"))
    return ideal.gain_at_target / beampattern(task.system, design).gain_at_target


def stalled(program):
    return replace(solve(program), status="stalled")


@pytest.mark.parametrize("trial", TRIALS)
@pytest.mark.parametrize(("faults", "greatest_fall"), [(40, 2), (80, 6)])
def test_the_beam_points_at_the_target_and_keeps_its_gain(faults, greatest_fall, trial):
    task, design = with_faults(faults, trial)
    peak = beampattern(task.system, design).peak_angles
    assert np.degrees(np.linalg.norm(peak - task.system.target_angles)) < 2
    assert fall_of_gain(task, design) < greatest_fall
    assert check_feasibility(task.system, design).violations == ()


@pytest.mark.parametrize("faults", [40, 80])
def test_the_two_sdp_steps_come_within_a_tenth_of_gradient_descent(faults):
    runs = [with_faults(faults, trial) for trial in TRIALS]
    ratios = [mcrb(task, design) / mcrb(task, direct.design(task)) for task, design in runs]
    assert np.median(ratios) < 1.1
    for task, design in runs:
        assert design.mcrb_history[-1] == pytest.approx(mcrb(task, design))
        assert design.mcrb_history[-1] < 0.9 * mcrb(task, naive.design(task))


def test_every_step_is_accepted_and_the_rounds_gain(caplog):
    with caplog.at_level(logging.INFO, rounds.logger.name):
        design = proposed.design(task_for({"faults.count": 60}))
    assert caplog.messages == []
    assert design.stop_reason == "converged"
    assert design.mcrb_history[-1] < 0.7 * design.mcrb_history[0]


def test_the_bias_stays_that_of_the_start():
    task, design = with_faults(40, 0)
    first = next(start.served_starts(task, start.naive_iterate(task).search))
    angles, _ = Receiver(task.system, design).pseudo_true(task.system.target_angles)
    assert angles == pytest.approx(first.angles, abs=5e-4)


def test_the_papers_start_loses_the_beam():
    task = task_for({"solver.start": "paper", "solver.max_rounds": 1})
    assert fall_of_gain(task, proposed.design(task)) > 10 * fall_of_gain(*with_faults(40, 0))


@pytest.mark.parametrize("trial", TRIALS)
def test_the_number_of_snapshots_only_scales_the_result(trial):
    longer = proposed.design(task_for({"faults.count": 80, "sensing.snapshots": 12345}, trial))
    expected = with_faults(80, trial)[1].mcrb_history[-1] * 100 / 12345
    assert longer.mcrb_history[-1] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("faults", "several"), [(40, False), (145, True)])
def test_further_starts_are_tried_only_while_naive_is_ahead(monkeypatch, faults, several):
    runs, task = [], task_for({"faults.count": faults, "solver.max_rounds": 1})
    monkeypatch.setattr(
        proposed, "alternate", lambda *given: runs.append(rounds.alternate(*given)) or runs[-1]
    )
    design = proposed.design(task)
    assert (len(runs) > 1) == several
    assert design.mcrb_history[-1] == min(start.ranking_key(run.last) for run in runs)[1]


def test_a_start_on_a_far_peak_ranks_last_whatever_its_mcrb():
    near = start.naive_iterate(task_for({}))
    quieter = replace(near.system, sensing_noise=near.system.sensing_noise * 1e-20)
    far = replace(near, system=quieter, angles=near.angles + np.radians([0, 20]))
    assert far.mcrb < near.mcrb
    assert start.ranking_key(near) < start.ranking_key(far)


@pytest.mark.parametrize("scheme", [proposed, as_printed])
def test_a_run_that_is_cut_short_says_iteration_limit(scheme):
    design = scheme.design(task_for(SMALL | {"solver.max_rounds": 1}))
    assert design.stop_reason == "iteration limit"


def test_a_run_whose_steps_are_refused_says_no_step_accepted(monkeypatch):
    monkeypatch.setattr(iterate, "MAX_ANGLE_JUMP", -1.0)
    design = proposed.design(task_for(SMALL))
    assert design.stop_reason == "no step accepted"
    assert len(design.mcrb_history) == 1


@pytest.mark.parametrize("scheme", [proposed, as_printed])
@pytest.mark.parametrize("phases_fail", [False, True])
def test_a_run_that_loses_one_of_its_steps_to_the_solver_says_so(monkeypatch, scheme, phases_fail):
    solved = []

    def failing(program):
        solved.append(program)
        fails = program.unit_diagonal == phases_fail and len(solved) > 1 and program.scalars
        return stalled(program) if fails else solve(program)

    monkeypatch.setattr(scheme, "get_backend", lambda name: failing)
    assert scheme.design(task_for(SMALL)).stop_reason == "solver failed"


@pytest.mark.parametrize("scheme", [proposed, as_printed])
@pytest.mark.parametrize("first", ["served", "paper"])
def test_a_back_end_that_solves_nothing_gives_no_result(monkeypatch, scheme, first):
    monkeypatch.setattr(scheme, "get_backend", lambda name: stalled)
    with pytest.raises(SolverError, match=r"^solver failed"):
        scheme.design(task_for(SMALL | {"solver.start": first}))


def singular(program):
    raise np.linalg.LinAlgError("Singular matrix")


def not_a_number(program):
    solution = solve(program)
    return replace(solution, blocks=solution.blocks * np.nan)


@pytest.mark.parametrize("scheme", [proposed, as_printed])
@pytest.mark.parametrize("failure", [stalled, singular, not_a_number])
@pytest.mark.parametrize("limit", [2, 30])
def test_a_failure_in_a_later_round_keeps_the_last_checked_design(
    monkeypatch, limit, failure, scheme
):
    monkeypatch.setattr(proposed, "MAX_STARTS", 1)
    after_one = scheme.design(task_for(SMALL | {"solver.max_rounds": 1}))
    begun = []
    monkeypatch.setattr(
        progress, "report", lambda what, n, _: begun.append(n * (what == "Algorithm 3"))
    )
    monkeypatch.setattr(
        scheme, "get_backend", lambda name: lambda p: (failure if any(begun) else solve)(p)
    )
    design = scheme.design(task_for(SMALL | {"solver.max_rounds": limit}))
    assert design.stop_reason == "solver failed"
    assert (design.surface == after_one.surface).all()
    assert (design.mcrb_history == after_one.mcrb_history).all()


def test_a_run_whose_sdps_are_all_too_hard_keeps_its_start_and_says_so():
    task = task_for(SMALL | {"solver.max_rounds": 1})
    design = proposed.design(task, lambda p: stalled(p) if p.scalars else solve(p))
    assert (design.stop_reason, len(design.mcrb_history)) == ("solver failed", 1)
    assert check_feasibility(task.system, design).violations == ()


@pytest.mark.parametrize("seed", range(4))
def test_rounding_does_not_decide_whether_a_target_at_endfire_gets_a_design(seed):
    task = task_for(SMALL | {"target.position_m": (0.001, 60, 5), "solver.max_rounds": 2})
    channel = task.system.bs_ris_channel
    nudged = channel * (1 + 1e-15 * np.random.default_rng(seed).standard_normal(channel.shape))
    task = replace(task, system=replace(task.system, bs_ris_channel=nudged))
    assert check_feasibility(task.system, proposed.design(task)).violations == ()


@pytest.mark.parametrize("scheme", [proposed, as_printed])
def test_with_no_faults_there_is_nothing_to_do(scheme):
    task = task_for(SMALL | {"faults.count": 0})
    design = scheme.design(task)
    assert design.stop_reason == "no faults"
    assert (design.surface == task.reference("perfect").surface).all()


def test_as_printed_lowers_its_own_objective_and_raises_the_real_mcrb():
    task = task_for({"solver.max_rounds": 6})
    design = as_printed.design(task)
    assert design.objective_history[-1] < task.reference("perfect").objective_history[-1]
    assert mcrb(task, design) > 2 * mcrb(task, naive.design(task))


@pytest.mark.parametrize("first", ["served", "paper"])
@pytest.mark.parametrize(
    "changes",
    [
        {"faults.count": 1},
        {"faults.count": 23},
        {"users.count": 0},
        {"users.count": 1},
        {"users.sinr_threshold_db": -30},
        {"users.noise_dbm": -76},
        {"target.position_m": (0.001, 60, 5)},
    ],
)
def test_proposed_is_feasible_at_the_edges(changes, first):
    task = task_for(SMALL | changes | {"solver.start": first, "solver.max_rounds": 4})
    design = proposed.design(task)
    assert check_feasibility(task.system, design).violations == ()
    assert design.mcrb_history[-1] == pytest.approx(mcrb(task, design))
