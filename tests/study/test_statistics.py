from dataclasses import astuple

import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from faultyris.study.statistics import (
    LEAST_TRIALS,
    estimate,
    interval,
    paired_ratio,
    resampled,
    resamples,
)


def test_the_interval_of_a_mean_is_that_of_the_normal_approximation():
    samples = np.random.default_rng(1).normal(5, 2, 400)
    half_width = 1.96 * samples.std() / np.sqrt(400)
    found = estimate(samples, np.mean)
    assert found.value == samples.mean()
    assert_allclose([found.value - found.low, found.high - found.value], half_width, rtol=0.08)


def test_the_interval_of_a_median_lies_at_the_binomial_order_statistics():
    """Of 25 trials, a resample's median is at most the 7th with chance 0.010, the 8th with 0.030.

    So 2.5% is reached at the 8th, or by the luck of a finite bootstrap at the 9th.
    """
    found = estimate(np.arange(1.0, 26.0) ** 2, np.median)
    assert found.value == 13**2
    assert found.low in (8**2, 9**2)
    assert found.high in (17**2, 18**2)


def test_the_ends_are_replicas_and_undefined_replicas_are_left_out():
    replicas = np.append(np.arange(1.0, 101.0), [np.nan] * 50)
    assert astuple(interval(7.0, replicas)) == (7, 3, 98)


def test_an_infinite_trial_is_a_result():
    assert astuple(estimate(np.array([1, 1, 1, np.inf]), np.mean)) == (np.inf, 1, np.inf)


def test_trials_without_a_result_are_left_out_and_never_replaced():
    samples = np.array([3.0, 1, 4, 1, 5, 9])
    assert estimate(np.insert(samples, [0, 3], np.nan), np.mean) == estimate(samples, np.mean)


@pytest.mark.filterwarnings("error")
def test_with_nothing_to_go_on_all_three_numbers_are_undefined():
    nothing = np.full(3, np.nan)
    for found in estimate(nothing, np.mean), interval(1.0, nothing), interval(np.nan, np.ones(3)):
        assert np.isnan(astuple(found)).all()


def test_resamples_draw_every_trial_alike_and_are_the_same_at_each_drawing():
    picks = resamples(5)
    assert_allclose(np.bincount(picks.ravel()) / picks.size, [0.2] * 5, atol=0.015)
    resamples.cache_clear()
    assert_array_equal(resamples(5), picks)


@pytest.fixture
def bounds():
    """The second scheme's is twice the first's in every trial."""
    values = np.outer(np.random.default_rng(0).lognormal(size=9), [1, 2])
    labels = {"trial": 10 + np.arange(9), "scheme": ["naive", "random"]}
    return xarray.DataArray(values, labels, attrs={"units": "rad2"})


def test_a_ratio_pairs_its_trials_and_one_pair_has_no_interval():
    above, below = np.array([2.0, 200, np.nan, 14]), np.array([1.0, 100, 1e6, 7])
    assert astuple(paired_ratio(above, below, np.mean)) == pytest.approx((2, 2, 2))
    assert_array_equal(astuple(paired_ratio(above[2:], below[2:], np.mean)), (2, np.nan, np.nan))


@pytest.mark.parametrize(("trials", "covered"), [(3, 0.75), (LEAST_TRIALS, 0.9)])
def test_an_interval_from_few_trials_holds_the_truth_too_seldom(trials, covered):
    found = [estimate(row, np.mean) for row in np.random.default_rng(2).normal(size=(600, trials))]
    assert np.mean([each.low < 0 < each.high for each in found]) == pytest.approx(covered, abs=0.04)


def test_resampling_starts_with_the_trials_themselves_and_keeps_schemes_paired(bounds):
    found = resampled(bounds)
    assert_array_equal(found.isel(resample=0).transpose(*bounds.dims), bounds)
    means = found.mean("trial")
    assert_allclose(means.sel(scheme="random") / means.sel(scheme="naive"), 2)
    naive = bounds.sel(scheme="naive")
    assert float(means.sel(scheme="naive").std()) == pytest.approx(float(naive.std()) / 3, rel=0.06)
