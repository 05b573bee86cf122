"""The verdicts, on benches whose faults we planted."""

from dataclasses import replace

import numpy as np
import pytest

import faultyris
from faultyris.bench import known_channels
from faultyris.bench.diagnosis import diagnose_known, diagnose_one_user, diagnose_unknown
from faultyris.bench.links import fit_amplitudes, fit_responses
from faultyris.bench.patterns import element_channels, probing_states, simulated_responses
from faultyris.bench.phase_retrieval import coefficient_covariance
from faultyris.bench.residuals import implausible
from faultyris.bench.switching import Switching
from faultyris.model.streams import complex_normal
from faultyris.results.diagnosis import Wording, as_dataset

ELEMENTS = 36
DEAD = np.isin(np.arange(ELEMENTS), [3, 10, 11, 22, 35])


def bench(links=8, readings=300, bits=1, snr_db=25, direct=1.0, dead=DEAD, seed=0, **changes):
    """Patterns, complex readings and the true coefficients, under Rayleigh fading."""
    random = np.random.default_rng(seed)
    patterns = np.exp(2j * np.pi * random.integers(2**bits, size=(readings, ELEMENTS)) / 2**bits)
    patterns = changes.get("rewire", lambda x: x)(patterns)
    channels = complex_normal(random, ELEMENTS, links) * changes.get("shading", 1)
    actual = changes.get("couple", lambda x: x)(np.where(dead, 0.4j, patterns))
    level = np.linalg.norm(channels, axis=0)
    noise = 10 ** (-snr_db / 20) * complex_normal(random, readings, links)
    return patterns, actual @ channels + level * (direct + noise), channels * ~dead[:, None]


def accused(found):
    return found.verdict == "faulty"


def warnings(found, channels="unknown"):
    return " ".join(as_dataset(found, channels, Wording()).attrs["warnings"])


@pytest.mark.parametrize("direct", [0, 1, 10])
@pytest.mark.parametrize("bits", [1, 2])
def test_powers_alone_find_the_faults_with_any_direct_path(bits, direct):
    patterns, readings, _ = bench(bits=bits, direct=direct, snr_db=35)
    found = diagnose_unknown(patterns, np.abs(readings))
    assert (found.verdict == np.where(DEAD, "faulty", "working")).all()
    assert not warnings(found)


def test_complex_readings_give_the_links_and_the_noise_level():
    patterns, readings, truth = bench(direct=0, snr_db=20)
    links, strengths = fit_responses(Switching.of(patterns), readings)
    errors = np.abs(links.coefficients - truth) ** 2
    assert (errors / strengths.noise).mean() == pytest.approx(1, rel=0.2)


def test_the_error_is_that_of_refitting_without_each_reading():
    patterns, readings, _ = bench(links=2, readings=50)
    model = np.column_stack([np.ones(50), patterns])
    misses = [
        readings[n]
        - model[n] @ np.linalg.lstsq(*(np.delete(a, n, 0) for a in (model, readings)))[0]
        for n in range(50)
    ]
    expected = np.mean(np.abs(misses) ** 2, axis=0) / readings.var(axis=0)
    assert fit_responses(Switching.of(patterns), readings)[0].error == pytest.approx(expected)


@pytest.mark.parametrize("bits", [1, 2])
def test_a_dead_element_shows_the_noise_that_the_powers_predict(bits):
    patterns, readings, _ = bench(links=24, readings=600, bits=bits, direct=3, snr_db=30)
    _, strengths = fit_amplitudes(Switching.of(patterns), patterns, np.abs(readings))
    assert (strengths.power / strengths.noise)[DEAD].mean() == pytest.approx(1, rel=0.3)


def test_the_receivers_noise_floor_is_fitted():
    patterns, readings, _ = bench(bits=2, direct=0, snr_db=200)
    found = diagnose_unknown(patterns, np.sqrt(np.abs(readings) ** 2 + ELEMENTS))
    assert found.error < 1e-3


def test_one_link_does_not_accuse_the_fades_that_a_threshold_would():
    by_threshold = 0
    for seed in range(6):
        patterns, readings, _ = bench(links=1, snr_db=10, dead=DEAD & False, seed=seed)
        found = diagnose_unknown(patterns, readings)
        by_threshold += (found.gain < 0.2).sum()
        assert not accused(found).any()
        assert "too few links" in warnings(found)
    assert by_threshold > 15


@pytest.mark.parametrize("law", ["shared fade", "taper"])
def test_many_links_do_not_accuse_what_weakens_them_all(law):
    for seed in range(3):
        fade = complex_normal(np.random.default_rng(100 + seed), ELEMENTS, 1)
        shading = fade if law == "shared fade" else np.logspace(0, -1.5, ELEMENTS)[:, None]
        sound = bench(links=24, snr_db=15, dead=DEAD & False, shading=shading, seed=seed)
        found = diagnose_unknown(*sound[:2])
        assert found.gain.min() < 0.1
        assert not accused(found).any()


def test_copies_of_a_link_count_once():
    patterns, readings, _ = bench(links=1, snr_db=10)
    once, copied = (diagnose_unknown(patterns, np.tile(readings, n)) for n in (1, 20))
    assert copied.independent_links == pytest.approx(1)
    assert (copied.verdict == once.verdict).all()


def test_coupling_shows_in_the_fit_and_accuses_nobody():
    patterns, readings, _ = bench(16, 600, couple=lambda x: x + 0.3 * x * np.roll(x, 1, axis=1))
    found = diagnose_unknown(patterns, readings)
    assert 0.04 < found.error < 0.2
    assert (accused(found) == DEAD).all()


@pytest.mark.parametrize("observe", [np.abs, np.asarray])
def test_elements_that_do_not_switch_alone_are_not_observed(observe):
    def rewire(patterns):
        patterns[:, 0], patterns[:, 2], patterns[:, 4] = 1, -patterns[:, 1], patterns[:, 3]
        return patterns

    patterns, readings, _ = bench(rewire=rewire)
    found = diagnose_unknown(patterns, observe(readings))
    assert found.reason[:5].tolist() == ["never switches"] + ["switches with others"] * 4
    assert np.isnan(found.gain[:5]).all()
    assert (accused(found) == DEAD)[5:].all()


@pytest.mark.parametrize(("count", "observe"), [(110, np.abs), (30, np.asarray), (1, np.abs)])
def test_too_few_readings_give_no_verdict(count, observe):
    patterns, readings, _ = bench(readings=count)
    found = diagnose_unknown(patterns, observe(readings))
    assert set(found.verdict) == {"not observed"}
    assert ("Too few readings" if count > 1 else "never change") in warnings(found)


@pytest.mark.parametrize("observe", [np.abs, np.asarray])
def test_readings_that_are_one_row_late_are_a_poor_fit(observe):
    patterns, readings, _ = bench()
    found = diagnose_unknown(patterns, observe(np.roll(readings, 1, axis=0)))
    assert set(found.reason) == {"poor fit"}


def test_useless_links_are_left_out_and_counted():
    patterns, readings, _ = bench()
    readings[:, 0], readings[:, 1] = 1, readings[::-1, 1]
    found = diagnose_unknown(patterns, readings)
    assert found.used.tolist() == [False] * 2 + [True] * 6
    assert "2 of 8 links" in warnings(found)
    assert (accused(found) == DEAD).all()


@pytest.mark.parametrize("factor", [1e4, 6, 0], ids=["0 dBm", "a spike", "the floor"])
@pytest.mark.parametrize("observe", [np.abs, np.asarray])
def test_a_few_bad_readings_are_left_out_and_named(observe, factor):
    patterns, readings, _ = bench(snr_db=30)
    level = np.abs(readings).mean()
    readings[[7, 150]] = level * (factor + 1e-3)
    readings[200, 3] = level * (factor or 1e-3)
    found = diagnose_unknown(patterns, observe(readings))
    assert np.flatnonzero(~found.kept).tolist() == [7, 150, 200]
    assert "row 7; row 150; row 200" in warnings(found)
    assert (found.verdict == np.where(DEAD, "faulty", "working")).all()


def test_a_strong_reading_that_the_fit_explains_is_kept():
    elements = 400
    channel = np.sign(np.random.default_rng(0).normal(size=(elements, 1))) + 0j
    patterns = np.sign(np.random.default_rng(1).normal(size=(500, elements))) + 0j
    patterns[3] = channel.T  # a beam on the receiver
    assert implausible(patterns @ channel)[3]
    assert diagnose_unknown(patterns, patterns @ channel).kept.all()


@pytest.mark.parametrize("direct", [0, 3])
@pytest.mark.parametrize("step_deg", [0, 1, 8])
def test_a_drifting_phase_is_named_and_more_patterns_are_not_advised(step_deg, direct):
    patterns, readings, _ = bench(readings=600, direct=direct)
    phase = np.radians(step_deg) * np.random.default_rng(1).normal(size=(600, 1)).cumsum(axis=0)
    found = diagnose_unknown(patterns, readings * np.exp(1j * phase))
    assert ("drifts" in warnings(found)) == (step_deg > 0)
    assert "easure more" not in warnings(found) and found.kept.all()
    if step_deg == 1:
        assert found.drift == pytest.approx(phase.std(), rel=0.2)


def test_a_slow_change_of_gain_is_not_called_a_drift_of_the_phase():
    patterns, readings, _ = bench(readings=600)
    assert not diagnose_unknown(patterns, readings * np.linspace(0.8, 1.2, 600)[:, None]).drift


@pytest.mark.parametrize("observe", [np.abs, np.asarray])
def test_an_element_that_lost_a_bit_is_not_called_working(observe):
    def lose_bits(reflections):
        for element, mask in ((5, 0b10), (20, 0b01)):
            state = np.round(np.angle(reflections[:, element]) / (np.pi / 2)).astype(int)
            reflections[:, element] = 1j ** (state & mask)
        return reflections

    patterns, readings, _ = bench(12, 600, bits=2, direct=0.5, couple=lose_bits)
    found = diagnose_unknown(patterns, observe(readings))
    assert np.flatnonzero(found.reason == "misses some states").tolist() == [5]
    assert found.verdict[20] == "faulty"  # 1, j, 1, j has no part in 1, j, −1, −j
    assert "element 5. `calibrate`" in warnings(found)


def test_a_wrong_table_of_states_names_no_element():
    patterns, readings, _ = bench(12, 600, bits=2, couple=lambda x: x + 0.35 * x.conj())
    assert "misses some states" not in diagnose_unknown(patterns, readings).reason


def test_the_elements_to_check_first_are_the_dead_ones():
    firsts = []
    for seed in range(4):
        found = diagnose_unknown(*bench(links=1, snr_db=15, seed=seed)[:2])
        order = found.check_first
        assert set(order) == set(np.flatnonzero(found.verdict == "not observed"))
        assert (np.diff(found.fault_probability[order]) <= 0).all()
        firsts.extend(DEAD[order[:3]])
    assert np.mean(firsts) > 0.6


@pytest.mark.parametrize("bits", [1, 2])
def test_the_noise_of_a_coefficient_is_near_the_inverse_fisher_information(bits):
    patterns, readings, _ = bench(links=1, bits=bits, direct=2, snr_db=200)
    slopes = readings.conj() / np.abs(readings) * np.column_stack([np.ones(300), patterns])
    jacobian = np.hstack([slopes.real, -slopes.imag])
    # Only the imaginary part of d, which is nearly real here, is held to fix the common phase.
    jacobian = np.delete(jacobian, ELEMENTS + 1, axis=1)
    variances = np.linalg.inv(jacobian.T @ jacobian).diagonal()[1:].reshape(2, ELEMENTS)
    found = coefficient_covariance(Switching.of(patterns), readings, np.zeros(1))[:2, :, 0]
    assert np.median(found / variances, axis=1) == pytest.approx([1, 1], rel=0.25)


def papers_bench(trial, faults=40):
    system = faultyris.draw_system(
        faultyris.load_scenario(overrides={"faults.count": faults}), trial
    )
    states, random = np.array([1, -1 + 0j]), np.random.default_rng(trial)
    return system, states[probing_states(states, 64, 150, random)], random


@pytest.mark.parametrize(("faults", "observe"), [(0, np.asarray), (120, np.asarray), (40, np.abs)])
def test_known_channels_need_fewer_patterns_than_elements(faults, observe):
    system, patterns, random = papers_bench(0, faults)
    readings = simulated_responses(system, patterns, 1e3, random)[:, :2]
    uncalibrated = observe(7j * readings + 3 * np.abs(readings).mean())
    found = diagnose_known(patterns, uncalibrated, element_channels(system)[:2])
    assert (accused(found) == system.faulty).all()


@pytest.mark.parametrize("observe", [np.abs, np.asarray])
def test_known_channels_bear_a_bad_reading_and_find_an_unnamed_user(observe):
    system, patterns, random = papers_bench(0)
    readings = simulated_responses(system, patterns, 1e3, random)[:, 2]
    readings[9] = 1
    found, user = diagnose_one_user(patterns, observe(readings), element_channels(system))
    assert user == 2 and np.flatnonzero(~found.kept).tolist() == [9]
    assert (accused(found) == system.faulty).all()


def test_a_log_too_costly_to_fit_whole_says_so(monkeypatch):
    monkeypatch.setattr(known_channels, "_MOST_WORK", 0)
    system, patterns, random = papers_bench(0, faults=10)
    readings = np.abs(simulated_responses(system, patterns, 1e3, random))[:, :2]
    found = diagnose_known(patterns, readings, element_channels(system)[:2])
    assert "32 of 64 readings were not fitted" in warnings(found, "known")
    assert (accused(found) == system.faulty).all()


def test_channels_with_errors_still_find_the_faults():
    system, patterns, random = papers_bench(1)
    known = system.ris_user_channel
    errors = 0.18 * known.std(axis=1, keepdims=True) * complex_normal(random, *known.shape)
    readings = simulated_responses(
        replace(system, ris_user_channel=known + errors), patterns, 1e3, random
    )
    found = diagnose_known(patterns, readings, element_channels(system))
    assert (accused(found) == system.faulty).all()


@pytest.mark.parametrize("trial", range(3))
def test_the_channels_of_another_room_give_no_verdict(trial):
    system, patterns, random = papers_bench(trial)
    readings = simulated_responses(system, patterns, 1e3, random)[:, :1]
    found = diagnose_known(patterns, readings, element_channels(papers_bench(9)[0])[:1])
    assert set(found.reason) == {"poor fit"}


def test_patterns_use_the_states_furthest_apart_equally_often():
    states = np.array([1, 0.99, 0.98, 1j, -1, 0.1, -1j])
    chosen = probing_states(states, 40, 30, np.random.default_rng(0))
    used = np.unique(chosen)
    assert len(used) >= 3 and 5 not in used and 4 in used
    assert np.ptp([(chosen == state).sum(axis=0) for state in used]) <= 1
    assert Switching.of(states[chosen]).separable.all()
