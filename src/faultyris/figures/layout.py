"""The two pictures of the system: a sketch, Fig. 1, and the layout to scale, Fig. 2."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from xarray import Dataset

from faultyris.figures.declaration import Figure
from faultyris.figures.drawing.files import Picture
from faultyris.figures.drawing.legend import add_legend
from faultyris.figures.drawing.theme import BLACK, BLUE, GREEN, GREY, RED, Pen, Theme
from faultyris.study.requests import Point, Request
from faultyris.study.schema import Study
from faultyris.study.stages import CHANNELS
from faultyris.study.summary import scenario_of

_COMMUNICATION, _SENSING = BLUE, RED
_SKETCH = {
    "Base station": (1.0, 1.7),
    "Surface": (4.6, 5.0),
    "Users": (6.3, 0.9),
    "Target": (9.0, 2.5),
    "Scatterer": (9.0, 5.0),
}
_SKETCHED_FAULTS = {(0, 1), (1, 4), (2, 2), (3, 5), (3, 0)}


def figures(study: Study) -> Iterator[Figure]:
    declare = partial(Figure, group="paper", latex=())
    yield declare(
        "system_model",
        "The system",
        "The direct paths are blocked, so the base station serves its users and senses the target "
        "through a surface, whose faulty elements light a scatterer.",
        None,
        draw_sketch,
        number=1,
        order=1,
    )
    name, here = "topology", [Point("", None, study.scenario)]
    yield declare(
        name,
        "The layout",
        "The positions of the base station, the surface, the users and the target.",
        Request(name, CHANNELS, ("user_position",), here, [""], 1),
        draw_topology,
        _users_remark,
        number=2,
        order=2,
    )


def draw_sketch(theme: Theme) -> Picture:
    working, faulty = (Pen(BLACK, "s", None, size=6, hollow=hollow) for hollow in (True, False))
    figure = theme.figure(0.65 * theme.width)
    add_legend(figure, [("Working element", working), ("Faulty element", faulty)], theme)
    axes = figure.subplots()
    axes.set(xlim=(-0.2, 10.1), ylim=(-0.1, 6.3), aspect="equal")
    axes.set_axis_off()
    _sketch_station(axes, *_SKETCH["Base station"])
    _sketch_surface(axes, *_SKETCH["Surface"])
    axes.add_patch(Rectangle((2.9, 0.5), 0.7, 1.9, facecolor="0.85", edgecolor=GREY, hatch="////"))
    axes.text(3.25, 0.1, "Blockage", ha="center")
    x, y = _SKETCH["Users"]
    axes.plot([x - 0.8, x, x + 0.8], [y, y - 0.1, y + 0.1], "^", color=_COMMUNICATION, markersize=7)
    axes.plot(*_SKETCH["Target"], "*", color=_SENSING, markersize=13)
    axes.plot(*_SKETCH["Scatterer"], "o", color=GREY, markersize=8)
    for name in ("Users", "Target", "Scatterer"):
        axes.text(_SKETCH[name][0], _SKETCH[name][1] - 0.75, name, ha="center")

    links = (
        ((1.5, 2.8), (3.3, 4.5), "black", "<|-|>", "-", r"$\mathbf{H}$", (2.0, 3.8)),
        ((5.0, 4.1), (6.2, 1.3), _COMMUNICATION, "-|>", "-", r"$\mathbf{h}_k$", (5.0, 2.5)),
        ((5.9, 4.4), (8.6, 2.7), _SENSING, "<|-|>", "-", r"$\mathbf{a}(\phi)$", (6.6, 3.2)),
        ((5.9, 5.1), (8.6, 5.0), GREY, "<|-|>", "--", r"$\mathbf{a}(\phi^\prime)$", (6.9, 5.3)),
    )
    for start, end, color, heads, dashes, symbol, place in links:
        arrow = {"arrowstyle": heads, "color": color, "linestyle": dashes, "linewidth": 0.9}
        axes.annotate("", end, start, arrowprops=arrow)
        axes.text(*place, symbol, color=color)
    for text in axes.texts:  # larger type would run into the drawing
        text.set_fontsize(min(theme.style.font_size_pt, 2.4 * theme.width))
    rows = [{"item": name, "sketch_x": x, "sketch_y": y} for name, (x, y) in _SKETCH.items()]
    return Picture(figure, rows)


def _sketch_station(axes: Axes, x: float, y: float) -> None:
    axes.plot([x - 0.4, x, x + 0.4, x - 0.4], [y - 1.1, y + 0.5, y - 1.1, y - 1.1], color="black")
    axes.plot([x - 0.6, x + 0.6], [y + 0.5] * 2, color="black")
    for antenna in np.linspace(x - 0.6, x + 0.6, 5):
        axes.plot(
            [antenna] * 2, [y + 0.5, y + 0.85], color="black", marker="v", markevery=[1], ms=3
        )
    axes.text(x, y - 1.6, "Base station", ha="center")


def _sketch_surface(axes: Axes, x: float, y: float) -> None:
    side = 0.38
    for row, column in np.ndindex(4, 6):
        corner = (x + (column - 3) * side, y + (1 - row) * side)
        fill = "black" if (row, column) in _SKETCHED_FAULTS else "white"
        axes.add_patch(Rectangle(corner, side, side, facecolor=fill, edgecolor=GREY, linewidth=0.5))
    axes.text(x, y + 0.95, "Reconfigurable surface", ha="center")


def draw_topology(data: Dataset, theme: Theme) -> Picture:
    scenario = scenario_of(data)
    surface = np.array(scenario.ris.position_m)
    users = data["user_position"].sel(point="", scheme="", trial=0, space=["x", "y", "z"])
    groups = {
        "Base station": (np.array([scenario.bs.position_m]), Pen(BLACK, "v", None, size=6)),
        "Surface": (surface[None], Pen(GREEN, "s", None, size=6)),
        "Users": (users.values, Pen(_COMMUNICATION, "^", None, size=5)),
        "Target": (np.array([scenario.target.position_m]), Pen(_SENSING, "*", None, size=8)),
    }
    figure = theme.figure(0.66 * theme.width)
    add_legend(figure, [(name, pen) for name, (at, pen) in groups.items() if len(at)], theme)
    figure.set_layout_engine("none")  # it cannot measure axes in three dimensions
    axes: Any = figure.add_axes((0, -0.05, 0.88, 1.1), projection="3d")
    axes.set_facecolor("none")
    rows = []
    for name, (places, pen) in groups.items():
        axes.plot(*places.T, **pen.keywords())
        for x, y, z in places:
            axes.plot([x, x], [y, y], [0, z], color=pen.color, linewidth=0.6)
            axes.plot(*np.array([surface, (x, y, z)]).T, ":", color=pen.color, linewidth=0.6)
            rows.append({"item": name, "x_m": x, "y_m": y, "z_m": z})
    if scenario.users.count:
        turn = np.linspace(0, 2 * np.pi, 100)
        rim = scenario.users.radius_m * np.stack([np.cos(turn), np.sin(turn), 0 * turn], axis=1)
        axes.plot(*(rim + scenario.users.center_m).T, color=_COMMUNICATION, linewidth=0.6)
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), "xyz", strict=True):
        axis.set_label_text(f"${name}$ (m)")
        axis.labelpad = 1.5 * theme.style.font_size_pt - 17
    axes.zaxis.set_rotate_label(False)
    axes.zaxis.label.set_rotation(90)
    axes.tick_params(pad=-1)
    axes.view_init(elev=24, azim=-32)
    axes.set_box_aspect((1, 1.6, 0.7), zoom=0.98)
    axes.locator_params(nbins=5)
    return Picture(figure, rows)


def _users_remark(data: Dataset) -> str:
    if not data.sizes["user"]:
        return "There are no users."
    return "The users are those of the first trial, in the disc from which they are drawn."
