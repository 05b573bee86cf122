"""A row of a user's table: its cells as text, the numbers in them, and whether it is a comment."""

import math
import re
import statistics
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_COMMENT = re.compile(r"(?!#(N/A|[A-Z/0]+[!?]))(#|%|!|//)")  # and not an error such as #REF!
_SIGN_ALONE = re.compile(r"[#%!/]+(\s|$)")
_BLOCK_MARK = re.compile(r"(BEGIN|END)\b", re.IGNORECASE)  # a network analyser's, round its data
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_TRUTH = {"true": 1.0, "false": 0.0}
# The apostrophe by which `store.tables.cell` keeps a spreadsheet from running a label.
_KEPT_AS_TEXT = re.compile(r"^'(?='*[-+=@])")
_ROWS_SAMPLED = 50
_LINES_SHOWN = 40


@dataclass(frozen=True, slots=True)
class Row:
    where: str  #: the file and the line, for messages
    cells: tuple[str, ...]

    @property
    def line(self) -> str:
        """`where` without the file: "line 7", or "row 7" in a workbook."""
        return self.where.rpartition(", ")[2]


def cleaned(cell: object) -> str:
    """A cell as plain text, without the characters that only look like the usual ones."""
    text = unicodedata.normalize("NFKC", "" if cell is None else str(cell))
    return _KEPT_AS_TEXT.sub("", text.replace("−", "-").replace("\u200b", "").strip())


def filled_row(where: str, cells: list[str]) -> Row | None:
    """The row without empty cells at its end, or None if it has no others."""
    while cells and not cells[-1]:
        cells.pop()
    return Row(where, tuple(cells)) if cells else None


def number(cell: str) -> float | None:
    """The cell's value, or None. A comma is a decimal comma, and never separates thousands."""
    if cell.lower() in _TRUTH:
        return _TRUTH[cell.lower()]
    if cell.endswith("-"):  # as accounting programs export it
        cell = f"-{cell[:-1]}"
    value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
    return value if math.isfinite(value) else None


def count_numbers(cells: Sequence[str]) -> int:
    return sum(number(cell) is not None for cell in cells)


def is_comment(row: Row) -> bool:
    """Whether the row begins with #, %, ! or //, or only marks the start or the end of a block."""
    is_mark = _BLOCK_MARK.match(row.cells[0]) and not count_numbers(row.cells)
    return bool(is_mark or _COMMENT.match(row.cells[0]))


def without_comments(rows: list[Row], *, first_is_id: bool) -> tuple[list[Row], list[str]]:
    """The rows under a header that are no comments, and warnings about those in doubt.

    A row that begins with a comment sign, but has numbers like the others, may be data: `#12` is
    an id, and `!0xA3F0` a command. Or it may have been commented out.

    Args:
        rows: Those under the header.
        first_is_id: The first column is not read, so a sign that clings to its text is part of it.
    """
    plain = [row for row in rows if not is_comment(row)]
    if len(plain) == len(rows):
        return rows, []
    counts = [count_numbers(row.cells[1:]) for row in (plain or rows)[-_ROWS_SAMPLED:]]
    usual = max(statistics.median_high(counts), 1)

    def holds_data(row: Row) -> bool:
        return 2 * count_numbers(row.cells[1:]) >= usual

    every_row_is_marked = not any(map(holds_data, plain))
    kept, commented_out, with_ids = [], [], []
    for row in rows:
        clings = not _SIGN_ALONE.match(row.cells[0])
        if not is_comment(row):
            kept.append(row)
        elif not holds_data(row):
            continue
        elif clings and (every_row_is_marked or row.cells[0].startswith("!")):
            kept.append(row)
        elif clings and first_is_id:
            kept.append(row)
            with_ids.append(row.line)
        else:
            commented_out.append(row.line)
    file, warnings = rows[0].where.rpartition(", ")[0], []
    if commented_out:
        warnings.append(f"{file}: left out, as commented out: {listed(commented_out)}")
    if with_ids:
        warnings.append(
            f"{file}: read as data, with an id that begins like a comment: {listed(with_ids, 3)}. "
            "To comment a row out, put a space after the sign"
        )
    return kept, warnings


def listed(items: Sequence[str], most: int = _LINES_SHOWN) -> str:
    """Separated by commas, and cut short if there are many."""
    rest = len(items) - most
    return ", ".join(items[:most]) + f" and {rest} more" * (rest > 0)
