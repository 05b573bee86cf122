"""The quantities that claims are about. claims.yaml names them and gives their arguments.

Each function returns one value for the run as it is, then one for each bootstrap resample. All
schemes and points share each resample, as they share their random numbers.
"""

import warnings
from collections.abc import Callable, Mapping

import numpy as np

from faultyris.arrays import Array
from faultyris.study.statistics import resamples
from faultyris.study.summary import SummaryFile

FAULTS = "mcrb_vs_faults"
Where = float | str
Places = Where | list[Where] | None


class NotInRunError(LookupError):
    """The run lacks a sweep, a scheme or a point that a claim is about."""


class Measures:
    def __init__(self, summaries: Mapping[str, SummaryFile], average: Callable[..., Array]) -> None:
        self._summaries, self._average = summaries, average

    def _over_trials(
        self,
        source: str,
        scheme: str,
        at: Places,
        samples: Callable[[SummaryFile], Array],
        average: Callable[..., Array] | None = None,
    ) -> Array:
        """Shape (1 + resample, point). `at` picks points by value or label; None takes them all."""
        try:
            summary = self._summaries[source]
            wanted = summary.points if at is None else at if isinstance(at, list) else [at]
            points = [
                summary.points.index(w) if isinstance(w, str) else summary.values.index(w)
                for w in wanted
            ]
            values = samples(summary)[points, summary.schemes.index(scheme)]
        except (KeyError, ValueError):
            raise NotInRunError from None
        picks = np.vstack([np.arange(summary.trials), resamples(summary.trials)])
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # no trial is left
            return (average or self._average)(values[:, picks], axis=-1).T

    def _mcrb(self, sweep: str, scheme: str, at: Places = None) -> Array:
        return self._over_trials(sweep, scheme, at, lambda summary: summary["mcrb"])

    def ratio(self, sweep: str, scheme: str, over: str, at: Places = None) -> Array:
        """One scheme's MCRB over another's, at the point where that is smallest."""
        return (self._mcrb(sweep, scheme, at) / self._mcrb(sweep, over, at)).min(axis=1)

    def ratio_growth(self, scheme: str, over: str, start: float, end: float) -> Array:
        """That ratio at `end` faults, over the same at `start`."""
        return self.ratio(FAULTS, scheme, over, end) / self.ratio(FAULTS, scheme, over, start)

    def loss(self, sweep: str, scheme: str, at: Places = None) -> Array:
        """(X − UB)/X in percent, averaged over the points."""
        return 100 * (1 - self._mcrb(sweep, "perfect", at) / self._mcrb(sweep, scheme, at)).mean(
            axis=1
        )

    def improvement(self, sweep: str, baseline: str, at: Places = None) -> Array:
        """The baseline's loss less that of `proposed`: `PerImprove1` and `PerImprove2`."""
        return self.loss(sweep, baseline, at) - self.loss(sweep, "proposed", at)

    def gap(self, scheme: str, at: float) -> Array:
        """X − UB in rad², in the sweep over faults."""
        return (self._mcrb(FAULTS, scheme, at) - self._mcrb(FAULTS, "perfect", at))[:, 0]

    def gap_ratio(self, scheme: str, at: float, over: str, over_at: float) -> Array:
        return self.gap(scheme, at) / self.gap(over, over_at)

    def change(self, sweep: str, scheme: str) -> Array:
        """The MCRB at the last point over that at the first."""
        mcrb = self._mcrb(sweep, scheme)
        return mcrb[:, -1] / mcrb[:, 0]

    def worst_step(self, sweep: str, scheme: str) -> Array:
        """The largest ratio of the MCRB at one point to that at the point before."""
        mcrb = self._mcrb(sweep, scheme)
        return (mcrb[:, 1:] / mcrb[:, :-1]).max(axis=1, initial=0.0)

    def served(self, sweeps: list[str], scheme: str, at: Places = None) -> Array:
        """`SINRrate` in percent, averaged over the points. It is a mean by definition."""

        def share(summary: SummaryFile) -> Array:
            return np.nan_to_num(summary["served_share"])

        rates = [self._over_trials(sweep, scheme, at, share, np.mean) for sweep in sweeps]
        return 100 * np.hstack(rates).mean(axis=1)

    def unsettled(self, after: int) -> Array:
        """The objective of `OptP11` after so many rounds, over its final value, at the worst F."""

        def left(summary: SummaryFile) -> Array:
            history = summary.history("objective_history")
            return history[..., min(after, history.shape[-1] - 1)] / history[..., -1]

        return self._over_trials("convergence", "proposed", None, left).max(axis=1)

    def _beam(self, at: Places, samples: Callable[[SummaryFile], Array]) -> Array:
        first = at[0] if isinstance(at, list) else at
        source = "beampatterns_peaks" if "=" in str(first) else "fault_distributions_peaks"
        return self._over_trials(source, "proposed", at, samples)

    def offset(self, at: Places, axis: str = "both") -> Array:
        """Degrees from the beam's peak to the target, averaged over the panels."""
        axes = {"elevation": [0], "azimuth": [1], "both": [0, 1]}[axis]

        def distance(summary: SummaryFile) -> Array:
            error = summary["peak_angles"] - summary["target_angles"]
            return np.linalg.norm(error[..., axes], axis=-1)

        return self._beam(at, distance).mean(axis=1)

    def offset_ratio(self, at: str, others: list[str]) -> Array:
        """One panel's offset over the smallest of the others'."""
        return self.offset(at) / np.min([self.offset(other) for other in others], axis=0)

    def beam(self, variable: str, at: str, over: str | None = None) -> Array:
        """A variable of one panel, or its ratio to that of another."""
        value = self._beam(at, lambda summary: summary[variable])[:, 0]
        return value if over is None else value / self.beam(variable, over)

    def gain_loss(self, at: str, over: str) -> Array:
        """The fall of the peak gain in percent."""
        return 100 * (1 - self.beam("peak_gain", at, over))
