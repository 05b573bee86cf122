"""The limits and ticks of a chart's axes, settled once for Matplotlib and for pgfplots."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.figures.drawing.chart import Axis, Chart, Panel

_MARGIN = 0.06  # of an axis's span, at each end
_CROSS_LINE = 0.09  # of the span, kept free for each line of crosses
_MOST_TICKS = 7
#: A stretched axis is linear in asinh(ln(ratio) / STRETCH): 1 to 2 gets the room of 2 to 30.
STRETCH = 0.3
_RATIO_TICKS = (1.2, 1.5, 2, 3, 5, 10, 100, 1e3)


@dataclass(frozen=True)
class Scale:
    log: bool
    limits: tuple[float, float]
    ticks: list[float]
    texts: list[str]  #: of the ticks
    powers: bool = False  #: the texts are powers of ten, in TeX's mathematics
    stretched: bool = False


def stretch(ratios: Array) -> Array:
    """Their places on a stretched axis."""
    return np.arcsinh(np.log(np.maximum(ratios, np.finfo(float).tiny)) / STRETCH)


def unstretch(places: Array) -> Array:
    return np.exp(STRETCH * np.sinh(places))


def scales_of(chart: Chart) -> list[tuple[Scale, Scale]]:
    """x and y, for each panel."""
    found = []
    for index, panel in enumerate(chart.panels):
        column = chart.panels[index % chart.columns :: chart.columns]
        row = chart.panels if chart.shared_y else [panel]
        found.append((x_scale(panel.x, column), y_scale(panel, row)))
    return found


def x_scale(axis: Axis, panels: list[Panel]) -> Scale:
    if axis.names is not None:
        count = len(axis.names)
        return Scale(False, (-0.5, count - 0.5), list(range(count)), list(axis.names))
    places = [curve.places for panel in panels for curve in panel.curves]
    return scale_of(axis, np.concatenate([[], *places]), 0, _MOST_TICKS)


def y_scale(panel: Panel, sharing: list[Panel], also: Iterable[float] = ()) -> Scale:
    """It reaches all that the panels `sharing` it draw, and the values `also`."""
    curves = [curve for each in sharing for curve in each.curves]
    values = [part for c in curves for part in (c.column(c.y), *c.ends, c.dots[1])]
    levels = [level for each in sharing for level, _ in each.levels] + list(also)
    lines = max((cross[1] + 1 for each in sharing for cross in each.crosses()), default=0)
    headroom = lines * _CROSS_LINE * Panel.height / panel.height
    most = int(np.clip(15 * panel.height, 4, _MOST_TICKS))
    if panel.y.stretched:
        return _stretched_scale(np.concatenate([levels, *values]))
    return scale_of(panel.y, np.concatenate([levels, *values]), headroom, most)


def with_headroom(scale: Scale, share: float) -> Scale:
    """Higher by this share of its span, with the same ticks."""
    low, high = scale.limits
    top = high * (high / low) ** share if scale.log else high + share * (high - low)
    return replace(scale, limits=(low, top))


def scale_of(axis: Axis, values: Array, headroom: float = 0, most: int = _MOST_TICKS) -> Scale:
    """One that reaches `values`, and this share of its span higher, with `most` ticks or fewer."""
    values = values[np.isfinite(values)]
    if axis.floor is not None:
        values = np.maximum(values, axis.floor)
    log = axis.log and bool((values > 0).any())  # not so if every trial is infeasible
    values = np.log10(values[values > 0]) if log else values
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    if high - low <= 1e-6 * max(abs(high), log):
        spread = 0.15 if log else 0.1 * abs(high) or 1.0
        low, high = low - spread, high + spread
    low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
    if axis.limits and log == axis.log:
        low, high = np.log10(axis.limits) if log else axis.limits
    if log:
        low, high = 10**low, 10**high
    ticks = axis.ticks or (_log_ticks if log else _linear_ticks)(low, high, most)
    ticks = [float(tick) for tick in ticks if low <= tick <= high]
    texts, powers = _tick_texts(ticks)
    if log and ticks and axis.floor and np.isclose(ticks[0], axis.floor):
        texts[0] = texts[0].replace("$", r"$\leq", 1) if powers else f"≤{texts[0]}"
    return with_headroom(Scale(log, (float(low), float(high)), ticks, texts, powers), headroom)


def _stretched_scale(ratios: Array) -> Scale:
    places = stretch(np.append(ratios[np.isfinite(ratios) & (ratios > 0)], [1, _RATIO_TICKS[0]]))
    margin = _MARGIN * np.ptp(places)
    low, high = unstretch(np.array([places.min() - margin, places.max() + margin]))
    below_one = [float(f"{1 / tick:.1g}") for tick in reversed(_RATIO_TICKS)]
    ticks = [float(tick) for tick in (*below_one, 1, *_RATIO_TICKS) if low <= tick <= high]
    texts = [f"{tick:g}" for tick in ticks]
    return Scale(False, (float(low), float(high)), ticks, texts, stretched=True)


def _linear_ticks(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    decade = 10.0 ** np.floor(np.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    return list(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0)


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    if high / low < 10:
        return _linear_ticks(low, high, most)
    decades = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        ticks = [t for d in decades for f in factors if low <= (t := f * 10.0**d) <= high]
        if len(ticks) <= most and (len(ticks) < 4 or _are_plain(ticks)):
            return ticks
    stride = -(-len(ticks) // most)
    return [tick for tick in ticks if round(np.log10(tick)) % stride == 0]


def _are_plain(ticks: list[float]) -> bool:
    """Short enough to write out, which also spares Matplotlib its slow mathematics."""
    return all(tick == 0 or 0.99e-3 < abs(tick) < 1e4 for tick in ticks)


def _tick_texts(ticks: list[float]) -> tuple[list[str], bool]:
    if _are_plain(ticks):
        return [f"{tick:.8g}".replace("-", "−") for tick in ticks], False
    texts = []
    for tick in ticks:
        mantissa, exponent = f"{tick:.5e}".split("e")
        factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
        texts.append(f"${factor}10^{{{int(exponent)}}}$" if tick else "$0$")
    return texts, True
