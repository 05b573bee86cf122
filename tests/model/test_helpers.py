"""The array helpers and the units, on which the model stands."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import maximum_filter

from faultyris.arrays import local_maxima, psd_factor
from faultyris.units import dbm_from_watts, from_db, to_db, watts_from_dbm


def test_decibels_have_their_textbook_values():
    assert_allclose([from_db(20), watts_from_dbm(0)], [100, 1e-3])
    assert_allclose([*to_db([1000, 0]), dbm_from_watts(10)], [30, -np.inf, 40])


def test_a_factor_has_the_strongest_column_first_and_none_below_the_cutoff():
    signal = psd_factor(np.diag([1, 1e-9, 4, -1e-17]), cutoff=1e-6)
    assert_allclose(np.abs(signal), [[0, 1], [0, 0], [2, 0], [0, 0]], atol=1e-12)


def test_local_maxima_are_those_of_a_maximum_filter_with_ties_and_edges():
    grid = np.random.default_rng(0).integers(-9, 0, (20, 30)).astype(float)
    assert_array_equal(local_maxima(grid), grid == maximum_filter(grid, 3, mode="nearest"))
