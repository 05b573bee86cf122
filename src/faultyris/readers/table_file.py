"""The rows of a table in delimited text or in a workbook, as people really save them."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from faultyris.errors import InputError
from faultyris.readers.formats.workbook import read_sheets
from faultyris.readers.rows import Row, cleaned, filled_row, number
from faultyris.scenario.text import MAX_TEXT_BYTES, MEGABYTE, read_text

_WORKBOOKS = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *_WORKBOOKS)
_DELIMITERS = ("\t", ";", ",", "|", " ")

#: How well some rows suit a reader, from 0.
Score = Callable[[list[Row]], int]


@dataclass(frozen=True)
class Limits:
    """The largest table that is read."""

    text_bytes: int = MAX_TEXT_BYTES
    workbook_bytes: int = 20 * MEGABYTE  #: unpacked
    rows: int = 20_000
    workbook_columns: int = 1024


#: For a table with a line for each element or state.
USUAL_LIMITS = Limits()


def _rows_with_numbers(rows: list[Row]) -> int:
    """How many rows look like part of a grid or a table."""

    def known(cell: str) -> bool:
        return number(cell) is not None or cell.lower() in ("row", "column")

    return sum(sum(map(known, row.cells)) >= 2 for row in rows)


def read_rows(
    path: Path,
    sheet: str | None,
    advice: str,
    limits: Limits = USUAL_LIMITS,
    score: Score = _rows_with_numbers,
) -> list[Row]:
    """The rows that are not empty, without empty cells at their ends.

    Args:
        path: Delimited text, or a workbook.
        sheet: The workbook's sheet; None takes the only one that scores.
        advice: What to tell the user if there are several.
        limits: On its size.
        score: It chooses the delimiter and the sheet.
    """
    if path.suffix.lower() in _WORKBOOKS:
        return _workbook_rows(path, sheet, advice, limits, score)
    text = read_text(path, only_ascii_matters=True, limit=limits.text_bytes)
    if text.count("\n") > limits.rows:
        raise InputError(f"{path}: has more than {limits.rows} lines, the limit")

    def merit(delimiter: str) -> int:
        try:
            return score(_split(path, text[:MAX_TEXT_BYTES], delimiter))
        except InputError:
            return -1

    delimiter = max(_DELIMITERS, key=merit)
    rows = _split(path, text, delimiter)
    _refuse_open_quotes(rows if '"' in text else [], delimiter)
    return rows


def _split(path: Path, text: str, delimiter: str) -> list[Row]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    if delimiter == " ":
        lines = (line.lstrip(" ") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    clean = cache(cleaned)  # so that the millions of states in a log share a few strings
    try:
        rows = [
            filled_row(f"{path}, line {reader.line_num}", list(map(clean, cells)))
            for cells in reader
        ]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: cannot be split: {error}") from None
    return [row for row in rows if row]


def _refuse_open_quotes(rows: list[Row], delimiter: str) -> None:
    """A quotation mark that is not closed makes one cell of the lines that follow it."""
    for row in rows:
        first, *others = "".join(row.cells).split("\n")
        swallowed = [Row("", tuple(line.split(delimiter))) for line in others[:-1] or others]
        if delimiter != " " and others and 2 * _rows_with_numbers(swallowed) > len(swallowed):
            raise InputError(
                f"{row.where}: ends a cell of {len(others) + 1} lines, which holds rows of the "
                f"table; close the quotation mark on the line that ends in {first[-20:]!r}"
            )


def _workbook_rows(
    path: Path, title: str | None, advice: str, limits: Limits, score: Score
) -> list[Row]:
    sheets = read_sheets(path, limits.workbook_bytes, limits.rows, limits.workbook_columns)
    filled = [name for name, sheet in sheets.items() if score(sheet.rows)]
    if title is None and len(filled) <= 1:
        title = filled[0] if filled else None
    elif title not in sheets:
        raise InputError(f"{path}: has the sheets {', '.join(filled or sheets)}; {advice}")
    for name in sheets if title is None else [title]:
        if formulas := sheets[name].formulas_without_value:
            raise InputError(
                f"{path}, sheet {name}, cell {formulas[0]}: is a formula with no stored value"
                + f", as are {len(formulas) - 1} more" * (len(formulas) > 1)
                + "; recalculate the workbook in a spreadsheet and save it, or write plain values"
            )
    return [] if title is None else sheets[title].rows
