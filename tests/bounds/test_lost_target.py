from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.lost_target import lost_target
from faultyris.bounds.pseudo_true import AngleSearch, polish
from faultyris.model.echo import Aperture
from faultyris.model.geometry import angles_from_cosines
from tests.support import arbitrary_design, small


def test_a_direction_is_within_the_beam_only_if_it_is_so_on_both_axes(system):
    """The surface is 2.5 wavelengths wide and 1.5 high."""
    search = AngleSearch(Aperture.of(system, np.ones(24)))
    cosines = np.array([(0.39, 0.65), (0.41, 0), (0, -0.68), (-0.41, 0.68)])
    within = search.within_beam(angles_from_cosines(cosines), np.zeros(2))
    assert_array_equal(within, [True, False, False, False])


def test_the_lost_share_is_that_of_the_regions_area():
    """The nodes crowd at the edges, so counting them would give far more."""
    system = faultyris.draw_system(small({"faults.count": 0, "sensing.angle_uncertainty_deg": 30}))

    class LostNearTheEdge(Receiver):
        def pseudo_true(self, true_angles):
            offsets = np.abs(true_angles - system.target_angles).max(axis=1, keepdims=True)
            return np.where(offsets > np.radians(24), -1.2, true_angles), None

    lost = lost_target(LostNearTheEdge(system, arbitrary_design(system)))
    assert lost.share == pytest.approx(1 - (24 / 30) ** 2, abs=0.08)
    assert not lost.at_centre


def test_a_target_with_no_peak_of_its_own_has_no_margin(system):
    """Through two antennas the peaks are broad, and some starts slide far."""
    system = replace(system, bs_ris_channel=system.bs_ris_channel[:2])
    aperture, signal = Aperture.of(system, np.ones(24)), np.eye(2, 1, dtype=complex)
    search, starts = AngleSearch(aperture), np.random.default_rng(0).uniform(-1, 1, (200, 2))
    echoes = aperture.echo(np.zeros((200, 2)) + system.target_angles, signal)
    has_own_peak = search.within_beam(polish(aperture, signal, echoes, starts)[0], starts)
    assert 0 < has_own_peak.mean() < 1
    assert not search.margins(signal, echoes, starts)[~has_own_peak].any()
