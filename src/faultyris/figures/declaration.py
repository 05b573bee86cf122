"""What a figure says about itself. Each figure's module yields these from `figures(study)`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from xarray import Dataset

from faultyris.figures.drawing.captions import chart_remark
from faultyris.figures.drawing.chart import Chart
from faultyris.figures.drawing.files import Picture
from faultyris.figures.drawing.theme import relabelled
from faultyris.study.requests import Request
from faultyris.study.style import Style

Group = Literal["paper", "extensions", "details"]
PGFPLOTS, TABLE = "pgf.tex", "table.tex"


@dataclass(frozen=True)
class Figure:
    """A figure, with all that the workflow, the report and `render` must know of it.

    Attributes:
        name: Its files are ``figures/<name>.*``.
        title: Its heading in the report and the gallery.
        caption: A sentence or two that hold for any run.
        request: The data that it needs; figures may share one.
        draw: It is given the summary of each of `requests`, and then the `Theme`.
        remarks: From the same summaries, what the caption says of one run: its trials, those that
            have no result, and T.
        group: The target that builds it. "details" are built by name, or with the report.
        number: In the paper.
        wide: It spans the page, not one column.
        latex: Which of `PGFPLOTS` and `TABLE` are written too. For those `draw` returns a `Chart`.
        order: Its place in its group, lowest first; in the paper, its number.
        baseline: Further data, for a scheme that cannot design at the points of `request`.
        inputs: The user's files that it runs.
        gives_way: It is left out if a figure of the user's has its name. A new figure of ours says
            so, since a config may be older than it.
    """

    name: str
    title: str
    caption: str
    request: Request | None
    draw: Callable[..., Chart | Picture]
    remarks: Callable[..., str] = chart_remark
    group: Group = "extensions"
    number: int | None = None
    wide: bool = False
    latex: tuple[str, ...] = (PGFPLOTS,)
    order: float = 100
    baseline: Request | None = None
    inputs: tuple[str, ...] = ()
    gives_way: bool = False

    @property
    def requests(self) -> tuple[Request, ...]:
        return tuple(request for request in (self.request, self.baseline) if request)

    def suffixes(self, style: Style) -> list[str]:
        """Of its files."""
        return [*style.picture_suffixes, "csv", "tex", *self.latex]

    def detail(self, caption: str, draw: Callable[..., Chart], *, wide: bool = True) -> Self:
        """`<name>_detail`: the same data, with single trials or the paper's numbers beside it."""
        named = replace(self, name=f"{self.name}_detail", title=f"{self.title}, in detail")
        drawn = replace(named, caption=caption, draw=draw, wide=wide, latex=())
        return replace(drawn, group="details", number=None, gives_way=True)

    def full_caption(self, summaries: Sequence[Dataset], style: Style) -> str:
        """The caption, with what the summaries of `requests` add to it."""
        if not summaries:
            return self.caption
        return f"{self.caption} {self.remarks(*(relabelled(each, style) for each in summaries))}"
