"""`design` and `evaluate` on a System that a user has changed."""

from dataclasses import replace

import numpy as np
import pytest

import faultyris
from tests.support import small, small_result


def test_a_drawn_system_gives_its_scenarios_result_with_the_same_options():
    scenario = small({"evaluation.echo": "exact", "evaluation.phase_bits": 6})
    direct = faultyris.design(scenario, "naive", trial=2)
    through = faultyris.design(faultyris.draw_system(scenario, 2), "naive")
    assert repr(through) == repr(direct)
    assert through.evaluation.regional_lb == direct.evaluation.regional_lb
    assert through.scenario == scenario


def test_a_changed_system_is_the_one_that_is_scored_stored_and_exported(system, tmp_path):
    last_row = np.arange(24) >= 18
    changed = replace(
        system,
        faulty=last_row.astype(int),
        fault_values=np.zeros(24),
        ris_user_channel=system.ris_user_channel[:1],
        power_budget=1.0,
    )
    result = faultyris.design(changed, "fault-aware")
    assert result.design.beamformers.shape == (8, 1) and not result.design.surface[18:].any()
    assert result.evaluation.power <= 1 + 1e-6
    scenario = result.scenario
    assert (scenario.faults.count, scenario.users.count, scenario.bs.power_dbm) == (6, 1, 30)
    result.save(tmp_path / "design.nc")
    result.export_phases(tmp_path / "design.mat")
    stored = faultyris.load_result(tmp_path / "design.nc")
    again = faultyris.evaluate(stored.system, tmp_path / "design.mat")
    assert again.evaluation.mcrb == pytest.approx(result.evaluation.mcrb)


def test_a_system_with_no_scenario_has_the_shape_of_its_elements(system):
    result = faultyris.design(replace(system, scenario=None), "naive")
    assert (result.scenario.ris.rows, result.scenario.ris.columns) == (4, 6)
    assert result.evaluation.mcrb == small_result("naive").evaluation.mcrb


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"faulty": np.zeros((4, 6), bool)}, r"system.faulty: has shape \(4, 6\).*\(24\)"),
        ({"faulty": np.arange(24)}, "system.faulty: must be True or False"),
        ({"ris_user_channel": np.ones((24, 2))}, r"system.ris_user_channel: .*\(user, 24\)"),
        ({"direct_channel": np.ones((8, 2))}, r"system.direct_channel: .*\(2, 8\)"),
        ({"bs_ris_channel": np.full((8, 24), np.nan)}, "system.bs_ris_channel: .* finite"),
        ({"target_angles": [10, 20]}, "system.target_angles: must be in radians"),
        ({"sensing_noise": -110}, "system.sensing_noise: .* not in dB"),
        ({"snapshots": 0.5}, "system.snapshots: must be a whole number"),
        ({"element_states": np.ones((3, 2))}, r"system.element_states: .*\(24, state\)"),
        ({"target_range": -3.0}, "system.target_range: must be above zero"),
        ({"target_gain": 0}, "system.target_gain: is zero"),
        ({"fault_kind": "open"}, "system.fault_kind: must be one of random, dead, stuck"),
    ],
)
def test_a_system_that_does_not_hang_together_is_refused_by_name(system, changes, message):
    with pytest.raises(faultyris.InputError, match=message):
        faultyris.design(replace(system, **changes), "naive")


def test_a_system_cannot_be_another_trial(system):
    with pytest.raises(faultyris.InputError, match="is trial 0, and cannot become trial 3"):
        faultyris.design(system, "naive", trial=3)


@pytest.mark.parametrize("echo", ["paper", "exact"])
def test_a_users_fault_aware_receiver_scores_as_ours_does(echo):
    scenario = small({"evaluation.echo": echo})
    ours = faultyris.design(scenario, "fault-aware")
    commanded = np.where(ours.system.faulty, 1, ours.design.surface)
    arrays = (commanded, ours.design.beamformers, ours.design.sensing_covariance)
    theirs = [
        faultyris.design(scenario, lambda task: task.design(*arrays, fault_aware=True)),
        faultyris.design(scenario, lambda task: task.design(*arrays, commanded, fault_aware=True)),
        faultyris.evaluate(scenario, *arrays, fault_aware=True),
        faultyris.evaluate(scenario, *arrays, assumed_surface=commanded, fault_aware=True),
    ]
    for result in theirs:
        assert result.evaluation.regional_lb == pytest.approx(ours.evaluation.regional_lb)
        assert result.warnings == ours.warnings


def test_a_fault_aware_receiver_can_still_be_wrong_about_the_working_elements():
    for echo in ("paper", "exact"):
        design = small_result("fault-aware").design
        wrong = design.surface * np.exp(0.05j * (np.arange(24) % 6))
        arrays = (design.surface, design.beamformers, design.sensing_covariance, wrong)
        result = faultyris.evaluate(small({"evaluation.echo": echo}), *arrays, fault_aware=True)
        assert result.evaluation.bias > np.radians(0.3)


def test_a_scheme_with_the_wrong_number_of_patterns_is_told_the_key():
    with pytest.raises(faultyris.InputError, match=r"\(3, 24\), as sensing.patterns is 3"):
        faultyris.evaluate(small({"sensing.patterns": 3}), np.ones(24), fault_aware=True)


def test_a_system_needs_its_files_no_longer_and_need_not_fit_them(system, tmp_path):
    file = tmp_path / "channels.npz"
    np.savez(file, H=system.bs_ris_channel, h=system.ris_user_channel, spare=np.eye(3))
    read = faultyris.draw_system(small({"channel.file": file}))
    one_user = replace(read, ris_user_channel=read.ris_user_channel[:1])
    result = faultyris.design(one_user, "naive")
    assert "spare" in result.warnings[0]
    result.save(tmp_path / "design.nc")
    file.unlink()
    again = faultyris.evaluate(result.system, tmp_path / "design.nc")
    assert again.evaluation.mcrb == pytest.approx(result.evaluation.mcrb)


def test_a_stored_design_says_when_its_scenario_does_not_give_its_faults_again(system, tmp_path):
    result = faultyris.design(replace(system, fault_values=system.fault_values / 2), "naive")
    result.save(tmp_path / "design.nc")
    warning = faultyris.evaluate(result.scenario, tmp_path / "design.nc").warnings[0]
    assert "made for other fault values than the scenario's" in warning


def test_the_summary_is_of_the_systems_own_states_and_direct_link():
    system = faultyris.draw_system(small({"ris.bits": 2}))
    direct = {"direct_channel": np.full((2, 8), 1e-7), "direct_error": 1e-3}
    two_states = replace(system, states=np.array([1, -0.8]), snapshots=1e6, **direct)
    printed = repr(faultyris.design(two_states, "naive"))
    assert "on the 2 states of the system" in printed and "no effect" not in printed


def test_states_of_each_elements_own_are_no_calibration(system, tmp_path):
    own = np.tile([1, 1j, -1, -1j], (24, 1)) * np.linspace(0.8, 1, 24)[:, None]
    result = faultyris.design(replace(system, element_states=own), "fault-aware")
    result.save(tmp_path / "design.nc")
    assert not result.evaluation.violations
    assert "calibration" not in repr(faultyris.load_result(tmp_path / "design.nc"))


def test_a_retuned_sequence_is_scored_again_on_its_own_system():
    scenario = small({"sensing.patterns": 2, "evaluation.phase_bits": 4})
    loaded = faultyris.design(scenario, "fault-aware")
    rows = 1.05 * faultyris.effective_channels(loaded.system, loaded.design.surface)
    retuned = faultyris.retune(loaded, rows)
    again = faultyris.evaluate(retuned.system, retuned.design.surface, fault_aware=True)
    assert again.evaluation.sinr_met.all()
    with pytest.raises(faultyris.InputError, match="system of a retuned sequence"):
        faultyris.design(retuned.system, "fault-aware")
