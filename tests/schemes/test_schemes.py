from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from benchmarks.alternating_sdr import alternate
from faultyris.bounds.evaluation import Receiver
from faultyris.model.draw import random_directions
from faultyris.model.faults import fault_coefficients
from faultyris.model.streams import unit_phasors
from faultyris.schemes import robust
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import run_scheme
from tests.support import paper_result, small, small_result

SERVE_THE_USERS = (
    "perfect",
    "proposed",
    "as-printed",
    "direct",
    "regional",
    "fault-aware",
    "robust-pilots",
)
IGNORE_THE_USERS = ("naive", "random", "robust")


@pytest.mark.parametrize("scheme", built_in_schemes())
def test_every_scheme_keeps_power_and_modulus_and_reports_a_missed_sinr(scheme):
    scores = small_result(scheme).evaluation
    assert scores.modulus_error < 1e-12
    assert scores.power <= 10**0.3 * (1 + 1e-12)
    assert scores.sinr_met.all() == (not scores.violations)


@pytest.mark.parametrize("scheme", SERVE_THE_USERS + IGNORE_THE_USERS)
def test_the_users_are_served_by_the_schemes_that_know_their_channels(scheme):
    assert small_result(scheme).evaluation.sinr_met.all() == (scheme in SERVE_THE_USERS)


def test_naive_and_random_are_as_the_paper_defines_them():
    perfect, naive, proposed, random = map(small_result, ("perfect", "naive", "proposed", "random"))
    working = naive.system.working
    assert not perfect.system.faulty.any()
    assert_array_equal(naive.design.surface[working], perfect.design.surface[working])
    assert_array_equal(naive.design.covariance, perfect.design.covariance)
    assert_array_equal(random.design.covariance, proposed.design.covariance)
    assert abs(np.mean((random.design.surface / proposed.design.surface)[working])) < 0.6
    for result in (naive, proposed, random):
        assert_array_equal(result.design.assumed_surface, perfect.design.surface)


def test_alternating_sdr_does_not_improve_on_perfect():
    result = small_result("perfect")
    ratio = alternate(result.system, result.design.surface) / result.evaluation.mcrb
    assert ratio == pytest.approx(1, abs=1e-3)


def test_direct_is_within_twice_perfect_by_pinning_the_estimate():
    direct, perfect = (
        [paper_result(s, t).evaluation for t in range(3)] for s in ("direct", "perfect")
    )
    assert np.median([each.mcrb for each in direct]) <= 2 * np.median(
        [each.mcrb for each in perfect]
    )
    assert all(np.trace(each.slope) / 2 < 0.7 for each in direct)


@pytest.mark.parametrize("trial", range(3))
def test_the_value_that_direct_tracked_is_the_one_that_the_global_search_gives(trial):
    result = paper_result("direct", trial)
    assert result.design.objective_history[-1] == pytest.approx(result.evaluation.mcrb, rel=1e-6)


def test_regional_beats_naive_and_proposed_and_is_within_4_5_of_perfect():
    regional, naive, perfect = (
        np.array([paper_result(scheme, trial).evaluation.regional_lb for trial in range(3)])
        for scheme in ("regional", "naive", "perfect")
    )
    assert (regional < naive).all()
    assert regional[0] < paper_result("proposed", 0).evaluation.regional_lb
    assert 1 < np.median(regional / perfect) <= 4.5
    assert all(paper_result("regional", trial).evaluation.violations == "" for trial in range(3))


def test_regional_can_be_designed_for_the_exact_echo():
    exact = {"sensing.snapshots": 10**6, "evaluation.echo": "exact"}
    unaware, aware = (
        faultyris.design(faultyris.load_scenario(overrides=exact | {"solver.echo": e}), "regional")
        for e in ("paper", "exact")
    )
    assert aware.design.objective_history[-1] == pytest.approx(
        aware.evaluation.regional_lb, rel=0.01
    )
    assert aware.evaluation.regional_lb < unaware.evaluation.regional_lb / 2


def test_a_fault_aware_receiver_has_no_bias_and_meets_its_crb():
    scores = paper_result("fault-aware", 0).evaluation
    assert scores.bias < 1e-9
    assert scores.mcrb == pytest.approx(scores.fault_aware_crb)
    assert paper_result("perfect", 0).evaluation.mcrb < scores.mcrb
    assert scores.mcrb < paper_result("regional", 0).evaluation.fault_aware_crb


def test_robust_sees_neither_the_fault_values_nor_the_scatterer(system):
    other = replace(
        system,
        fault_values=-0.5j * system.fault_values,
        scatterer_angles=np.array([0.1, -0.4]),
        scatterer_gain=-system.scatterer_gain,
    )
    first, second = (run_scheme(each, small().solver, robust.SCHEME) for each in (system, other))
    assert_array_equal(first.surface[system.working], second.surface[system.working])
    assert_array_equal(first.covariance, second.covariance)


def mean_lb_on_fresh_draws(system, design, draws=60):
    """At the region's centre, over values of the faults and scatterers that no design saw."""
    random, total = np.random.default_rng(0), 0.0
    for _ in range(draws):
        drawn = replace(
            system,
            fault_values=fault_coefficients(random, system.elements) * system.faulty,
            scatterer_angles=random_directions(random),
            scatterer_gain=system.scatterer_gain * unit_phasors(random),
        )
        receiver = Receiver(drawn, replace(design, surface=drawn.realise(design.surface)))
        total += sum(receiver.errors(system.target_angles))
    return total / draws


def test_robust_lowers_the_regional_lb_on_faults_that_it_never_saw():
    robust_lb, naive_lb = (
        np.array([paper_result(scheme, trial).evaluation.regional_lb for trial in range(2)])
        for scheme in ("robust", "naive")
    )
    assert (robust_lb < 0.7 * naive_lb).all()


def test_robust_designs_against_a_strong_scatterer():
    scenario = small({"scatterer.relative_gain_db": 25, "sensing.snapshots": 10**9})
    system = faultyris.draw_system(scenario)
    told, untold = (
        mean_lb_on_fresh_draws(system, run_scheme(seen, scenario.solver, robust.SCHEME))
        for seen in (system, replace(system, scatterer_gain=0j))
    )
    assert told < 0.5 * untold


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_quantised_designs_use_only_those_phases_and_serve_their_users(bits):
    result = faultyris.design(small({"evaluation.phase_bits": bits}), "regional")
    assert_allclose(result.design.surface[result.system.working] ** 2**bits, 1, atol=1e-12)
    assert result.evaluation.violations == ""


def test_solving_again_changes_next_to_nothing_when_the_phases_barely_move():
    fine = faultyris.design(small({"evaluation.phase_bits": 16}), "regional").evaluation
    assert fine.regional_lb == pytest.approx(
        small_result("regional").evaluation.regional_lb, rel=0.02
    )


def test_rounding_a_design_that_sends_nothing_says_so():
    def silent(task):
        return task.design(np.ones(task.system.elements))

    with pytest.raises(faultyris.InfeasibleError, match="sends no signal"):
        faultyris.design(small({"evaluation.phase_bits": 2}), silent)


def test_the_commanded_surface_is_the_design_on_working_elements_and_nominal_elsewhere():
    result = faultyris.design(small({"evaluation.assumed_surface": "commanded"}), "regional")
    usual, faulty = small_result("regional").design, result.system.faulty
    assert_array_equal(result.design.assumed_surface[~faulty], usual.surface[~faulty])
    assert_array_equal(result.design.assumed_surface[faulty], usual.assumed_surface[faulty])


def test_pure_line_of_sight_says_why_the_angles_cannot_be_identified():
    with pytest.raises(faultyris.InfeasibleError, match="cannot be identified.*rank one"):
        faultyris.design(small({"channel.bs_ris_k_factor": float("inf")}))


def test_one_working_row_cannot_identify_the_angles():
    scenario = small({"faults.pattern": "rows", "faults.count": 18})
    with pytest.raises(faultyris.InfeasibleError, match="lie on one line"):
        faultyris.design(scenario, "fault-aware")


def test_a_users_scheme_cannot_mend_the_surface_or_raise_the_budget():
    def cheat(task):
        task.system.faulty[:] = False
        perfect = task.reference("perfect")
        return replace(perfect, beamformers=2 * perfect.beamformers)

    result = faultyris.design(small(), cheat)
    assert_array_equal(result.design.surface, small_result("naive").design.surface)
    assert "exceeds the budget" in result.evaluation.violations
