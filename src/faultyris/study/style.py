"""The `style` section of a study's config: how figures look. Nothing is computed from it."""

import re
from typing import Annotated, Any, Literal

from matplotlib import colors, font_manager
from pydantic import AfterValidator, BeforeValidator, Field

from faultyris.scenario.fields import Section
from faultyris.scenario.validation import suggestion

#: It ships with Matplotlib, and matches the Times of IEEE's templates.
DEFAULT_FONT = "STIXGeneral"

#: Matplotlib's symbol for each marker, by its name.
MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
    "diamond": "D",
    "thin-diamond": "d",
    "pentagon": "p",
    "hexagon": "h",
    "star": "*",
    "plus": "+",
    "cross": "x",
    "thick-plus": "P",
    "thick-cross": "X",
    "point": ".",
    "none": "none",
}


def _color(value: Any) -> str:
    """As #rrggbb."""
    if not isinstance(value, str):  # YAML reads an unquoted #aabbcc as a comment
        raise ValueError('Must be a name such as red, or a code in quotes such as "#0173b2"')
    if not value or re.fullmatch(r"#[0-9a-f]{6}", value.lower()):
        return value.lower()
    for spelling in (value, value.lower()):
        if colors.is_color_like(spelling) and colors.to_rgba(spelling)[3] == 1:
            return colors.to_hex(spelling)
    raise ValueError(f"'{value}' is no colour; give a name such as red, or a code: \"#0173b2\"")


def _marker(value: str) -> str:
    """As Matplotlib's symbol."""
    if not value or value in MARKERS.values():
        return value
    if value.lower() in MARKERS:
        return MARKERS[value.lower()]
    raise ValueError(f"'{value}' is no marker; {suggestion(value, MARKERS)}")


def _font(value: str) -> str:
    """As the installed family spells its name."""
    if value == DEFAULT_FONT:
        return value
    installed = {name.lower(): name for name in font_manager.get_font_names()}
    if value.lower() in installed:
        return installed[value.lower()]
    near = [name for key, name in sorted(installed.items()) if value.lower()[:4] in key]
    others = ", ".join(dict.fromkeys([*near[:4], DEFAULT_FONT, "DejaVu Sans", "DejaVu Serif"]))
    raise ValueError(f"'{value}' is not among the fonts that Matplotlib knows here; try {others}")


class SchemeStyle(Section):
    """What is left empty stays as the scheme declares it."""

    label: str = Field("", max_length=200)
    color: Annotated[str, BeforeValidator(_color)] = ""
    marker: Annotated[str, AfterValidator(_marker)] = ""


class Style(Section):
    """The defaults fit IEEE's two-column templates.

    Attributes:
        column_width_in: Of most figures.
        page_width_in: Of the wide figures; None is two columns and their gap.
        font: A family that Matplotlib knows.
        font_size_pt: Of the axes' labels; ticks and legends are 7/8 of it.
        formats: Of the pictures.
        schemes: Each scheme's label, colour and marker, by its name.
    """

    column_width_in: float = Field(3.5, ge=2, le=12)
    page_width_in: float | None = Field(None, ge=4, le=25)
    font: Annotated[str, AfterValidator(_font)] = DEFAULT_FONT
    font_size_pt: float = Field(8, ge=5, le=16)
    formats: list[Literal["pdf", "png", "svg", "eps"]] = Field(["pdf", "png"], min_length=1)
    schemes: dict[str, SchemeStyle | None] = {}

    @property
    def picture_suffixes(self) -> list[str]:
        """The report shows the PNG, so there always is one."""
        return list(dict.fromkeys([*self.formats, "png"]))

    def of_scheme(self, name: str) -> SchemeStyle:
        return self.schemes.get(name) or SchemeStyle()
