"""Bootstrap intervals over trials."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from faultyris.arrays import Array

RESAMPLES = 2000
QUANTILES = (0.025, 0.975)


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
