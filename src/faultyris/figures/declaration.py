"""What a figure says about itself. Each figure's module yields these from `figures(study)`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from faultyris.figures.drawing.chart import Chart
from faultyris.figures.drawing.picture import Picture
from faultyris.figures.drawing.remarks import trials_remark
from faultyris.figures.drawing.theme import Theme, relabelled
from faultyris.study.requests import Request
from faultyris.study.style import Style

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True)
class Figure:
    """A figure, with all that the planner, the report and `render` must know of it.

    Attributes:
        name: Its files are ``figures/<name>.*``.
        title: Its heading in the report and the gallery.
        caption: A sentence or two that hold for any run.
        request: The data that it needs; figures may share one.
        draw: From the summary, or None if it requests none. It must pickle.
        remarks: What the caption says of one run: its trials, those that have no result, and T.
        group: The target that builds it: "paper" or "extensions".
        number: In the paper.
        wide: It spans the page, not one column.
        pgfplots: `draw` returns a `Chart`, which is also written for pgfplots.
        order: Its place in its group, lowest first; in the paper, its number.
    """

    name: str
    title: str
    caption: str
    request: Request | None
    draw: Callable[[Any, Theme], Chart | Picture]
    remarks: Callable[[Dataset], str] = trials_remark
    group: str = "extensions"
    number: int | None = None
    wide: bool = False
    pgfplots: bool = True
    order: float = 100

    def full_caption(self, data: Dataset | None, style: Style | None = None) -> str:
        """The caption as plain text, with what the summary `data` adds to it."""
        if data is None:
            return self.caption
        return f"{self.caption} {self.remarks(relabelled(data, style or Style()))}"
