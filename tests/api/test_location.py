import gc
import weakref
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import faultyris
from faultyris.bounds.evaluation import evaluate
from faultyris.model.streams import complex_normal
from tests.support import small, small_result, steering_by_hand

SQUINTS = np.radians([(9, 0), (0, 9), (-9, 0), (0, -9)])


@cache
def sequence(**changes):
    """Four squinted beams on a small damaged surface, for a receiver that knows the faults."""
    settings = {"users.count": 0, "sensing.patterns": 4, "sensing.snapshots": 400}
    scenario = small(settings | {"evaluation.echo": "exact", "sensing.noise_dbm": -175})
    system = replace(faultyris.draw_system(scenario), **changes)
    towards_array = np.linalg.svd(system.bs_ris_channel)[2][0].conj()
    phases = towards_array / system.steering(system.target_angles + SQUINTS)
    surface = system.realise(phases / np.abs(phases))
    beams = (surface * system.steering(system.target_angles)) @ system.bs_ris_channel.T
    beams /= np.linalg.norm(beams, axis=1, keepdims=True)
    covariance = 0.9 * beams[:, :, None] * beams.conj()[:, None] + 0.1 * np.eye(8) / 8
    arrays = (np.zeros((4, 8, 0)), system.power_budget * covariance)
    design = faultyris.Design(surface, surface, *arrays, fault_aware=True)
    return faultyris.Result(scenario, "external", system, design, evaluate(system, design, True))


def angles(found):
    return np.array([found.elevation_deg, found.azimuth_deg])


def target(result):
    return np.degrees(result.system.target_angles)


def errors_and_locations(result, runs, made_by=None, **options):
    random = np.random.default_rng(0)
    truths = target(result) + random.uniform(-2, 2, (runs, 2))
    echoes = [faultyris.simulate_echo(made_by or result, t, seed=n) for n, t in enumerate(truths)]
    found = [faultyris.locate(result, echo, **options) for echo in echoes]
    return np.linalg.norm([angles(each) for each in found] - truths, axis=1), found


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def samples(result, random, truth_deg, snapshots=100):
    """Y and X, along the path that a wave takes: array, surface, target, and the same way back."""
    system, signal = result.system, result.design.signal
    sent = signal @ complex_normal(random, 4, signal.shape[-1], snapshots)
    noise = np.sqrt(system.sensing_noise) * complex_normal(random, *sent.shape)
    return system.target_gain * through(result, np.radians(truth_deg), sent) + noise, sent


def through(result, direction, sent):
    system = result.system
    to_target = steering_by_hand(system.element_position, direction).conj()
    path = (to_target * result.design.surface.conj()) @ system.bs_ris_channel.conj().T
    return path[:, :, None] * (path[:, None, :] @ sent)


def test_samples_give_the_angles_that_fit_them_best():
    result = sequence()
    received, sent = samples(result, np.random.default_rng(0), target(result) + 1)

    def misfit(degrees):
        model = through(result, np.radians(degrees), sent)
        gain = np.vdot(model, received) / np.vdot(model, model)
        return np.linalg.norm(received - gain * model) ** 2 / result.system.sensing_noise

    best = minimize(misfit, target(result), method="Nelder-Mead", options={"xatol": 1e-7})
    found = faultyris.locate(result, received=received, transmitted=sent)
    assert_allclose(angles(found), best.x, atol=1e-5)
    assert found.detected
    assert not found.warnings


def test_the_error_is_the_bound_and_is_predicted_without_a_warning():
    result = sequence()
    errors, found = errors_and_locations(result, 150)
    assert rms(errors) == pytest.approx(rms([each.error_deg for each in found]), rel=0.15)
    assert rms(errors) == pytest.approx(np.degrees(result.evaluation.regional_lb**0.5), rel=0.2)
    assert all(each.detected and not each.warnings for each in found)


@pytest.mark.parametrize(
    "flaw", [{"bs_ris_error": 1e-3}, {"phase_error": 0.05}, {"target_range": 30.0}], ids=str
)
def test_the_predicted_error_holds_at_any_snr_for_what_the_system_states(flaw):
    errors, found = errors_and_locations(sequence(snapshots=10**7, **flaw), 40)
    assert rms(errors) == pytest.approx(rms([each.error_deg for each in found]), rel=0.3)
    assert not any(each.warnings for each in found)


def test_a_receiver_that_ignores_the_faults_predicts_its_bias():
    scored = small_result("naive")
    result = replace(scored, system=replace(scored.system, snapshots=10**10))
    errors, found = errors_and_locations(result, 30)
    assert found[0].error_deg == pytest.approx(rms(errors), rel=0.2)
    assert not any(each.warnings for each in found)


def test_with_a_background_the_predicted_bias_is_that_without_the_scatterer():
    scored = small_result("naive")
    loud = replace(scored.system, snapshots=10**10, scatterer_gain=100 * scored.system.target_gain)
    result = replace(scored, system=loud)
    empty = faultyris.simulate_echo(result, None, seed=99)
    errors, found = errors_and_locations(result, 20, background=empty)
    assert found[0].error_deg == pytest.approx(rms(errors), rel=0.25)


def test_fault_values_that_nobody_measured_count_in_the_error():
    result, random = sequence(snapshots=10**7, fault_values_drawn=True), np.random.default_rng(0)
    errors = []
    for truth in target(result) + random.uniform(-2, 2, (60, 2)):
        values = random.random(24) * np.exp(2j * np.pi * random.random(24))
        surface = np.where(result.system.faulty, values, result.design.surface)
        real = replace(result, design=replace(result.design, surface=surface))
        found = faultyris.locate(result, faultyris.simulate_echo(real, truth, seed=0))
        errors.append(np.linalg.norm(angles(found) - truth))
    assert found.error_deg == pytest.approx(rms(errors), rel=0.3)
    assert "Nobody measured" in found.warnings[-1]


def calibrated(error, snapshots=400):
    """The same beams and their inverses, where nothing is known of what the faults reflect."""
    result = sequence(snapshots=snapshots)
    system = replace(result.system, fault_values=np.zeros(24), calibration_error=error, patterns=8)
    patterns = result.design.each_pattern()
    surfaces = [sign * one.surface * system.working for sign in (1, -1) for one in patterns]
    pairs = zip(2 * patterns, surfaces, strict=True)
    design = faultyris.Design.sequence([replace(d, surface=v, assumed_surface=v) for d, v in pairs])
    return replace(result, system=system, design=design)


def located(result, made_by=None):
    echo = faultyris.simulate_echo(made_by or result, target(result) + 1, seed=0)
    return faultyris.locate(result, echo)


def test_a_calibration_adds_its_error_or_leaves_the_error_unknown():
    noise_alone, stated, unknown = (located(calibrated(e)) for e in (0, np.radians(0.1), np.nan))
    assert stated.error_deg == pytest.approx(np.hypot(0.1, noise_alone.error_deg), rel=0.05)
    assert not stated.warnings
    assert np.isnan(unknown.error_deg)
    assert "RMS error       unknown" in repr(unknown)
    assert "cannot tell its own error" in unknown.warnings[0]


def test_on_a_calibration_the_echo_through_stuck_elements_is_no_bias_and_no_poor_fit():
    blind, result = calibrated(0.0, 10**9), calibrated(1e-4, 10**9)
    stuck = np.where(result.system.faulty, 1, result.design.surface)
    real = replace(result, design=replace(result.design, surface=stuck))
    biased, found = located(blind, real), located(result, real)
    assert "explains this echo poorly" in biased.warnings[0]
    assert not found.warnings
    bias, error = (np.linalg.norm(angles(each) - target(result) - 1) for each in (biased, found))
    assert error < bias / 30


def test_a_calibration_excuses_neither_patterns_out_of_order_nor_missing_inverses():
    result = calibrated(1e-4, 10**9)
    echo = np.roll(faultyris.simulate_echo(result, target(result), seed=0), 1, axis=0)
    assert "explains this echo poorly" in faultyris.locate(result, echo).warnings[0]
    assert "with its inverse" in located(sequence(calibration_error=1e-4)).warnings[0]


def test_more_noise_than_stated_raises_the_predicted_error():
    result, noisier = sequence(snapshots=10**6), sequence(snapshots=10**4)
    honest, [misled] = (errors_and_locations(r, 1, made_by=noisier)[1] for r in (noisier, result))
    assert misled.error_deg == pytest.approx(honest[0].error_deg, rel=0.1)
    assert "20 dB more than the noise" in misled.warnings[0]


@pytest.mark.parametrize("reciprocal", [True, False])
def test_each_form_of_the_echo_is_fitted_and_the_other_is_named(reciprocal):
    result = sequence(snapshots=10**7)
    echo = faultyris.simulate_echo(result, target(result) + 1, seed=0, reciprocal=reciprocal)
    right, wrong = (faultyris.locate(result, echo, reciprocal=reciprocal == r) for r in (1, 0))
    assert_allclose(angles(right), target(result) + 1, atol=1e-3)
    assert not right.warnings
    assert f"Use reciprocal={reciprocal}" in wrong.warnings[0]


def test_a_background_removes_the_clutter_and_doubles_the_noise():
    result, random = sequence(), np.random.default_rng(0)
    echo = faultyris.simulate_echo(result, target(result), seed=0)
    clutter = 30 * np.abs(echo).max() * complex_normal(random, *echo.shape)
    plain, cleaned = (
        faultyris.locate(result, echo),
        faultyris.locate(result, echo + clutter, clutter),
    )
    assert_allclose(angles(cleaned), angles(plain))
    assert cleaned.error_deg == pytest.approx(2**0.5 * plain.error_deg, rel=0.05)
    assert "give a background" in faultyris.locate(result, echo + clutter).warnings[0]

    received, sent = samples(result, random, target(result))
    walls = clutter @ sent
    expected = angles(faultyris.locate(result, received=received, transmitted=sent))
    for background in walls, walls @ sent.conj().mT / 100:
        found = faultyris.locate(
            result, None, background, received=received + walls, transmitted=sent
        )
        assert_allclose(angles(found), expected)


def test_the_empty_scene_has_no_target_and_no_error():
    found = faultyris.locate(sequence(), faultyris.simulate_echo(sequence(), None, seed=0))
    assert not found.detected
    assert not found.warnings
    assert np.isnan(found.error_deg)
    assert repr(found).startswith("No target detected")


def test_a_grating_lobe_is_named_as_a_second_direction():
    scenario = small({"ris.spacing_wavelengths": 1.0, "sensing.snapshots": 10**8})
    result = faultyris.design(scenario, "fault-aware")
    found = faultyris.locate(result, faultyris.simulate_echo(result, target(result), seed=0))
    assert "A second direction" in found.warnings[0]


def test_a_target_far_from_the_region_is_found_with_a_warning():
    result = sequence(snapshots=10**9)
    found = faultyris.locate(result, faultyris.simulate_echo(result, (20, -30), seed=0))
    assert_allclose(angles(found), (20, -30), atol=0.05)
    assert "outside the region" in found.warnings[0]


def test_the_likelihood_map_is_the_explained_share_and_peaks_at_the_target():
    result = sequence(snapshots=10**9)
    found = faultyris.locate(result, faultyris.simulate_echo(result, (-8, 35), seed=0))
    assert found.likelihood.sel(elevation=-8, azimuth=35) == pytest.approx(1)
    signal = result.design.signal
    there, here = (through(result, np.radians(at), signal) for at in [(-8, 35), (10, 20)])
    share = abs(np.vdot(here, there) / np.linalg.norm(here) / np.linalg.norm(there)) ** 2
    assert found.likelihood.sel(elevation=10, azimuth=20) == pytest.approx(share, rel=1e-3)


def test_single_precision_does_not_spoil_a_signal_with_very_weak_directions():
    result = sequence(snapshots=10**7)
    signal = result.design.signal * np.logspace(0, -6, 8)
    result = replace(
        result, design=replace(result.design, sensing_covariance=signal @ signal.conj().mT)
    )
    echo = faultyris.simulate_echo(result, target(result), seed=0)
    found = faultyris.locate(result, echo.astype(np.complex64))
    assert_allclose(angles(found), target(result), atol=1e-3)
    assert not found.warnings


def test_a_result_is_not_kept_alive_by_its_search():
    result = replace(small_result("naive"))
    faultyris.locate(result, faultyris.simulate_echo(result, (0, 30), seed=0)[0])
    alive = weakref.ref(result)
    del result
    gc.collect()
    assert alive() is None


ECHO, SAMPLES = np.ones((4, 8, 8)), np.ones((4, 8, 20))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either echo, or both"),
        ({"received": SAMPLES}, "either echo, or both"),
        ({"echo": ECHO, "received": SAMPLES, "transmitted": SAMPLES}, "either echo, or both"),
        ({"echo": ECHO.T}, r"echo: has shape \(8, 8, 4\).*patterns by antennas by antennas"),
        ({"echo": "echo.npz"}, "echo: must be an array of numbers"),
        ({"echo": np.nan * ECHO}, "echo: holds NaN or infinity"),
        ({"echo": 1e200 * ECHO}, "far from any power"),
        ({"echo": ECHO, "background": ECHO}, "echo less background: is zero"),
        ({"echo": ECHO, "background": ECHO[0]}, "background: has shape"),
        ({"received": SAMPLES[..., 1:], "transmitted": SAMPLES}, "received: has shape"),
        ({"received": SAMPLES, "transmitted": 0 * SAMPLES}, "transmitted: is zero"),
        ({"received": ECHO, "transmitted": ECHO, "background": ECHO}, "as many snapshots as"),
        ({"echo": ECHO, "false_alarm": 0}, "false_alarm: must be a probability"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(faultyris.InputError, match=message):
        faultyris.locate(sequence(), **arguments)


@pytest.mark.parametrize("degrees", [(0, 100), 30, (np.nan, 0)])
def test_angles_that_are_no_direction_are_refused(degrees):
    with pytest.raises(faultyris.InputError, match="angles_deg"):
        faultyris.simulate_echo(sequence(), degrees)
