"""The errors, the outage and the tolerance, against draws made by hand."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.model.channel_errors import perturbed, perturbed_rows
from faultyris.model.communication import effective_channels, sinr
from faultyris.model.outage import error_tolerance, served_probability
from faultyris.model.streams import complex_normal
from tests.support import arbitrary_design, small, small_result, with_errors_by_hand


def with_direct_link(system):
    size = np.abs(effective_channels(system, np.ones(system.elements))).mean()
    link = size * complex_normal(np.random.default_rng(1), system.users, system.antennas)
    return replace(system, direct_channel=link)


def test_the_keys_reach_the_system_in_linear_units_and_change_no_draw(system):
    keys = {"ris_user_db": -20, "bs_ris_db": -30, "phase_deg": 90, "outage": 0.1}
    found = faultyris.draw_system(small({f"errors.{key}": value for key, value in keys.items()}))
    errors = (found.ris_user_error, found.bs_ris_error, found.phase_error, found.outage)
    assert errors == pytest.approx((0.01, 0.001, np.pi / 2, 0.1))
    assert found.has_errors and not system.has_errors
    assert np.array_equal(found.ris_user_channel, system.ris_user_channel)


def test_a_users_row_gains_the_conjugate_of_its_direct_link(system):
    linked, design = with_direct_link(system), arbitrary_design(system)
    rows = effective_channels(system, design.surface) + linked.direct_channel.conj()
    heard = np.abs(rows[0] @ design.beamformers) ** 2
    sensing = (rows[0] @ design.sensing_covariance @ rows[0].conj()).real
    assert sinr(linked, design)[0] == pytest.approx(
        heard[0] / (heard[1] + sensing + system.user_noise)
    )


def test_each_users_error_is_relative_to_its_own_channel_and_faults_keep_their_phase(system):
    unequal = replace(system, ris_user_channel=system.ris_user_channel * [[1], [100]])
    random, channel = np.random.default_rng(0), unequal.ris_user_channel
    erring = replace(unequal, ris_user_error=0.01, phase_error=0.1)
    worlds = [perturbed(erring, random) for _ in range(200)]
    errors = np.array([world.ris_user_channel for world in worlds]) - channel
    relative = np.mean(np.abs(errors) ** 2, axis=(0, 2)) / np.mean(np.abs(channel) ** 2, axis=1)
    assert_allclose(relative, 0.01, rtol=0.06)
    turns = np.angle([world.bs_ris_channel / system.bs_ris_channel for world in worlds])
    assert turns[..., system.working].std() == pytest.approx(0.1, rel=0.05)
    assert_allclose(turns[..., system.faulty], 0, atol=1e-12)


@pytest.mark.parametrize(
    "errors",
    [
        {"ris_user_error": 0.05},
        {"bs_ris_error": 0.2},
        {"phase_error": 0.3},
        {"ris_user_error": 0.05, "bs_ris_error": 0.1, "phase_error": 0.2},
    ],
    ids=" ".join,
)
def test_the_served_probability_is_that_of_whole_channels_drawn_by_hand(system, errors):
    system, design = replace(with_direct_link(system), **errors), arbitrary_design(system)
    random = np.random.default_rng(5)
    ratios = np.array([sinr(with_errors_by_hand(system, random), design) for _ in range(1500)])
    for share in (0.2, 0.8):
        asking = replace(system, sinr_threshold=np.quantile(ratios[:, 0], 1 - share))
        expected = (ratios >= asking.sinr_threshold).mean(axis=0)
        assert_allclose(served_probability(asking, design), expected, atol=0.05)


@pytest.mark.parametrize("outage", [0.05, 0.3])
def test_at_its_tolerance_the_worst_user_loses_a_decibel_as_often_as_allowed(outage):
    result, random = small_result("fault-aware"), np.random.default_rng(2)
    system = replace(result.system, outage=outage)
    system = replace(system, ris_user_error=error_tolerance(system, result.design))
    ratios = np.array(
        [sinr(with_errors_by_hand(system, random), result.design) for _ in range(3000)]
    )
    lost = (ratios < system.sinr_threshold / 10**0.1).mean(axis=0)
    assert lost.max() == pytest.approx(outage, abs=4 * np.sqrt(outage / 1200))


def test_a_user_who_is_short_already_tolerates_nothing_and_no_user_tolerates_anything(system):
    design = arbitrary_design(system)
    weakest = sinr(system, design).min()
    assert error_tolerance(replace(system, sinr_threshold=weakest * 10**0.11), design) == 0
    assert error_tolerance(replace(system, sinr_threshold=weakest * 10**0.09), design) > 0
    alone = faultyris.draw_system(small({"users.count": 0, "errors.ris_user_db": -20}))
    assert error_tolerance(alone, arbitrary_design(alone)) == np.inf
    assert served_probability(alone, arbitrary_design(alone)).shape == (0,)


def test_after_a_measurement_only_its_noise_and_the_turn_are_uncertain(system):
    surface, random = arbitrary_design(system).surface, np.random.default_rng(3)
    erring = replace(system, ris_user_error=0.1)

    def spread(known, at):
        return np.mean(
            np.abs(perturbed_rows(known, at, random, 4000) - effective_channels(known, at)) ** 2
        )

    measured = replace(erring, measured_surface=surface)
    noise = 1e-3 * np.mean(np.abs(effective_channels(system, surface)) ** 2)
    assert spread(replace(measured, pilot_error=1e-3), surface) / noise == pytest.approx(
        1, rel=0.05
    )
    turned = surface * np.exp(0.1j)
    assert spread(measured, turned) / spread(erring, turned) == pytest.approx(0.01, rel=0.1)


def test_the_errors_and_the_direct_link_survive_a_file(tmp_path):
    result = small_result("naive")
    system = replace(with_direct_link(result.system), ris_user_error=0.01, phase_error=0.1)
    replace(result, system=system).save(tmp_path / "d.nc")
    loaded = faultyris.load_result(tmp_path / "d.nc").system
    assert np.array_equal(loaded.direct_channel, system.direct_channel)
    assert (loaded.ris_user_error, loaded.phase_error) == (0.01, 0.1)
    assert "direct_channel" not in result.to_dataset()


def test_the_direct_links_error_is_relative_to_each_users_own_link(system):
    linked = replace(with_direct_link(system), direct_error=0.01)
    linked = replace(linked, direct_channel=linked.direct_channel * [[1], [30]])
    surface, random = np.ones(system.elements), np.random.default_rng(0)
    known = effective_channels(linked, surface)
    worlds = [effective_channels(perturbed(linked, random), surface) for _ in range(500)]
    for rows in (perturbed_rows(linked, surface, random, 500), np.array(worlds)):
        power = np.mean(np.abs(rows - known) ** 2, axis=(0, 2))
        assert_allclose(
            power, 0.01 * np.mean(np.abs(linked.direct_channel) ** 2, axis=1), rtol=0.07
        )


def zero_forcing_sequence(system):
    """Three patterns that are alike enough for their errors to go together."""
    random, designs = np.random.default_rng(2), []
    for turns in random.normal(0, 0.6, (3, system.elements)):
        surface = system.realise(np.exp(1j * turns))
        beams = np.linalg.pinv(effective_channels(system, surface))
        sensing = np.zeros((system.antennas,) * 2)
        designs.append(faultyris.Design(surface, surface, beams / np.linalg.norm(beams), sensing))
    return faultyris.Design.sequence(designs)


def served_by_hand(system, design, draws=1500):
    random = np.random.default_rng(0)
    worlds = (with_errors_by_hand(system, random) for _ in range(draws))
    return np.array([[sinr(world, each) for each in design.each_pattern()] for world in worlds])


@pytest.mark.parametrize("error", ["ris_user_error", "bs_ris_error", "phase_error"])
def test_in_a_sequence_a_user_is_served_only_if_every_pattern_serves_it(system, error):
    system, design = replace(system, patterns=3, **{error: 0.05}), zero_forcing_sequence(system)
    worst = served_by_hand(system, design).min(axis=1)
    system = replace(system, sinr_threshold=np.median(worst))
    by_hand = np.mean(worst >= system.sinr_threshold, axis=0)
    assert_allclose(served_probability(system, design), by_hand, atol=0.05)


def test_a_sequences_tolerance_is_where_any_pattern_starts_to_fail(system):
    design = zero_forcing_sequence(system)
    at_limit = replace(system, ris_user_error=error_tolerance(system, design))
    worst = served_by_hand(at_limit, design).min(axis=1)
    short = np.mean(worst < system.sinr_threshold * 10**-0.1, axis=0)
    assert short.max() == pytest.approx(system.outage, abs=0.02)
