"""The gain of a sequence, on samples that are simulated and fitted without the library."""

import numpy as np
import pytest

import faultyris
from benchmarks.raw_samples import SETTINGS, rms_error
from tests.support import small


def test_at_equal_energy_four_patterns_beat_one_by_what_the_bounds_say():
    errors = {}
    for patterns in 1, 4:
        result = faultyris.design(small(SETTINGS | {"sensing.patterns": patterns}), "fault-aware")
        errors[patterns] = rms_error(result, runs=30)
        bound = np.degrees(result.evaluation.regional_lb**0.5)
        assert errors[patterns] == pytest.approx(bound, rel=0.3)
    assert errors[4] < errors[1] / 3
