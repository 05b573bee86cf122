"""Rows of cells from delimited text or a workbook, as people really save them."""

import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultyris.errors import InputError
from faultyris.scenario.text import (
    MAX_TEXT_BYTES,
    MEGABYTE,
    read_text,
    require_file,
    require_small_archive,
)

MAX_WORKBOOK_BYTES = 20 * MEGABYTE  # unpacked
MAX_ROWS = 20_000
MAX_COLUMNS = 1024
_LARGE_SIDE, _LARGE_BYTES = 10, 50  # the factors on those limits for a log of measurements
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_COMMENT = re.compile(r"(?!#(N/A|[A-Z/0]+[!?]))[#%]")  # and not an error such as #REF!
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_TRUTH = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class Row:
    where: str  #: the file and the line, for messages
    cells: tuple[str, ...]


def number(cell: str) -> float | None:
    """The cell's value, or None. No value here reaches 1,000, so a comma is a decimal comma."""
    if cell.lower() in _TRUTH:
        return _TRUTH[cell.lower()]
    if cell.endswith("-"):  # as accounting programs export it
        cell = f"-{cell[:-1]}"
    value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
    return value if math.isfinite(value) else None


def is_comment(row: Row) -> bool:
    """Whether the row begins with # or %."""
    return bool(_COMMENT.match(row.cells[0]))


def read_rows(
    path: Path,
    sheet: str | None,
    advice: str,
    *,
    large: bool = False,
    score: Callable[[list[Row]], int] | None = None,
) -> list[Row]:
    """The rows that are not empty, without empty cells at their ends.

    Args:
        path: Delimited text, or a workbook.
        sheet: The workbook's sheet; None takes the only one that holds numbers.
        advice: What to tell the user if there are several.
        large: Raise the limits on its size.
        score: How well some rows suit the caller, from 0. It chooses the delimiter and the sheet;
            by default it counts the rows with numbers.
    """
    workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    score, side, size = score or _data_rows, _LARGE_SIDE**large, _LARGE_BYTES**large
    if workbook:
        return _workbook_rows(path, sheet, advice, score, side, size * MAX_WORKBOOK_BYTES)
    return _text_rows(path, score, side * MAX_ROWS, size * MAX_TEXT_BYTES)


def _row(where: str, cells: list[object]) -> Row | None:
    texts = [unicodedata.normalize("NFKC", "" if c is None else str(c)) for c in cells]
    texts = [text.replace("−", "-").replace("\u200b", "").strip() for text in texts]
    while texts and not texts[-1]:
        texts.pop()
    return Row(where, tuple(texts)) if texts else None


def _text_rows(path: Path, score: Callable[[list[Row]], int], lines: int, size: int) -> list[Row]:
    text = read_text(path, only_ascii_matters=True, limit=size)
    if text.count("\n") > lines:
        raise InputError(f"{path}: has more than {lines} lines, the limit")

    def split(delimiter: str) -> list[Row]:
        source = re.sub(r"(?m)^ +", "", text) if delimiter == " " else text
        reader = csv.reader(io.StringIO(source), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [_row(f"{path}, line {reader.line_num}", list(cells)) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: cannot be split: {error}") from None
        return [row for row in rows if row]

    return max(map(split, _DELIMITERS), key=score)


def _data_rows(rows: list[Row]) -> int:
    """How many rows look like part of a grid or a table."""

    def known(cell: str) -> bool:
        return number(cell) is not None or cell.lower() in ("row", "column")

    return sum(sum(map(known, row.cells)) >= 2 for row in rows)


def _workbook_rows(
    path: Path,
    sheet: str | None,
    advice: str,
    score: Callable[[list[Row]], int],
    side: int,
    size: int,
) -> list[Row]:
    import openpyxl

    require_file(path, size)
    if not path.stat().st_size:
        raise InputError(f"{path}: is empty (0 bytes); save it again")
    try:
        require_small_archive(path, size)
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {
                page.title: _sheet_rows(path, page, side * MAX_ROWS, side * MAX_COLUMNS)
                for page in book.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on the errors of zipfile and of its XML parser
        raise InputError(f"{path}: cannot be read as a workbook ({error}); save it again") from None
    filled = [title for title, rows in sheets.items() if score(rows)]
    if sheet is None and len(filled) <= 1:
        return sheets[filled[0]] if filled else []
    if sheet is None or sheet not in sheets:
        titles = ", ".join(filled or sheets)
        raise InputError(f"{path}: has the sheets {titles}; {advice}")
    return sheets[sheet]


def _sheet_rows(path: Path, page: Any, height: int, width: int) -> list[Row]:
    page.reset_dimensions()  # a stated size may be wrong, or the whole sheet
    rows = []
    for index, cells in enumerate(page.iter_rows(values_only=True), start=1):
        if not any(cell is not None for cell in cells):
            continue
        row = _row(f"{path}, sheet {page.title}, row {index}", list(cells))
        if row and (index > height or len(row.cells) > width):
            raise InputError(f"{row.where}: is past the limit of {height} × {width} cells")
        rows += [row] if row else []
    return rows
