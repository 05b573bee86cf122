"""The quantities that claims are about. claims.yaml names them and gives their arguments.

Each has the one dimension `resample`: the run as it is, then each bootstrap resample. All schemes
and points share each resample, as they share their random numbers.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from xarray import DataArray, concat

from faultyris.arrays import Array
from faultyris.claims.selection import NotInRunError, Summaries, select
from faultyris.study.paper import ROUNDS_TO_CONVERGE
from faultyris.study.schema import PAPER_SWEEPS
from faultyris.study.statistics import Estimate, interval, resampled
from faultyris.study.summary import attribute, held_at_last

FAULTS = "mcrb_vs_faults"
ANGLES = {"elevation": ["elevation"], "azimuth": ["azimuth"], "both": ["elevation", "azimuth"]}
Label = float | str
#: Points, by their labels. None stands for all those of the paper's sweep.
Points = Label | list[Label] | None


def pointing_error(peak: DataArray, target: DataArray) -> DataArray:
    """Degrees from a beam's peak to the target, over the angles that both have."""
    return ((peak - target) ** 2).sum("angle", skipna=False) ** 0.5


def measured(measures: "Measures", name: str, arguments: dict[str, Any]) -> Estimate:
    """The measure of this name, with its bootstrap interval. NaN if the run lacks what it reads."""
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            as_run, *replicas = getattr(measures, name)(**arguments).values
    except NotInRunError:
        return Estimate(np.nan, np.nan, np.nan)
    return interval(as_run, np.array(replicas))


class Measures:
    """The measures of one run.

    Args:
        summaries: the run's, by name.
        average: over trials, `np.nanmean` or `np.nanmedian`.
    """

    def __init__(self, summaries: Summaries, average: Callable[..., Array]) -> None:
        self._summaries, self._average = summaries, average
        self._whole_sweep = cache(self._averaged_mcrb)

    def _over_trials(
        self, samples: DataArray, average: Callable[..., Array] | None = None
    ) -> DataArray:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # no trial is left
            return resampled(samples).reduce(average or self._average, "trial")

    def _averaged_mcrb(self, sweep: str, scheme: str) -> DataArray:
        return self._over_trials(select(self._summaries, sweep, "mcrb", scheme=scheme))

    def _points(self, sweep: str, at: Points) -> list[Label]:
        """A sweep that only has the name of the paper's says nothing about the paper's."""
        points, papers = select(self._summaries, sweep, "point_label"), PAPER_SWEEPS[sweep]
        held = points["point"].values.tolist()
        wanted = held if at is None else _listed(at)
        same_key = attribute(self._summaries[sweep], "key") in (None, papers["key"])
        whole = points.values.tolist() == [str(value) for value in papers["values"]]
        if not (same_key and (whole if at is None else set(wanted) <= set(held))):
            raise NotInRunError(f"{sweep} is not the paper's sweep")
        return wanted

    def _mcrb(self, sweep: str, scheme: str, at: Points = None) -> DataArray:
        return self._whole_sweep(sweep, scheme).sel(point=self._points(sweep, at))

    def ratio(self, sweep: str, scheme: str, over: str, at: Points = None) -> DataArray:
        """One scheme's MCRB over another's, at the point where that is smallest."""
        ratios = self._mcrb(sweep, scheme, at) / self._mcrb(sweep, over, at)
        return ratios.min("point", skipna=False)

    def ratio_growth(self, scheme: str, over: str, start: float, end: float) -> DataArray:
        """That ratio at `end` faults, over the same at `start`."""
        return self.ratio(FAULTS, scheme, over, end) / self.ratio(FAULTS, scheme, over, start)

    def loss(self, sweep: str, scheme: str, at: Points = None) -> DataArray:
        """(X − UB)/X in percent, averaged over the points."""
        losses = 1 - self._mcrb(sweep, "perfect", at) / self._mcrb(sweep, scheme, at)
        return 100 * losses.mean("point", skipna=False)

    def implied_ratio(self, sweep: str, scheme: str) -> DataArray:
        """The X/UB that has this loss. Unlike a loss, it does not level off for a poor scheme."""
        return 100 / (100 - self.loss(sweep, scheme))

    def improvement(self, sweep: str, baseline: str, at: Points = None) -> DataArray:
        """The baseline's loss less that of `proposed`, eqs. (54) and (55)."""
        return self.loss(sweep, baseline, at) - self.loss(sweep, "proposed", at)

    def gap(self, scheme: str, at: float) -> DataArray:
        """X − UB in rad², in the sweep over faults."""
        gaps = self._mcrb(FAULTS, scheme, at) - self._mcrb(FAULTS, "perfect", at)
        return gaps.sel(point=at, drop=True)

    def gap_ratio(self, scheme: str, at: float, over: str, over_at: float) -> DataArray:
        return self.gap(scheme, at) / self.gap(over, over_at)

    def change(self, sweep: str, scheme: str) -> DataArray:
        """The MCRB at the highest point over that at the lowest."""
        mcrb, points = self._mcrb(sweep, scheme), self._points(sweep, None)
        return mcrb.sel(point=max(points), drop=True) / mcrb.sel(point=min(points), drop=True)

    def worst_step(self, sweep: str, scheme: str) -> DataArray:
        """The largest ratio of the MCRB at one point to that at the point before."""
        mcrb = self._mcrb(sweep, scheme)
        steps = (mcrb / mcrb.shift(point=1)).drop_sel(point=min(self._points(sweep, None)))
        return steps.max("point", skipna=False)

    def served(self, sweeps: list[str], scheme: str, at: Points = None) -> DataArray:
        """The rate of eq. (53) in percent, averaged over the points. It is a mean by definition."""

        def rates(sweep: str) -> DataArray:
            points = self._points(sweep, at)
            share = select(self._summaries, sweep, "served_share", scheme=scheme, point=points)
            return self._over_trials(share.fillna(0), np.mean).reset_coords(drop=True)

        return 100 * concat([rates(sweep) for sweep in sweeps], "point").mean("point")

    def late_change(self, after: int = ROUNDS_TO_CONVERGE) -> DataArray:
        """The factor between the objective (35a) after so many rounds and its last, at the worst F.

        The guard watches the real MCRB, so this objective may move either way.
        """
        history = held_at_last(
            select(self._summaries, "convergence", "objective_history", scheme="proposed")
        )
        last = int(history["iteration"].max())
        then, final = (history.sel(iteration=each, drop=True) for each in (min(after, last), last))
        factor = (then / final).clip(min=final / then)
        return self._over_trials(factor).max("point", skipna=False)

    def _of_beams(self, variable: str, at: Points) -> DataArray:
        panels = _listed(at)
        by_size = any("=" in str(panel) for panel in panels)
        source = "beampatterns_peaks" if by_size else "fault_distributions_peaks"
        return select(self._summaries, source, variable, scheme="proposed", point=panels)

    def offset(self, at: Points, axis: str = "both") -> DataArray:
        """Degrees from the beam's peak to the target, averaged over the panels."""
        peak = self._directions("peak_angles", at).sel(angle=ANGLES[axis])
        error = pointing_error(peak, self._directions("target_angles", at))
        return self._over_trials(error).mean("point", skipna=False)

    def _directions(self, variable: str, at: Points) -> DataArray:
        return self._of_beams(variable, at)

    def offset_ratio(self, at: str, others: list[str]) -> DataArray:
        """One panel's offset over the smallest of the others'."""
        least = concat([self.offset(each) for each in others], "point").min("point", skipna=False)
        return self.offset(at) / least

    def beam(self, variable: str, at: str, over: str | None = None) -> DataArray:
        """A variable of one panel, or its ratio to that of another."""
        value = self._over_trials(self._of_beams(variable, at)).sel(point=at, drop=True)
        return value if over is None else value / self.beam(variable, over)

    def gain_loss(self, at: str, over: str) -> DataArray:
        """The fall of the peak gain in percent."""
        return 100 * (1 - self.beam("peak_gain", at, over))

    def level(self, source: str, variable: str, point: Label, scheme: str) -> DataArray:
        """Any variable of any summary, at one point and for one scheme."""
        samples = select(self._summaries, source, variable, point=point, scheme=scheme)
        return self._over_trials(samples)

    def level_ratio(self, over: dict[str, Any], **where: Any) -> DataArray:
        """A `level`, over that with the arguments in `over` replaced."""
        return self.level(**where) / self.level(**where | over)

    def served_at(self, source: str, point: Label, scheme: str) -> DataArray:
        """The rate of eq. (53) in percent, at one point. A trial with no design serves nobody."""
        share = select(self._summaries, source, "served_share", point=point, scheme=scheme)
        return 100 * self._over_trials(share.fillna(0), np.mean)


class SingleDraws(Measures):
    """The same measures, as the paper takes those of a beam: from one draw, read off a 1° grid.

    Here each entry along `resample` is one trial.
    """

    def __init__(self, summaries: Summaries) -> None:
        super().__init__(summaries, np.nanmean)

    def _over_trials(
        self, samples: DataArray, average: Callable[..., Array] | None = None
    ) -> DataArray:
        return samples.rename(trial="resample")

    def _directions(self, variable: str, at: Points) -> DataArray:
        return self._of_beams(variable, at).round()


def _listed(at: Points) -> list[Label]:
    return at if isinstance(at, list) else [] if at is None else [at]
