"""The figures and the presets, as `faultyris figures --help` lists them."""

import textwrap
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from faultyris.figures.catalogue import Catalogue
from faultyris.study.bundle import PRESETS
from faultyris.study.loading import load_study

_GROUPS = {"paper": "the paper's figures (all)", "extensions": "further figures (extensions)"}
_FURTHER = """Each sweep in your config is a figure too, by its name.
NAME_detail, where there is one, adds ratios, medians, single trials or cuts to the figure NAME."""
_WIDTH = 100


def add_figure_listing(parser: ArgumentParser) -> None:
    """End the parser's help with the lists, which are made only if that help is shown."""
    parser.formatter_class = RawDescriptionHelpFormatter
    usual_help = parser.format_help
    parser.format_help = lambda: f"{usual_help()}\n{_listing()}\n"  # type: ignore[method-assign]


def _listing() -> str:
    figures = Catalogue(load_study()).figures.values()
    sections = {
        heading: {figure.name: figure.title for figure in figures if figure.group == group}
        for group, heading in _GROUPS.items()
    }
    sections["presets"] = {name: _purpose(path) for name, path in PRESETS.items()}
    column = max(len(name) for rows in sections.values() for name in rows) + 2
    blocks = [
        "\n".join([f"{heading}:", *(_row(name, text, column) for name, text in rows.items())])
        for heading, rows in sections.items()
    ]
    return "\n\n".join([*blocks, _FURTHER])


def _row(name: str, text: str, column: int) -> str:
    head = f"  {name:{column}}"
    return textwrap.fill(text, _WIDTH, initial_indent=head, subsequent_indent=" " * len(head))


def _purpose(preset: Path | None) -> str:
    """A preset's file begins with a sentence that says what it is for."""
    if preset is None:
        return "The config as it stands"
    first_line = preset.read_text(encoding="utf-8").partition("\n")[0]
    return first_line.removeprefix("# ").partition(". ")[0].removesuffix(".")
