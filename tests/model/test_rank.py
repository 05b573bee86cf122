"""The geometric BS-RIS channel, and what its rank rules out."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.echo import Aperture, point_echo
from faultyris.model.rank import channel_rank, require_enough_paths
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.schemes.gradient import lowest_crb
from tests.support import small


def with_paths(paths, trial=0, **changes):
    return faultyris.draw_system(small({"channel.bs_ris_paths": paths, **changes}), trial)


@pytest.mark.parametrize(("paths", "rank"), [(1, 1), (2, 2), (5, 5), (40, 8)])
def test_the_rank_is_the_number_of_paths_up_to_that_of_the_antennas(paths, rank):
    assert channel_rank(with_paths(paths)) == rank


def test_one_path_is_the_line_of_sight():
    line_of_sight = faultyris.draw_system(small({"channel.bs_ris_k_factor": float("inf")}))
    assert_allclose(with_paths(1).bs_ris_channel, line_of_sight.bs_ris_channel)


@pytest.mark.parametrize("paths", [2, 6])
def test_the_other_paths_carry_the_scattered_power(paths):
    direct = with_paths(1).bs_ris_channel
    scattered = [
        with_paths(paths, t).bs_ris_channel - direct * (10 / 11) ** 0.5 for t in range(400)
    ]
    share = np.mean(np.abs(scattered) ** 2) / np.mean(np.abs(direct) ** 2)
    assert share == pytest.approx(1 / 11, rel=0.15)


def test_one_more_path_keeps_the_others():
    three, four = (with_paths(paths).bs_ris_channel for paths in (3, 4))
    assert np.linalg.matrix_rank(np.hstack([three, four]), rtol=1e-9) == 4


@pytest.mark.parametrize(("paths", "ambiguous"), [(2, True), (6, False)])
def test_through_two_paths_another_direction_gives_the_very_same_echo(paths, ambiguous):
    system = faultyris.draw_system(faultyris.load_scenario({"channel.bs_ris_paths": paths}))
    aperture = Aperture.of(system, unit_phasors(np.random.default_rng(0), system.elements))
    signal, angles = np.eye(system.antennas, dtype=complex), system.target_angles[None]
    echo = point_echo(aperture.beam(angles), signal)
    [margin] = AngleSearch(aperture).margins(signal, echo, angles)
    assert (margin < 1e3) == ambiguous


@pytest.mark.parametrize("scheme", ["regional", "fault-aware", "proposed"])
@pytest.mark.parametrize(
    ("paths", "users", "message"),
    [
        (1, 0, "angles cannot be identified.*rank one.*sensing.patterns of 4 or more"),
        (3, 4, "users cannot be told apart.*rank 3.*Rank 4 is needed for 4 users"),
    ],
)
def test_too_few_paths_are_refused_before_optimising(monkeypatch, scheme, paths, users, message):
    monkeypatch.setattr(lowest_crb, "plain_beams", None)
    with pytest.raises(faultyris.InfeasibleError, match=message):
        faultyris.design(small({"channel.bs_ris_paths": paths, "users.count": users}), scheme)


@pytest.mark.parametrize("scheme", ["regional", "fault-aware"])
def test_a_channel_of_rank_two_gets_a_design(scheme):
    scores = faultyris.design(small({"channel.bs_ris_paths": 2}), scheme).evaluation
    assert scores.violations == ""
    assert np.isfinite(scores.mcrb)


def test_a_direct_link_can_serve_more_users_than_there_are_paths():
    system = with_paths(3, **{"users.count": 4})
    with pytest.raises(faultyris.InfeasibleError):
        require_enough_paths(system)
    direct = complex_normal(np.random.default_rng(0), system.users, system.antennas)
    require_enough_paths(replace(system, direct_channel=direct))
