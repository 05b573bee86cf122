"""Stored studies in the form that `sweep` gives, and comparisons between their schemes."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np
import xarray
from xarray import DataArray

from faultyris.api.metrics import BETTER, Better
from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.scenario.validation import suggestion
from faultyris.store.variables import VARIABLES
from faultyris.study.bundle import PUBLISHED
from faultyris.study.statistics import paired_ratio
from faultyris.study.summary import along_its_key, open_summary, violating

logger = logging.getLogger(__name__)

_STATISTICS: dict[str, Callable[..., Array]] = {"mean": np.mean, "median": np.median}


def load_summary(source: str | Path) -> xarray.Dataset:
    """A workflow's summary, or a published one, in the form that `sweep` gives.

    Args:
        source: A file in a workflow's `results/summaries/`, a sweep saved with `to_netcdf`, or
            the name of a published summary, such as "mcrb_vs_faults".

    Returns:
        The swept key as a dimension, then `scheme` and `trial`. Points that differ in more than
        one key lie along `point`, by their labels. It holds only the variables of its figure,
        each with its ``units``: angles in degrees, and bounds in rad².

    Raises:
        InputError: for an unknown name.
        StorageError: for a file that is missing, damaged, or not a summary.

    Examples:
        >>> import faultyris
        >>> data = faultyris.load_summary("mcrb_vs_faults")
        >>> data["mcrb"].dims, data["mcrb"].units
        (('faults_count', 'scheme', 'trial'), 'rad^2')
    """
    path = _path_of(source)
    with suppress(OSError, ValueError), xarray.open_dataset(path, engine="netcdf4") as saved:
        if "grid" in saved.attrs:  # it has this form already
            return saved.load()
    return along_its_key(open_summary(path))


def _path_of(source: str | Path) -> Path:
    path = Path(source)
    if path.is_file() or path.suffix or path.name != str(source):
        return path
    published = {each.stem: each for each in sorted(PUBLISHED.glob("*.nc"))}
    if path.name not in published:
        raise InputError(f"no published summary '{source}'; {suggestion(path.name, published)}")
    return published[path.name]


def compare(
    data: xarray.Dataset,
    scheme: str,
    baseline: str,
    quantity: str = "mcrb",
    statistic: str = "mean",
    *,
    better: str | None = None,
) -> xarray.Dataset:
    r"""How many times better `scheme` is than `baseline`, on the same trials.

    For a bound or another error :math:`e`, with the mean as the statistic, that is

    .. math:: \frac{\sum_n e_n^{\mathrm{baseline}}}{\sum_n e_n^{\mathrm{scheme}}}.

    A bound is a variance, so a ratio of 4 halves the error. Where more is better, as for ``sinr``,
    ``served_share``, ``served_probability`` and ``error_tolerance``, the ratio is the other way
    up. A ``slope`` is best at the identity matrix, so each entry's error is its distance from that.

    Only trials in which both have a result count. A warning is logged if that leaves some out.

    Args:
        data: From `sweep` or `load_summary`.
        scheme: The name of one of its schemes.
        baseline: The name of another.
        quantity: One of its variables.
        statistic: ``"mean"``, as in the paper, or ``"median"``, of the trials.
        better: ``"lower"`` or ``"higher"``, for a metric of your own. Left out, lower counts as
            better there, and a warning says so.

    Returns:
        At each point: ``gain``, that ratio, which is above 1 if `scheme` is better; ``low`` and
        ``high``, the 95% interval of a bootstrap that resamples pairs, which is NaN for fewer than
        two; the numbers of ``pairs`` and of ``wins``; and in how many of the pairs each design
        breaks a constraint, as ``violating`` and ``baseline_violating``.

    Raises:
        InputError: for an unknown scheme, quantity or statistic, or for a quantity that has no
            better and worse, such as an angle.

    Examples:
        >>> import faultyris
        >>> data = faultyris.load_summary("mcrb_vs_faults").sel(faults_count=40)
        >>> found = faultyris.compare(data, "perfect", "naive", "mcrb")
        >>> bool(1 < found["low"] < found["gain"] < found["high"])
        True
    """
    quantities = [str(name) for name, values in data.items() if values.dtype.kind == "f"]
    for what, name, known in (
        ("scheme", scheme, data["scheme"].values.ravel().tolist()),
        ("baseline", baseline, data["scheme"].values.ravel().tolist()),
        ("quantity", quantity, quantities),
        ("statistic", statistic, list(_STATISTICS)),
    ):
        if name not in known:
            raise InputError(f"{what}: there is no {name!r}; {suggestion(str(name), known)}")

    direction = _direction(quantity, better, quantities)
    ours, theirs = (data.sel(scheme=name, drop=True) for name in (scheme, baseline))
    above, below = _judged(ours[quantity], theirs[quantity], direction)
    finished = (ours["status"] == "ok") & (theirs["status"] == "ok")
    if left_out := int((~finished).sum()):
        logger.warning(
            "%d of %d trials are left out, as %s or %s has no result in them.",
            *(left_out, finished.size, scheme, baseline),
        )
    paired = finished & above.notnull() & below.notnull()
    gain, low, high = xarray.apply_ufunc(
        lambda top, bottom, both: astuple(
            paired_ratio(top[both], bottom[both], _STATISTICS[statistic])
        ),
        *(above, below, paired),
        input_core_dims=[["trial"]] * 3,
        output_core_dims=[[]] * 3,
        vectorize=True,
    )

    def among_pairs(test: DataArray) -> DataArray:
        return (test & paired).sum("trial")

    judged = f"{statistic} of {quantity}, which is better {direction.value}"
    variables = {
        "gain": (gain, f"how many times better {scheme} is than {baseline}, in the {judged}"),
        "low": (low, "lower end of that ratio's 95% interval"),
        "high": (high, "upper end of that ratio's 95% interval"),
        "pairs": (among_pairs(paired), "trials in which both have a result"),
        "wins": (among_pairs(above > below), f"pairs in which {scheme} is better"),
        "violating": (among_pairs(violating(ours)), f"pairs in which {scheme} breaks a constraint"),
        "baseline_violating": (among_pairs(violating(theirs)), f"the same for {baseline}"),
    }
    return xarray.Dataset(
        {name: a.assign_attrs(units="1", long_name=text) for name, (a, text) in variables.items()}
    )


def _direction(quantity: str, better: str | None, quantities: list[str]) -> Better:
    if better in (Better.LOWER.value, Better.HIGHER.value):
        return Better(better)
    if better is not None:
        raise InputError(f"better: must be 'lower' or 'higher', not {better!r}")
    if quantity not in VARIABLES:
        logger.warning("A lower %s counts as better. If not, say better='higher'.", quantity)
        return Better.LOWER
    if quantity not in BETTER:
        choices = ", ".join(name for name in quantities if name in BETTER)
        raise InputError(
            f"quantity: neither more nor less of {quantity!r} is better, so no scheme can win in "
            f"it; compare one of {choices}"
        )
    return BETTER[quantity]


def _judged(ours: DataArray, theirs: DataArray, better: Better) -> tuple[DataArray, DataArray]:
    """A numerator and a denominator whose ratio is above 1 if ours is better."""
    if better is Better.HIGHER:
        return ours, theirs
    if better is Better.LOWER:
        return theirs, ours
    if not {"angle", "angle_2"} <= set(ours.coords):
        raise InputError("quantity: slope needs its coordinates angle and angle_2; keep them")
    identity = ours["angle"] == ours["angle_2"]
    return abs(theirs - identity), abs(ours - identity)
