"""Designs of several patterns, on a drawn system and on each element's own states."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.model.communication import check_feasibility
from faultyris.model.outage import served_probability
from faultyris.model.streams import complex_normal
from faultyris.schemes.adapt import under_options
from faultyris.schemes.gradient import memory
from faultyris.schemes.gradient.descent import Descent
from faultyris.schemes.gradient.objectives import crb
from faultyris.schemes.gradient.starts import plain_beams, ranked_starts
from tests.schemes.test_gradient import with_direct_link
from tests.schemes.test_tolerant import designs
from tests.support import channel_by_hand, gradient_error, small, with_errors_by_hand

FOUR = {"sensing.patterns": 4, "sensing.snapshots": 10**8}
SURFACES = {"continuous": {}, "states": {"ris.bits": 2, "ris.min_amplitude": 0.5}}
SERVING = ["perfect", "fault-aware", "regional"]


@cache
def designed(surface):
    system = faultyris.draw_system(small(FOUR | SURFACES[surface]))
    return designs(system, [*SERVING, "naive", "random"])


def sinr_by_hand(system, pattern):
    columns = system.bs_ris_channel @ (system.ris_user_channel * pattern.surface).T
    rows = columns.conj().T + (system.direct_channel.conj() if system.direct_channel.size else 0)
    wanted = np.abs(np.diag(rows @ pattern.beamformers)) ** 2
    heard = np.diag(rows @ pattern.covariance @ rows.conj().T).real
    return wanted / (heard - wanted + system.user_noise)


def crb_by_hand(system, design):
    """From finite differences of the whole echo, with one gain and T / patterns snapshots each."""

    def echo(eta):
        looks = [
            channel_by_hand(system, each.surface * system.working, eta[:2]) @ each.signal
            for each in design.each_pattern()
        ]
        return system.target_gain * (eta[2] + 1j * eta[3]) * np.concatenate(looks, axis=None)

    true = np.array([*system.target_angles, 1, 0])
    slopes = np.array([echo(true + step) - echo(true - step) for step in 1e-6 * np.eye(4)]) / 2e-6
    snapshots = system.snapshots / design.patterns
    fisher = 2 * snapshots / system.sensing_noise * (slopes.conj() @ slopes.T).real
    return np.trace(np.linalg.inv(fisher)[:2, :2])


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("name", SERVING)
def test_each_pattern_serves_every_user_within_the_budget(name, surface):
    system, design = designed(surface)[name]
    assert design.surface.shape == (4, system.elements)
    assert check_feasibility(system, design).violations == ()
    for pattern in design.each_pattern():
        assert sinr_by_hand(system, pattern).min() >= 0.999 * system.sinr_threshold
        assert np.trace(pattern.covariance).real == pytest.approx(system.power_budget)


def test_four_patterns_beat_one_of_the_same_energy_by_a_bound_that_shares_no_code():
    system, four = designed("continuous")["fault-aware"]
    _, one = designs(replace(system, patterns=1), ["fault-aware"])["fault-aware"]
    assert crb_by_hand(system, four) < crb_by_hand(system, one) / 10
    at_centre = crb.Crb(system, nodes=1)(four.surface, four.signal)[0]
    assert at_centre == pytest.approx(crb_by_hand(system, four), rel=1e-5)


def test_regional_removes_the_bias_of_naive():
    errors = {
        name: faultyris.design(small(FOUR), lambda task, made=made: made).evaluation.regional_lb
        for name, (_, made) in designed("continuous").items()
        if name in ("naive", "regional")
    }
    assert errors["regional"] < errors["naive"] / 4
    minimised = designed("continuous")["regional"][1].objective_history[-1]
    assert minimised == pytest.approx(errors["regional"], rel=0.1)


@pytest.mark.parametrize("surface", SURFACES)
def test_naive_and_random_send_the_signals_of_perfect(surface):
    (_, perfect), (system, naive), (_, random) = (
        designed(surface)[name] for name in ("perfect", "naive", "random")
    )
    assert_array_equal(naive.surface, system.realise(perfect.surface))
    assert_array_equal(naive.covariance, perfect.covariance)
    assert_array_equal(random.covariance, perfect.covariance)
    assert len(np.unique(random.surface, axis=0)) == 4
    assert check_feasibility(system, random).modulus_error < 1e-12


def test_pure_line_of_sight_is_refused_two_patterns_and_designed_with_four():
    sight = {"channel.bs_ris_k_factor": float("inf"), "users.count": 1}
    with pytest.raises(faultyris.InfeasibleError, match="sensing.patterns of 4 or more"):
        faultyris.design(small(sight | {"sensing.patterns": 2}), "fault-aware")
    result = faultyris.design(small(sight | {"sensing.patterns": 4}), "fault-aware")
    assert result.evaluation.violations == ""
    by_hand = crb_by_hand(result.system, result.design)
    assert result.evaluation.mcrb == pytest.approx(by_hand, rel=1e-4)


@pytest.mark.parametrize("surface", SURFACES)
def test_under_errors_each_user_is_served_in_all_the_patterns_as_often_as_asked(surface):
    system = faultyris.draw_system(small(FOUR | SURFACES[surface] | {"errors.ris_user_db": -25}))
    _, design = designs(system, ["fault-aware"])["fault-aware"]
    assert served_probability(system, design).min() > 0.935
    random, patterns = np.random.default_rng(0), design.each_pattern()
    worlds = (with_errors_by_hand(system, random) for _ in range(500))
    worst = np.array([np.min([sinr_by_hand(w, each) for each in patterns], axis=0) for w in worlds])
    assert 0.92 < (worst >= system.sinr_threshold).mean(axis=0).min() < 0.999


def test_a_rounded_sequence_serves_the_users_again():
    system, design = designed("continuous")["fault-aware"]
    rounded = under_options(system, design, small({"evaluation.phase_bits": 2}).evaluation)
    assert_allclose(rounded.surface[:, system.working] ** 4, 1, atol=1e-12)
    assert check_feasibility(system, rounded).violations == ()


@pytest.mark.parametrize("name", ["proposed", "as-printed", "direct", "robust", "robust-pilots"])
def test_the_other_schemes_refuse_and_name_those_that_can(name):
    with pytest.raises(faultyris.InputError, match="can: perfect, naive, random, regional, fault-"):
        faultyris.design(small(FOUR), name)


def test_a_sequence_that_would_not_fit_in_the_memory_is_refused_at_once(monkeypatch):
    monkeypatch.setattr(memory, "memory_shortage", lambda needed: "is too large" * (needed > 1e5))
    with pytest.raises(faultyris.InputError, match="sensing.patterns: .* is too large; use fewer"):
        faultyris.design(small(FOUR), "fault-aware")


def test_the_crb_is_the_same_a_few_patterns_at_a_time(monkeypatch):
    system, design = designed("continuous")["fault-aware"]
    objective = crb.Crb(system)
    at_once = objective(design.surface, design.signal)
    monkeypatch.setattr(crb, "_ENTRIES_AT_A_TIME", 3 * 27 * system.elements)
    for chunked, whole in zip(objective(design.surface, design.signal), at_once, strict=True):
        assert np.linalg.norm(chunked - whole) < 1e-9 * np.linalg.norm(whole)


def calibrated(patterns):
    """Four uneven states for each element, of which every fifth element has lost two."""
    system = faultyris.draw_system(small({"sensing.patterns": patterns, "ris.bits": 2}))
    spread = 1 + 0.1 * complex_normal(np.random.default_rng(0), system.elements, 4)
    states = system.states * spread
    states[::5, 2:] = states[::5, :2]
    own = {"element_states": states * system.working[:, None], "target_range": 20.0}
    return replace(with_direct_link(system, 0), fault_values=0 * system.fault_values, **own)


@pytest.mark.parametrize(("patterns", "error"), [(6, 0.0), (7, 0.001)])
def test_on_a_calibration_each_pattern_has_its_inverse_on_the_elements_own_states(patterns, error):
    system = replace(calibrated(patterns), ris_user_error=error)
    _, design = designs(system, ["fault-aware"])["fault-aware"]
    assert check_feasibility(system, design).violations == ()
    on_state = (design.surface[..., None] == system.element_states)[:, system.working]
    assert on_state.any(axis=-1).all()
    short = np.arange(system.elements)[system.working] % 5 == 0
    index = on_state.argmax(axis=-1)
    opposite = np.where(short, 1 - index[:3], (index[:3] + 2) % 4)
    assert_array_equal(index[-3:], opposite)


def test_the_gradient_holds_where_inverses_share_their_turns():
    system = calibrated(5)
    descent = Descent(system, crb.Crb(system), ranked_starts(system, [plain_beams(system)])[0])
    nearby, direction = np.random.default_rng(0).standard_normal((2, len(descent.start)))
    assert gradient_error(descent, descent.start + 0.01 * nearby, direction) < 1e-6
    surface = descent.decode(descent.start + 0.01 * nearby)[0]
    assert_allclose(surface[3:], -surface[:2])


def test_the_design_is_for_the_target_at_its_range():
    near = replace(faultyris.draw_system(small(FOUR)), target_range=3.0)
    _, for_near = designs(near, ["fault-aware"])["fault-aware"]
    _, for_far = designed("continuous")["fault-aware"]
    bounds = [crb.Crb(near)(each.surface, each.signal)[0] for each in (for_near, for_far)]
    assert bounds[0] < bounds[1] / 2
