"""The figures of the config's `sweeps`: Figs. 5 to 10, and the user's own."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np
from xarray import Dataset

from faultyris.figures.declaration import PGFPLOTS, TABLE, Figure
from faultyris.figures.drawing import captions, quantities, stars
from faultyris.figures.drawing.chart import SAMPLES, Axis, Chart, Panel, Row
from faultyris.figures.drawing.distribution import TRIAL_ENTRY
from faultyris.figures.drawing.quantities import KeyName, capitalised
from faultyris.figures.drawing.series import (
    Statistic,
    results,
    rooted,
    scheme_curves,
    scheme_panel,
    summarised,
)
from faultyris.figures.drawing.theme import DOTTED, Pen, Theme
from faultyris.schemes.registry import built_in_schemes
from faultyris.store.coordinates import key_units
from faultyris.study.points import sweep_points
from faultyris.study.requests import Request
from faultyris.study.schema import PAPER_SWEEPS, Study, SweepConfig
from faultyris.study.stages import BOUNDS, EVALUATION, QUANTITIES
from faultyris.study.statistics import paired_ratio

#: The paper's figure of the MCRB in each of its sweeps, and of the users served.
_MCRB_NUMBERS = dict(zip(PAPER_SWEEPS, (5, 7, 8, 9, 10), strict=True))
_SERVED_NUMBERS = {"mcrb_vs_faults": 6}
_MEDIAN = Pen(dashes=DOTTED, width=0.8)
_RATIO_AXIS = Axis("Root bound, as a multiple of UB's", log=True)
_SERVED_AXIS = Axis("Users whose SINR is met (%)", limits=(-7, 107))


def figures(study: Study) -> Iterator[Figure]:
    for name, sweep in study.sweeps.items():
        if sweep is not None and sweep.values:
            yield from _family(name, sweep, study)


def sweep_request(name: str, sweep: SweepConfig, study: Study) -> Request:
    points, axis = sweep_points(study.scenario, sweep), _key_name(sweep)
    if axis == quantities.ELEMENTS:
        points = [replace(point, value=point.scenario.ris.elements) for point in points]
    variables = [*BOUNDS, sweep.quantity, sweep.x or sweep.quantity]
    variables += [metric for metric, entry in study.custom_metrics.items() if entry]
    if any(entry and entry.sweep == name for entry in study.custom_figures.values()):
        variables += [*QUANTITIES, "sinr", "served_probability", "slope"]
    schemes, kept = sweep.schemes or study.with_custom(study.schemes), dict.fromkeys(variables)
    return Request(
        name, EVALUATION, tuple(kept), points, schemes, study.trials, axis.plain, sweep.only_key
    )


def sweep_figure(name: str, sweep: SweepConfig, study: Study) -> Figure:
    """The sweep's quantity, with its table."""
    plots, words = _plots(name, sweep, study), _words(sweep.quantity, study)
    against = _key_name(sweep).phrase
    if sweep.x:
        against = f"the {_words(sweep.x, study)}, as {against} varies"
    meaning = "MCRB on the two angles (without faults, the CRB)" if words == "MCRB" else words
    return Figure(
        name,
        f"{capitalised(words)} against {against}",
        f"The mean {meaning} against {against}.",
        sweep_request(name, sweep, study),
        plots.plain,
        plots.remark,
        latex=(PGFPLOTS, TABLE),
    )


def _family(name: str, sweep: SweepConfig, study: Study) -> Iterator[Figure]:
    plots, papers = _plots(name, sweep, study), name if _is_papers(name, sweep) else ""
    number = _MCRB_NUMBERS.get(papers)
    main = replace(sweep_figure(name, sweep, study), group="paper", order=number or 100)
    yield replace(main, number=number if sweep.quantity == "mcrb" else None)
    yield main.detail(
        f"{main.caption} Dots are single trials, and ×n counts those that have no result. The last "
        "panel has the median MCRB once the estimate is rescaled to follow the target.",
        plots.detail,
    )
    against = f"against {_key_name(sweep).phrase}"
    yield replace(
        main,
        name=f"{name}_bias",
        title=f"Bias {against}",
        caption=f"The median bias of the estimate, which the MCRB leaves out, {against}.",
        draw=plots.bias,
        remarks=captions.chart_remark,
        latex=(PGFPLOTS,),
    )
    if sweep.sinr_figure:
        served = replace(
            main,
            name=sweep.sinr_figure,
            title=f"Users served {against}",
            caption="The share of users whose recomputed SINR meets the threshold within 0.01 dB. "
            "A trial with no design serves nobody.",
            draw=plots.served,
            remarks=captions.chart_remark,
            number=_SERVED_NUMBERS.get(papers),
            latex=(PGFPLOTS,),
        )
        yield served
        yield served.detail(served.caption, plots.served_detail, wide=False)


def _is_papers(name: str, sweep: SweepConfig) -> bool:
    has_key = PAPER_SWEEPS.get(name, {}).get("key") == sweep.only_key
    return has_key and not sweep.set and not sweep.x


def _key_name(sweep: SweepConfig) -> KeyName:
    if sweep.label or len(sweep.keys) > 1:
        text = sweep.label or ", ".join(sweep.keys)
        return KeyName(text, words=quantities.in_sentence(text))
    if sweep.key == "ris.columns" and sweep.x_values is None:  # the paper counts the elements
        return quantities.ELEMENTS
    return quantities.key_name(sweep.keys[0], key_units(sweep.keys[0]))


def _words(quantity: str, study: Study) -> str:
    metric = study.custom_metrics.get(quantity)
    label = metric and metric.label
    return quantities.in_sentence(label) if label else quantities.words_for(quantity)


def _plots(name: str, sweep: SweepConfig, study: Study) -> "SweepPlots":
    papers = name if _is_papers(name, sweep) and stars.apply_to(study) else None
    return SweepPlots(sweep.quantity, _key_name(sweep).label, sweep.x, papers)


@dataclass(frozen=True)
class SweepPlots:
    """The ways to draw one sweep's summary.

    Attributes:
        quantity: The variable that the sweep is about. A variance is drawn as its root.
        key_label: Of the axis along the points.
        x: A variable that takes the place of that axis in the plain figure.
        papers: The name of the paper's sweep whose stated numbers the details mark.
    """

    quantity: str
    key_label: str
    x: str | None = None
    papers: str | None = None

    def plain(self, data: Dataset, theme: Theme) -> Chart:
        """One panel of means. Its CSV also has the numbers that only the detail draws."""
        means, rows = self._panel(data, theme, self.quantity, np.mean)
        ratios = self._ratios(data, theme, rows)
        rows = rows + self._panel(data, theme, self.quantity, np.median)[1] + ratios.rows
        if self.x is None:
            return Chart([means], rows, table=[means])
        across, x_rows = self._panel(data, theme, self.x, np.mean)
        for row, x_row in zip(means.rows, across.rows, strict=True):
            row["x"] = x_row["value"]
        curves = scheme_curves(data, theme, means.rows, x="x", bars=True)
        return Chart([Panel(curves, across.y, means.y)], rows + x_rows, table=[means, across])

    def detail(self, data: Dataset, theme: Theme) -> Chart:
        means, rows = self._panel(data, theme, self.quantity, np.mean)
        medians, median_rows = self._panel(data, theme, self.quantity, np.median)
        ratios = self._ratios(data, theme, rows)
        median = replace(_MEDIAN, marker="x", dashes=None, size=3) if means.x.names else _MEDIAN
        thin = []
        for curve in medians.curves:  # bare numbers, as the means show the trials
            bare = [{name: row[name] for name in ("point", "value")} for row in curve.rows]
            pen = replace(median, color=curve.pen.color)
            thin.append(replace(curve, rows=bare, pen=pen, label=""))
        calibrated, more_rows = self._panel(data, theme, "calibrated_mcrb", np.median)
        means = replace(means, curves=thin + means.curves, trials="dots")
        panels = [means, *ratios.panels, calibrated]
        legend = [("Median", median), TRIAL_ENTRY, *ratios.more_legend]
        rows = rows + median_rows + ratios.rows + more_rows
        return Chart(panels, rows, len(panels), height=0.7, more_legend=legend)

    def bias(self, data: Dataset, theme: Theme) -> Chart:
        panel, rows = self._panel(data, theme, "bias", np.median)
        return Chart([panel], rows + self._panel(data, theme, "calibrated_mcrb", np.median)[1])

    def served(self, data: Dataset, theme: Theme) -> Chart:
        detail = self.served_detail(data, theme)
        ours = [curve for curve in detail.panels[0].curves if curve.label]
        return Chart([replace(detail.panels[0], curves=ours)], detail.rows)

    def served_detail(self, data: Dataset, theme: Theme) -> Chart:
        percent = 100 * results(data, "served_share").fillna(0)
        rows = summarised(data, percent, np.mean, "users_served_percent")
        panel = scheme_panel(data, theme, rows, self.key_label, _SERVED_AXIS)
        marks, legend = stars.served_marks(self.papers, rows, theme.pens(data))
        rows += [row for curve in marks for row in curve.rows]
        return Chart([replace(panel, curves=marks + panel.curves)], rows, more_legend=legend)

    def remark(self, data: Dataset) -> str:
        is_bound = quantities.is_variance(data[self.quantity])
        unbounded = int(np.isinf(results(data, self.quantity)).sum())
        infinite = f"It is infinite in {captions.count(unbounded, 'trial')}, so no mean is drawn."
        remark = captions.bounds_remark if is_bound else captions.chart_remark
        survivors = "A mean leaves out the trials that have no result, so it may flatter a scheme."
        some_lost = bool((data["status"] != "ok").any())
        return captions.joined(remark(data), survivors * some_lost, infinite * bool(unbounded))

    def _panel(
        self, data: Dataset, theme: Theme, name: str, statistic: Statistic
    ) -> tuple[Panel, list[Row]]:
        """A statistic of one variable, and its rows: for a variance, those before the root too."""
        variable = data[name]
        rows = drawn = summarised(
            data, results(data, name), statistic, quantities.csv_name(variable)
        )
        y = quantities.quantity_axis(variable, statistic.__name__)
        if quantities.is_variance(variable):
            drawn, y = rooted(rows), quantities.root_axis(name, statistic.__name__)
            rows = rows + drawn
        return scheme_panel(data, theme, drawn, self.key_label, y), rows

    def _ratios(self, data: Dataset, theme: Theme, means: list[Row]) -> Chart:
        """A bound over the perfect surface's, with the paper's. Anything else has no panel."""
        variances = [row for row in means if row["quantity"].endswith("_rad2")]
        if not (ratios := _over_perfect(variances, self.quantity)):
            return Chart([], [])
        panel = scheme_panel(data, theme, rooted(ratios), self.key_label, _RATIO_AXIS)
        papers = self.papers if self.quantity == "mcrb" else None
        marks, legend = stars.ratio_marks(papers, variances, theme.pens(data))
        panel = replace(panel, curves=marks + panel.curves)
        return Chart([panel], ratios + panel.rows, more_legend=legend)


def _over_perfect(means: list[Row], quantity: str) -> list[Row]:
    """Each mean over that of the surface without faults, on the same trials, if there is one."""
    ideal = [name for name, scheme in built_in_schemes().items() if scheme.fault_free]
    below = {(r["point"], r.get("curve")): r for r in means if r["scheme"] in ideal}
    ratios = []
    for row in means if 0 < len(below) < len(means) else ():
        other = below[row["point"], row.get("curve")]
        found = paired_ratio(row[SAMPLES], other[SAMPLES], np.mean)
        names = {"quantity": f"{quantity}_over_{other['scheme']}", "statistic": "ratio_of_means"}
        ratios.append(row | names | asdict(found) | {SAMPLES: np.empty(0)})
    return ratios
