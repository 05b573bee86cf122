"""`calibrate` against the simulated bench, which uses none of the library's physics."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xarray as xr

import faultyris
from examples.simulated_bench import SimulatedBench
from faultyris import InputError

SETTINGS = {
    "ris.rows": 8,
    "ris.columns": 10,
    "ris.bits": 2,
    "ris.position_m": [0, 1, 1.5],
    "bs.antennas": 4,
    "bs.power_dbm": 20,
    "channel.carrier_ghz": 5.8,
    "users.count": 2,
    "users.noise_dbm": -90,
    "target.position_m": [8, 4, 1.5],
    "faults.count": 0,
}
HORNS_DEG = [(9, 20), (-5, 12), (-5, 28)]
VERDICT_OF = {
    "none": "sound",
    "dead": "dead or stuck",
    "stuck": "dead or stuck",
    "lost bit": "short of states",
    "crossed": "not at its place",
}


def numbers_of(patterns, bits=2):
    return np.round(np.angle(patterns) / (2 * np.pi) * 2**bits).astype(int) % 2**bits


@cache
def measured(bits=2, **conditions):
    """A bench, and the arguments of `calibrate` with the horn's true positions."""
    scenario = faultyris.load_scenario(SETTINGS | {"ris.bits": bits})
    bench, patterns = SimulatedBench(scenario, **conditions), faultyris.probe_patterns(scenario)
    states = numbers_of(patterns, bits)
    positions = np.array([bench.position(*angles, 3) for angles in HORNS_DEG])
    return bench, {
        "scenario": scenario,
        "patterns": patterns,
        "reference": np.stack([bench.read_horn(states, each) for each in positions], axis=1),
        "positions_m": positions,
        "users": bench.read_users(states),
    }


def calibrated(**changes):
    return faultyris.calibrate(**measured()[1] | changes)


def system_of(calibration, folder, **changes):
    calibration.save(folder / "calibration.nc")
    file = {"channel.calibration": str(folder / "calibration.nc")}
    return faultyris.draw_system(SETTINGS | file | changes)


def surfaces_of(system, count=50):
    states = np.random.default_rng(1).integers(len(system.states), size=(count, system.elements))
    return states, system.element_states[np.arange(system.elements), states]


def misfit_db(model, truth):
    """Up to one phase, which no reading fixes."""
    turned = model * np.exp(1j * np.angle(np.vdot(model, truth)))
    return 20 * np.log10(np.linalg.norm(turned - truth) / np.linalg.norm(truth - truth.mean(0)))


@pytest.mark.parametrize("conditions", [{}, {"faulty_share": 0}, {"faulty_share": 0.6}])
def test_each_fault_is_named_and_each_crossed_line_traced(conditions):
    bench, arguments = measured(**conditions)
    found = faultyris.calibrate(**arguments)
    assert found.verdict.tolist() == [VERDICT_OF[fault] for fault in bench.true_fault]
    places = (bench.elements - SETTINGS["ris.position_m"])[:, 1:] / bench.wavelength
    np.testing.assert_allclose(found.element_position[bench.true_line], places, atol=1e-9)
    assert not found.warnings and found.drift_deg < 1


def test_the_states_are_the_real_ones_and_a_lost_bit_leaves_two():
    bench, found = measured()[0], calibrated()
    steps = np.diff(found.element_states.conj())[~found.faulty]
    true_steps = np.diff(bench.true_states)[bench.true_line][~found.faulty]
    likeness = abs(np.vecdot(steps, true_steps))
    assert (likeness > 0.999 * np.linalg.norm([steps, true_steps], axis=-1).prod(axis=0)).all()


@pytest.mark.parametrize("conditions", [{}, {"drift_deg": 0.5}, {"coupling_db": -20}])
def test_the_users_channels_are_predicted_within_the_stated_errors(conditions, tmp_path):
    bench, arguments = measured(**conditions)
    system = system_of(faultyris.calibrate(**arguments), tmp_path)
    states, surfaces = surfaces_of(system)
    predicted = faultyris.effective_channels(system, surfaces)
    truth = bench.true_user_channels(states)
    real_db = max(misfit_db(predicted[:, user], truth[:, user]) for user in range(2))
    stated_db = 10 * np.log10(system.ris_user_error + system.bs_ris_error)
    assert stated_db - 12 < real_db < stated_db + 3
    assert real_db < (-10 if "coupling_db" in conditions else -25)


def test_the_beam_towards_the_target_is_the_real_one_in_shape_and_strength(tmp_path):
    bench = measured()[0]
    system = system_of(calibrated(), tmp_path)
    states, surfaces = surfaces_of(system)
    beams = system.at_array(surfaces * system.steering(system.target_angles)).conj()
    target = np.array([SETTINGS["target.position_m"]], dtype=float)
    truth = bench.via_surface(states, bench.from_elements(bench.elements, target))[:, 0]
    beams = beams / (4 * np.pi * system.target_range)  # Friis, which the library has in α
    assert misfit_db(beams - beams.mean(axis=0), truth - truth.mean(axis=0)) < -23


def test_the_held_out_error_is_that_of_fresh_readings():
    bench, arguments = measured()
    states = numbers_of(arguments["patterns"])
    again = bench.read_horn(states, arguments["positions_m"][0])
    first = arguments["reference"][:, 0]
    noise = np.mean(abs(again - first) ** 2) / 2 / first.var(axis=0).mean()
    found = calibrated(reference=first, positions_m=arguments["positions_m"][0], users=None)
    inflation = len(states) / (len(states) - 241)  # of least squares with 241 unknowns
    assert found.fit_error_db == pytest.approx(10 * np.log10(noise * inflation), abs=0.3)
    assert np.isnan(found.angle_error_deg) and "cannot tell" in repr(found)


def test_a_position_that_is_taped_wrongly_shows_in_the_stated_error():
    bench, arguments = measured()
    positions = arguments["positions_m"].copy()
    positions[1] = bench.position(HORNS_DEG[1][0] + 0.9, HORNS_DEG[1][1], 3)
    found = calibrated(positions_m=positions)
    assert found.horn_error_deg == pytest.approx([0.45, 0.9, 0.45], abs=0.1)
    assert found.angle_error_deg == pytest.approx(0.3, abs=0.03)  # a third of it biases the angle
    assert found.warnings[0].startswith("the positions fit the readings poorly: position 2")
    assert found.verdict.tolist() == calibrated().verdict.tolist()


def test_a_slow_drift_is_followed_and_a_fast_one_is_named():
    bench, arguments = measured(drift_deg=3)
    found = faultyris.calibrate(**arguments)
    assert found.verdict.tolist() == [VERDICT_OF[fault] for fault in bench.true_fault]
    assert found.drift_deg > 50 and found.angle_error_deg < 0.1
    with pytest.raises(InputError, match="^the phase reference drifts"):
        faultyris.calibrate(**measured(drift_deg=50)[1])


def test_a_drift_is_followed_with_the_fewest_readings_too():
    arguments = measured(drift_deg=1)[1]
    found = faultyris.calibrate(**arguments | first_readings(302)(arguments))
    assert found.fit_error_db < -15 and not found.warnings


def test_coupling_is_not_modelled_but_named():
    [warning] = faultyris.calibrate(**measured(coupling_db=-20)[1]).warnings
    assert "They may couple" in warning


def test_bad_readings_are_left_out_and_named():
    reference = measured()[1]["reference"].copy()
    reference[16, 1], reference[99, 2] = 1, 0
    found = calibrated(reference=reference)
    assert found.warnings[0].endswith("reading 17, reading 100.")
    assert found.fit_error_db == pytest.approx(calibrated().fit_error_db, abs=0.2)


def test_two_states_may_be_given_by_their_numbers():
    arguments = measured(bits=1)[1]
    by_number = faultyris.calibrate(
        **arguments | {"patterns": numbers_of(arguments["patterns"], 1)}
    )
    expected = faultyris.calibrate(**arguments).element_states
    np.testing.assert_allclose(by_number.element_states, expected, atol=1e-6)


def test_the_horns_gain_is_taken_out_of_the_bs_ris_channel():
    louder = calibrated(reference=10 * measured()[1]["reference"], horn_gain_dbi=20)
    np.testing.assert_allclose(louder.bs_ris_channel, calibrated().bs_ris_channel, atol=1e-9)


def first_readings(count):
    names = ("patterns", "reference", "users")
    return lambda given: {name: given[name][:count] for name in names}


def changed(name, change):
    return lambda given: {name: change(given[name])}


def by_columns(patterns):
    return patterns.reshape(-1, 8, 10).mT.reshape(-1, 80)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (first_readings(280), "too few readings: there are 280.* at least 302"),
        (changed("positions_m", lambda p: p * [-1, 1, 1]), "position 1, .* is behind the surface"),
        (changed("positions_m", lambda p: p[[1, 0, 2]]), "positions do not fit the readings"),
        (changed("positions_m", lambda p: p[[0, 1, 1]]), "2 and 3 lie in one direction"),
        (changed("positions_m", lambda p: p[:2]), "must be 3 × 3"),
        (changed("reference", np.conj), "positions do not fit the readings.*conjugated"),
        (changed("reference", np.abs), "reference: is real"),
        (changed("reference", lambda r: r.mT), "must be readings × positions × antennas"),
        (changed("reference", lambda r: np.roll(r, 1, 0)), "^the patterns do not explain"),
        (changed("users", lambda u: u * [[1], [0]]), "users: user 2 reads the same"),
        (changed("patterns", by_columns), "positions do not fit the readings.*row by row"),
        (changed("patterns", lambda p: p[:, :64]), "has 64 elements"),
        (changed("patterns", lambda p: p[:, [1, *range(1, 80)]]), "do not tell the elements apart"),
        (changed("patterns", lambda p: np.c_[p[:, :1] ** 2, p[:, 1:]]), "never takes state 1"),
        (lambda _: {"scenario": SETTINGS | {"ris.bits": 1}}, "not among the 2 states"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        calibrated(**change(measured()[1]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (changed("positions_m", lambda p: 100 * p - 99 * np.array([0, 1, 1.5])), "are in metres"),
        (changed("reference", lambda r: r * [[1] * 4, [1] * 4, [1, 1, 1, 1j]]), "position 3 shows"),
        (changed("patterns", np.conj), "the measured states are unlike the commanded ones"),
        (changed("users", lambda u: u[::-1]), "hardly explain the readings of user 1"),
    ],
)
def test_doubtful_input_gets_a_warning_with_its_cause(change, message):
    assert message in " ".join(calibrated(**change(measured()[1])).warnings)


@pytest.mark.parametrize("users", [0, 2])
def test_the_file_opens_in_xarray_and_gives_the_system(users, tmp_path):
    found = calibrated() if users else calibrated(users=None)
    system = system_of(found, tmp_path, **{"users.count": users, "errors.bs_ris_db": -20})
    with xr.open_dataset(tmp_path / "calibration.nc") as data:
        assert data["verdict"].values.tolist() == found.verdict.tolist()
        assert data["angle_error_deg"] == found.angle_error_deg
    np.testing.assert_array_equal(system.element_states, found.element_states)
    assert (system.users, system.bs_ris_error) == (users, 0.01)
    assert np.degrees(system.calibration_error) == pytest.approx(found.angle_error_deg, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ris.rows": 10, "ris.columns": 8}, "ris.rows is 8 there, and 10 in the scenario"),
        ({"channel.carrier_ghz": 28}, "channel.carrier_ghz is 5.8 there"),
        ({"ris.position_m": [0, 0, 0]}, "ris.position_m is"),
        ({"users.count": 1}, "users.count is 2 there"),
        ({"ris.bits": 3}, "its states are not those of ris.bits"),
        ({"channel.calibration": "nowhere.nc"}, "calibration: .*nowhere.nc: no such file"),
    ],
)
def test_a_file_that_does_not_fit_the_scenario_is_refused(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        system_of(calibrated(), tmp_path, **changes)


def test_settings_that_a_calibration_does_not_use_need_not_fit(tmp_path):
    unused = {
        "faults.count": 500,
        "users.count": 9,
        "bs.position_m": [-5, 0, 0],
        "channel.calibration": tmp_path / "not yet.nc",
    }
    assert (calibrated(scenario=SETTINGS | unused).verdict == calibrated().verdict).all()
    assert (faultyris.probe_patterns(SETTINGS | unused) == measured()[1]["patterns"]).all()


def test_an_exported_table_is_scored_again_and_larger_errors_show(tmp_path):
    changes = {"users.count": 0, "sensing.patterns": 2, "sensing.snapshots": 10**12}
    system = system_of(calibrated(), tmp_path, **changes)
    result = faultyris.design(system, "fault-aware")
    result.export_phases(tmp_path / "table.csv")
    again = faultyris.evaluate(system, tmp_path / "table.csv")
    assert np.abs(result.design.surface).max() > 1
    assert np.allclose(again.design.assumed_surface, result.design.assumed_surface)
    assert again.design.fault_aware and "further bias" not in repr(result)

    covariance = result.design.sensing_covariance
    unpaired = faultyris.evaluate(system, result.design.surface[[0, 0]], None, covariance)
    assert "without such pairs" in repr(unpaired) and "inverse" not in repr(result)

    noisy = faultyris.evaluate(
        replace(system, phase_error=0.3), result.design.surface, None, covariance
    )
    error_deg = np.degrees(noisy.evaluation.regional_lb**0.5)
    assert error_deg > 10 * np.degrees(system.calibration_error)
    assert f"{error_deg:.3g} deg rms" in repr(noisy)
    echo = faultyris.simulate_echo(noisy, np.degrees(system.target_angles), seed=1)
    assert faultyris.locate(noisy, echo).error_deg > 5 * np.degrees(system.calibration_error)
