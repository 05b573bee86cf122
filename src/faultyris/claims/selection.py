"""A run's summaries, and selection from them by label."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from xarray import DataArray, Dataset

from faultyris.study.summary import open_summary

Summaries = Mapping[str, Dataset]


class NotInRunError(LookupError):
    """The run lacks a summary, a variable, a scheme or a point."""


def open_summaries(paths: Iterable[str | Path]) -> dict[str, Dataset]:
    """By name, which is that of the file without its suffix."""
    return {Path(path).stem: open_summary(path) for path in paths}


def select(summaries: Summaries, source: str, variable: str, **labels: Any) -> DataArray:
    """One variable of one summary, at these labels. Raises NotInRunError if any is missing."""
    try:
        return summaries[source][variable].sel(labels, drop=True)
    except KeyError:
        place = "".join(f", {name} = {label}" for name, label in labels.items())
        raise NotInRunError(f"{source} lacks {variable}{place}") from None


def labels(data: Dataset | DataArray, dimension: str) -> dict[Any, str]:
    """Each `point` or `scheme`, with its name in words."""
    in_words = data[f"{dimension}_label"].values.tolist()
    return dict(zip(data[dimension].values.tolist(), in_words, strict=True))


def median(samples: DataArray) -> float:
    """Of all the values that exist; NaN if there are none."""
    values = samples.values[samples.notnull().values]
    return float(np.median(values)) if values.size else np.nan


def median_bound(bounds: DataArray) -> float:
    """The bound whose root is the median of the roots, which is what the figures draw."""
    return median(bounds**0.5) ** 2
