"""Bootstrap intervals over trials."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from xarray import DataArray

from faultyris.arrays import Array

RESAMPLES = 2000
QUANTILES = (0.025, 0.975)
#: With fewer trials an interval is too narrow, and a figure's caption says so. Even for normal
#: samples, the 95% interval of a mean holds the truth about 75% of the time at 3 trials, and 90%
#: at 10.
LEAST_TRIALS = 10


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@cache
def resamples(trials: int) -> Array:
    """Indices (resample, trial). They are fixed, so that a figure is the same at every drawing."""
    return np.random.default_rng(0).integers(trials, size=(RESAMPLES, trials))


def interval(value: float, replicas: Array) -> Estimate:
    """`value`, with the central 95% of its bootstrap replicas, shape (resample,)."""
    replicas = replicas[~np.isnan(replicas)]
    if np.isnan(value) or not len(replicas):
        return Estimate(np.nan, np.nan, np.nan)
    low, high = np.quantile(replicas, QUANTILES, method="inverted_cdf")
    return Estimate(float(value), float(low), float(high))


def estimate(samples: Array, statistic: Callable[..., Array]) -> Estimate:
    """Over the trials that have a result. The others are counted elsewhere, never replaced."""
    samples = samples[~np.isnan(samples)]
    if not len(samples):
        return Estimate(np.nan, np.nan, np.nan)
    return interval(float(statistic(samples)), statistic(samples[resamples(len(samples))], axis=1))


def paired_ratio(above: Array, below: Array, statistic: Callable[..., Array]) -> Estimate:
    """The statistic of `above` over that of `below`, on the trials in which both have a result.

    A resample keeps each trial's pair together.

    Args:
        above: (trial,), NaN where a trial has no result.
        below: (trial,), the same.
        statistic: such as `np.mean` or `np.median`; it must take `axis`.

    Returns:
        The ratio. Its interval is NaN for fewer than two pairs.

    Examples:
        >>> paired_ratio(np.array([2.0, 6.0, np.nan]), np.array([1.0, 3.0, 9.0]), np.mean)
        Estimate(value=2.0, low=2.0, high=2.0)
    """
    both = ~np.isnan(above) & ~np.isnan(below)
    above, below = above[both], below[both]
    if not both.any():
        return Estimate(np.nan, np.nan, np.nan)
    picks = resamples(len(above))
    with np.errstate(invalid="ignore", divide="ignore"):
        value = float(statistic(above) / statistic(below))
        replicas = statistic(above[picks], axis=1) / statistic(below[picks], axis=1)
    return interval(value, replicas) if len(above) > 1 else Estimate(value, np.nan, np.nan)


def resampled(samples: DataArray) -> DataArray:
    """The trials as they are, then each bootstrap resample, along a new dimension `resample`.

    All points and schemes share each resample, as they share their random numbers, so a quantity
    computed from several of them keeps its pairing.
    """
    trials = samples.sizes["trial"]
    picks = np.vstack([np.arange(trials), resamples(trials)])
    unlabelled = samples.drop_vars("trial", errors="ignore")
    return unlabelled.isel(trial=DataArray(picks, dims=("resample", "trial")))
