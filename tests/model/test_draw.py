import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.model.channels import user_positions
from tests.support import small


def draw(trial=3, **changes):
    overrides = {key.replace("__", "."): value for key, value in changes.items()}
    return faultyris.draw_system(faultyris.load_scenario(overrides=overrides), trial)


def test_a_trial_has_the_same_channels_at_every_point_of_a_sweep():
    usual, other = draw(), draw(faults__count=20, bs__power_dbm=27, users__count=6)
    assert_array_equal(usual.bs_ris_channel, other.bs_ris_channel)
    assert_array_equal(usual.ris_user_channel, other.ris_user_channel[:4])
    assert usual.scatterer_gain == other.scatterer_gain


def test_fewer_faults_are_a_subset_with_the_same_values():
    few, many = draw(faults__count=20), draw()
    assert (few.faulty.sum(), many.faulty.sum()) == (20, 40)
    assert_array_equal(few.fault_values, many.fault_values * few.faulty)


def test_a_wider_surface_keeps_the_scattering_of_a_narrower_one():
    narrow, wide = (draw(ris__columns=n, channel__bs_ris_k_factor=0) for n in (10, 15))
    kept = wide.bs_ris_channel.reshape(32, 10, 15)[..., :10]
    assert_array_equal(narrow.bs_ris_channel.reshape(32, 10, 10), kept)


def test_trials_and_seeds_differ():
    firsts = {draw(trial, seed=seed).bs_ris_channel[0, 0] for trial in (0, 1) for seed in (0, 1)}
    assert len(firsts) == 4


def test_the_bs_ris_channel_has_the_papers_path_loss_and_k_factor():
    channels = np.array([draw(trial).bs_ris_channel for trial in range(60)])
    gain = 1e-3 / (15**2 + 40**2 + 5**2)
    assert np.mean(np.abs(channels) ** 2) / gain == pytest.approx(1, rel=0.01)
    assert channels.var(axis=0, ddof=1).mean() / gain == pytest.approx(1 / 11, rel=0.02)


def test_a_line_of_sight_user_has_the_papers_path_loss():
    system = draw(users__radius_m=0, channel__ris_user_k_factor=float("inf"))
    assert_allclose(np.abs(system.ris_user_channel) ** 2, 1e-3 * np.hypot(15, 4) ** -2.2)


def test_users_are_uniform_over_their_disc():
    scenario = faultyris.load_scenario()
    places = np.vstack([user_positions(scenario, trial) for trial in range(300)])
    radii = np.linalg.norm(places - [15, 40, 1], axis=1)
    assert radii.max() <= 8
    assert np.mean(radii < 4) == pytest.approx(0.25, abs=0.04)


def test_the_targets_gain_follows_the_radar_equation():
    expected = (299_792_458 / 28e9) ** 2 * 10**0.1 / ((4 * np.pi) ** 3 * 641**2)
    system = draw(scatterer__relative_gain_db=-20)
    assert_allclose(
        np.abs([system.target_gain, system.scatterer_gain]) ** 2, [expected, expected / 100]
    )


@pytest.mark.parametrize(
    ("pattern", "count", "picture"),
    [
        ("rows", 8, "XXXXXX XX.... ...... ......"),
        ("columns", 6, "XX.... XX.... X..... X....."),
        ("block", 7, "XXX... XXX... X..... ......"),
        ("block", 22, "XXXXXX XXXXXX XXXXXX XXXX.."),
        ("block", 0, "...... ...... ...... ......"),
    ],
)
def test_clustered_faults_fill_from_the_top_left(pattern, count, picture):
    system = faultyris.draw_system(small({"faults.pattern": pattern, "faults.count": count}))
    rows = np.where(system.faulty, "X", ".").reshape(4, 6)
    assert " ".join(map("".join, rows)) == picture
