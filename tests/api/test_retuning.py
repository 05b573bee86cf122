"""Retuning, judged in a true channel that it never sees."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

import faultyris
from faultyris.bounds.crb import angle_crb
from faultyris.model.communication import sinr
from faultyris.model.faults import fault_coefficients
from faultyris.model.streams import complex_normal
from tests.support import paper_result, small, small_result, with_errors_by_hand

AGAIN = "retune again"


def true_system(system, random):
    errors = replace(system, ris_user_error=1e-2, bs_ris_error=1e-3, phase_error=np.radians(5))
    faults = fault_coefficients(random, system.elements) * system.faulty
    return replace(with_errors_by_hand(errors, random), fault_values=faults)


def measure(truth, result, random, noise_db=-35):
    rows = faultyris.effective_channels(truth, truth.realise(result.design.surface))
    power = 10 ** (noise_db / 10) * np.mean(np.abs(rows) ** 2, axis=-1, keepdims=True)
    return rows + np.sqrt(power) * complex_normal(random, *rows.shape)


def after_rounds(result, rounds, seed=0):
    """Each round's result, the true system, and the last design as it really is there."""
    random = np.random.default_rng(seed)
    truth, results = true_system(result.system, random), [result]
    for _ in range(rounds):
        results.append(faultyris.retune(results[-1], measure(truth, results[-1], random)))
    design = results[-1].design
    return results[1:], truth, replace(design, surface=truth.realise(design.surface))


def test_three_rounds_serve_the_users_at_the_papers_point_and_keep_the_bound():
    served, ratios = [], []
    for trial in range(5):
        exact = paper_result("fault-aware", trial)
        results, truth, design = after_rounds(exact, 3, trial)
        served.extend(sinr(truth, design) >= truth.sinr_threshold / 10**0.05)
        crb = angle_crb(truth, design.surface * truth.working, design.signal)
        ratios.append(np.sqrt(crb / exact.evaluation.mcrb))
        assert AGAIN in " ".join(results[0].warnings)
        assert "unlike" not in " ".join(results[0].warnings)
        assert AGAIN not in " ".join(results[-1].warnings)
        assert results[-1].evaluation.bias < 1e-6  # the receiver was told of the turn
    assert np.mean(served) >= 0.95 and np.median(ratios) <= 1.15


@pytest.mark.parametrize("changes", [{"ris.bits": 2}, {"evaluation.phase_bits": 2}], ids=" ".join)
def test_a_design_on_four_levels_stays_on_them_and_serves_the_users(changes):
    served = []
    for trial in range(3):
        result = faultyris.design(small(changes), "fault-aware", trial)
        results, truth, design = after_rounds(result, 3, trial)
        assert_allclose(design.surface[truth.working] ** 4, 1, atol=1e-9)
        assert not results[-1].evaluation.violations
        served.extend(sinr(truth, design) >= truth.sinr_threshold / 10**0.05)
    assert sum(served) >= 5


@pytest.mark.parametrize("bits", [None, 2])
def test_each_pattern_of_a_sequence_is_corrected_from_its_own_rows(bits, command):
    result = faultyris.design(small({"sensing.patterns": 3, "ris.bits": bits}), "fault-aware")
    results, truth, design = after_rounds(result, 2)
    loaded = replace(result.design, surface=truth.realise(result.design.surface))
    assert (sinr(truth, loaded) < truth.sinr_threshold / 2).any()
    assert (sinr(truth, design) >= truth.sinr_threshold / 10**0.05).all()
    assert not results[-1].evaluation.violations

    results[-1].save("2.nc")
    rows = measure(truth, results[-1], np.random.default_rng(1))
    np.savez("rows.npz", effective_channels=rows)
    assert command("retune", "2.nc", "rows.npz", "--out", "3.nc")[0] == 0
    expected = faultyris.retune(results[-1], rows).design.covariance
    assert_allclose(faultyris.load_result("3.nc").design.covariance, expected, atol=1e-6)
    assert "order of patterns" in " ".join(faultyris.retune(results[-1], rows[::-1]).warnings)
    with pytest.raises(faultyris.InputError, match=r"must be \(3, 2, 8\)"):
        faultyris.retune(result, rows[0])


def test_on_a_calibration_the_states_stay_and_a_second_measurement_shows_the_noise():
    result = faultyris.design(small({"sensing.patterns": 4, "ris.bits": 2}), "fault-aware")
    own_states = np.tile(result.system.states, (result.system.elements, 1))
    result = replace(result, system=replace(result.system, element_states=own_states))
    random = np.random.default_rng(0)
    truth = with_errors_by_hand(replace(result.system, ris_user_error=1e-2), random)
    results = [result]
    for _ in range(2):
        drift = np.exp(2j * np.pi * random.random((4, 1, 1)))
        results.append(faultyris.retune(results[-1], drift * measure(truth, result, random, -25)))
    first, second = (" ".join(each.warnings) for each in results[1:])
    assert AGAIN in first and AGAIN not in second and "unlike" not in first + second
    assert "as if their noise were at -2" in second
    design = results[-1].design
    assert np.array_equal(design.surface, result.design.surface)
    served = sinr(truth, replace(design, surface=truth.realise(design.surface)))
    assert (served >= truth.sinr_threshold).all()


def test_a_mismatched_receiver_goes_on_assuming_what_it_did():
    result = small_result("regional")
    [tuned], _, _ = after_rounds(result, 1)
    assert np.array_equal(tuned.design.assumed_surface, result.design.assumed_surface)
    assert not np.allclose(tuned.design.surface, result.design.surface)


def test_the_margin_covers_the_pilots_noise():
    result, random = small_result("fault-aware"), np.random.default_rng(0)
    rows = faultyris.effective_channels(result.system, result.design.surface)
    design = faultyris.retune(result, rows, pilot_error_db=-30).design
    deviation = np.sqrt(1e-3 * np.mean(np.abs(rows) ** 2, axis=1, keepdims=True))
    noises = deviation * complex_normal(random, 300, *rows.shape)
    ratios = np.array([sinr(replace(result.system, direct_channel=n), design) for n in noises])
    assert (ratios >= result.system.sinr_threshold).mean(axis=0).min() >= 0.95
    before = [sinr(replace(result.system, direct_channel=n), result.design) for n in noises]
    assert (np.array(before) >= result.system.sinr_threshold).mean(axis=0).min() < 0.6


def test_the_command_repeats_from_files_as_the_function_does(command):
    result, random = small_result("fault-aware"), np.random.default_rng(0)
    truth = true_system(result.system, random)
    result.save("0.nc")
    for number, (name, write) in enumerate(
        [("m.npz", lambda path, arrays: np.savez(path, **arrays)), ("m.mat", savemat)]
    ):
        rows = measure(truth, result, random)
        write(name, {"effective_channels": rows, "frequency": 28e9})
        status, printed, _ = command("retune", f"{number}.nc", name, "--out", f"{number + 1}.nc")
        result = faultyris.retune(result, rows)
        assert status == 0 and printed.startswith("fault-aware, retuned:")
    assert_allclose(
        faultyris.load_result("2.nc").design.covariance, result.design.covariance, atol=1e-6
    )


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (np.conj, "conjugate fits the model"),
        (np.transpose, "is 8 × 2; it must be 2 × 8 .*transpose"),
        (np.abs, "is real"),
        (lambda rows: rows * [[1], [0]], "row 2, counted from 1, is all zero"),
        (lambda rows: rows * np.nan, "NaN"),
        (lambda rows: np.array([rows] * 3), "give one measurement"),
    ],
)
def test_a_wrong_measurement_is_refused_by_name(tmp_path, spoil, complaint):
    result = small_result("fault-aware")
    np.savez(
        tmp_path / "m.npz",
        spoil(faultyris.effective_channels(result.system, result.design.surface)),
    )
    with pytest.raises(faultyris.InputError, match=f"m.npz: .*{complaint}"):
        faultyris.retune(result, tmp_path / "m.npz")


@pytest.mark.parametrize("factor", [10, 0.1, -1])
def test_a_measurement_on_another_scale_or_phase_gets_a_warning(factor):
    result = small_result("fault-aware")
    rows = faultyris.effective_channels(result.system, result.design.surface)
    assert "unlike the model" in " ".join(faultyris.retune(result, factor * rows).warnings)
    assert "unlike the model" not in " ".join(faultyris.retune(result, rows).warnings)


def test_noise_above_the_channel_is_refused():
    with pytest.raises(faultyris.InputError, match="pilot_error_db: must be below 0"):
        faultyris.retune(small_result("naive"), np.ones((2, 8)), 35)
