"""A style, ready to draw with: sizes, Matplotlib's settings, and one pen for each scheme."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from xarray import Dataset

from faultyris.figures.drawing.fonts import families_for
from faultyris.schemes.declaration import Look
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.style import Style
from faultyris.study.summary import attribute

BLACK, GREY, PALE = "#000000", "#595959", "#bfbfbf"
#: These stay apart for a colour-blind reader.
BLUE, RED, GREEN, PURPLE, ORANGE = "#0173b2", "#d55e00", "#029e73", "#cc78bc", "#de8f05"
SOLID, DASHED, DASH_DOTTED, DOTTED = (), (3.7, 1.6), (6.4, 1.6, 1, 1.6), (1, 1.65)

#: For curves that are not told apart by their scheme.
SERIES = (
    Look(BLUE, "o", SOLID),
    Look(RED, "s", DASHED),
    Look(GREEN, "^", DASH_DOTTED),
    Look(BLACK, "D", DOTTED),
    Look(PURPLE, "v", (8, 2)),
    Look(ORANGE, "p", (3, 1, 1, 1, 1, 1)),
)
_SPARE_COLORS = ("#591e71", "#006374", "#a23582", "#592f0d", "#b8850a", "#3c3c3c")
COLORS = (*(look.color for look in SERIES), *_SPARE_COLORS)
_SPARE_MARKERS = "d>Xpo"  # those least like our schemes' come first; a star is the paper's
_SPARE_DASHES = ((6, 2), (2, 1.5), (6, 1.5, 1, 1.5, 1, 1.5), (10, 2))
_COLUMN_GAP_IN = 0.16
SMALL = 7 / 8  #: the type of ticks and legends, over that of the axes' labels


@dataclass(frozen=True)
class Pen:
    color: str = GREY  #: as #rrggbb
    marker: str = "none"  #: one of `study.style.MARKERS`
    dashes: tuple[float, ...] | None = SOLID  #: as in `Look`; None draws no line
    width: float = 1.0  #: of the line, in points
    size: float = 4.0  #: of the marker, in points
    hollow: bool = False

    def keywords(self) -> dict[str, Any]:
        """For `Axes.plot`."""
        dashes = "none" if self.dashes is None else (0, self.dashes) if self.dashes else "-"
        return {
            "color": self.color,
            "marker": self.marker,
            "linestyle": dashes,
            "linewidth": self.width,
            "markersize": self.size,
            "markerfacecolor": "white" if self.hollow else self.color,
        }


LegendEntry = tuple[str, Pen]


@dataclass(frozen=True)
class Theme:
    """All lengths are in inches."""

    style: Style = field(default_factory=Style)
    wide: bool = False  #: the figure spans the page, not one column

    @property
    def width(self) -> float:
        page = self.style.page_width_in or 2 * self.style.column_width_in + _COLUMN_GAP_IN
        return page if self.wide else self.style.column_width_in

    @property
    def column(self) -> float:
        """The width of a column of the page."""
        return self.width / 2 if self.wide else self.width

    @property
    def em(self) -> float:
        return self.style.font_size_pt / 72

    @property
    def small_pt(self) -> float:
        return SMALL * self.style.font_size_pt

    def letters_in(self, length: float) -> float:
        """About how many letters of an axis's label fit in this length."""
        return length / (0.48 * self.em)

    def figure(self, height: float) -> Figure:
        return Figure(figsize=(self.width, height), layout="constrained")

    def pens(self, data: Dataset) -> dict[str, Pen]:
        """By scheme. A user's own scheme has the same pen in every figure of a study."""
        schemes = data["scheme"].values.tolist()
        own = [*(attribute(data, "custom") or []), *(s for s in schemes if not _look_of(s))]
        spare = {name: index for index, name in enumerate(dict.fromkeys(own))}
        pens = {}
        for scheme in schemes:
            look = _look_of(scheme) or _spare_look(spare[scheme])
            chosen = self.style.of_scheme(scheme)
            pens[scheme] = Pen(
                chosen.color or look.color, chosen.marker or look.marker, look.dashes
            )
        return pens

    @contextmanager
    def applied(self, texts: Iterable[str] = ()) -> Iterator[None]:
        """Matplotlib's settings for the length of a block, with fonts that can draw `texts`."""
        settings: Any = self._settings(families_for(self.style.font, texts))
        # From Matplotlib's defaults, so that a user's matplotlibrc cannot undo the layout.
        with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # `families_for` said it, once
            outer = APPLIED_THEME.set(self)
            try:
                yield
            finally:
                APPLIED_THEME.reset(outer)

    def _settings(self, families: list[str]) -> dict[str, Any]:
        size, small = self.style.font_size_pt, self.small_pt
        is_sans = any(word in families[0] for word in ("Sans", "Arial", "Helvetica"))
        return {
            "font.family": families,
            "mathtext.fontset": "stixsans" if is_sans else "stix",
            "figure.figsize": (self.width, 0.72 * self.column),
            "figure.constrained_layout.use": True,
            **{f"figure.constrained_layout.{side}_pad": 0.025 for side in "hw"},
            "figure.constrained_layout.hspace": 0,
            # TrueType. Matplotlib's default is Type 3, which IEEE's checker refuses.
            **dict.fromkeys(("pdf.fonttype", "ps.fonttype"), 42),
            "svg.hashsalt": "faultyris",  # the same file at every drawing
            **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), size),
            **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), small),
            **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
            **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
            **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), 2),
            **dict.fromkeys(("xtick.minor.size", "ytick.minor.size"), 1.5),
            **dict.fromkeys(("xtick.minor.width", "ytick.minor.width"), 0.4),
            "axes.titlepad": 3.5,
            "axes.labelpad": 2.5,
            "axes.prop_cycle": cycler("color", COLORS),
            "axes.ymargin": 0.07,
            "axes.formatter.useoffset": False,
            "grid.color": "0.9",
            "grid.linewidth": 0.4,
            "lines.linewidth": 1.0,
            "lines.markersize": 4,
            "lines.markeredgewidth": 0.7,
            "legend.frameon": False,
            "legend.handlelength": 2.6,
            "legend.handletextpad": 0.5,
            "legend.columnspacing": 1.2,
            "legend.labelspacing": 0.3,
        }


#: The theme whose block is running, if there is one.
APPLIED_THEME: ContextVar[Theme | None] = ContextVar("theme", default=None)


def tinted(color: str, share: float) -> str:
    """As this share of `color` looks on white paper, both as #rrggbb."""
    return "#" + bytes(round(255 - share * (255 - ink)) for ink in bytes.fromhex(color[1:])).hex()


def series_pen(index: int) -> Pen:
    """The dashes turn a step further at each round of the markers, so that no pair repeats."""
    rounds, look = index // len(SERIES), SERIES[index % len(SERIES)]
    dashes = SERIES[(index + rounds) % len(SERIES)].dashes
    return Pen(COLORS[index % len(COLORS)], look.marker, dashes)


def _look_of(scheme: str) -> Look | None:
    """The look that a scheme declares; None for a user's own."""
    declared = built_in_schemes().get(scheme)
    return declared.look if declared else None


def _spare_look(index: int) -> Look:
    color = _SPARE_COLORS[index % len(_SPARE_COLORS)]
    marker = _SPARE_MARKERS[index % len(_SPARE_MARKERS)]
    return Look(color, marker, _SPARE_DASHES[index % len(_SPARE_DASHES)])


def labels(data: Dataset) -> dict[str, str]:
    """What each scheme is called in a legend."""
    schemes = data["scheme"].values.tolist()
    if "scheme_label" in data.coords:
        return dict(zip(schemes, data["scheme_label"].values.tolist(), strict=True))
    ours = built_in_schemes()
    return {scheme: ours[scheme].label if scheme in ours else scheme for scheme in schemes}


def relabelled(data: Dataset, style: Style) -> Dataset:
    """With the style's labels for the schemes, each on one line."""
    chosen = [style.of_scheme(scheme).label or label for scheme, label in labels(data).items()]
    return data.assign_coords(scheme_label=("scheme", [" ".join(c.split()) for c in chosen]))
