from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.bounds.threshold import threshold_snapshots
from tests.support import arbitrary_design, channel_by_hand, small

STEP = 10**0.05  # the threshold is rounded up by at most this factor


def receiver_in_heavy_noise(seed):
    system = faultyris.draw_system(small({"sensing.noise_dbm": -100}), seed)
    return Receiver(replace(system, snapshots=1), arbitrary_design(system, seed))


def test_without_other_peaks_the_threshold_is_where_the_error_is_a_quarter_of_a_beamwidth():
    receiver = receiver_in_heavy_noise(0)
    system, target = receiver.system, receiver.system.target_angles
    lone = AngleSearch(receiver.search.aperture, candidates=1)
    found = threshold_snapshots(
        lone, receiver.design.signal, receiver.echo(target), target, system.sensing_noise
    )
    beamwidth = 1 / 2.5  # six columns, half a wavelength apart
    expected = receiver.errors(target)[0] / (beamwidth / 4) ** 2
    assert 1 < expected <= found < expected * STEP


@pytest.mark.parametrize("seed", range(4))
def test_with_other_peaks_the_threshold_is_where_they_add_a_tenth_to_the_error(seed):
    """A rival wins once the noise carries the echo past the plane midway to the best fit."""
    receiver = receiver_in_heavy_noise(seed)
    system, design, target = receiver.system, receiver.design, receiver.system.target_angles
    echo = receiver.echo(target).ravel()
    peaks = receiver.search.local_fits(design.signal, receiver.echo(target))
    peaks = peaks[np.sort(np.unique(peaks.round(4), axis=0, return_index=True)[1])]

    def fitted(angles):
        model = (channel_by_hand(system, design.assumed_surface, angles) @ design.signal).ravel()
        return model * np.vdot(model, echo) / np.vdot(model, model)

    best, *others = map(fitted, peaks)
    clearances = np.array(
        [np.vdot(r - best, (r + best) / 2 - echo).real / np.linalg.norm(r - best) for r in others]
    )
    errors = ((peaks - target) ** 2).sum(axis=1)
    variance, squared_bias = receiver.errors(target)

    def surplus(decades):
        snapshots = 10**decades
        chances = norm.sf(clearances, scale=np.sqrt(system.sensing_noise / snapshots / 2))
        return chances @ abs(errors[1:] - errors[0]) - (variance / snapshots + squared_bias) / 10

    expected = 10 ** brentq(surplus, np.log10(variance / 0.1**2), 20)
    assert expected <= receiver.threshold(target) < expected * STEP


def test_a_rival_that_is_found_twice_counts_once():
    """Both searches have more candidates than there are peaks, and so repeat them."""
    receiver = receiver_in_heavy_noise(0)
    system, target = receiver.system, receiver.system.target_angles
    facts = (receiver.design.signal, receiver.echo(target), target, system.sensing_noise)
    some, many = (AngleSearch(receiver.search.aperture, candidates=n) for n in (80, 400))
    assert threshold_snapshots(some, *facts) == threshold_snapshots(many, *facts)
