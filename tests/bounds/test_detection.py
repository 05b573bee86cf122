from dataclasses import replace

import numpy as np
import pytest

from faultyris.bounds.detection import independent_directions, noisy_entries, threshold_share
from faultyris.bounds.grid import Grid
from faultyris.model.echo import Aperture
from faultyris.model.streams import complex_normal
from tests.bounds.test_sequences import arbitrary_sequence

RATE, RUNS = 0.05, 3000


@pytest.mark.parametrize("paths", [1, 8])
def test_plain_noise_passes_the_threshold_at_the_rate_asked_for(system, paths):
    """Through one path, distant directions rise and fall together too."""
    random = np.random.default_rng(0)
    channel = complex_normal(random, 8, paths) @ complex_normal(random, paths, 24)
    system = replace(system, bs_ris_channel=channel)
    design = arbitrary_sequence(system)
    grid = Grid(Aperture.of(system, design.surface, reciprocal=True), oversampling=8)
    entries = noisy_entries(design.signal)
    assert entries.sum() == 8 * (2 + 4 + 4)
    directions = independent_directions(grid, design.signal, RATE, random)
    threshold = threshold_share(RATE, directions, entries.sum())

    noise = complex_normal(random, RUNS, *entries.shape) * entries
    noise /= np.linalg.norm(noise, axis=(1, 2), keepdims=True)
    alarms = [shares.max() > threshold for shares in grid.explained(design.signal, noise)]
    assert np.mean(alarms) == pytest.approx(RATE, rel=0.3)
