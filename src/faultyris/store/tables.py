"""Rows as a CSV file."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from faultyris.store.atomic import atomic_path

# What a spreadsheet would run as a formula: text with one of these starts, unless it is a number.
_FORMULA = re.compile(r"(?![-+](\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?\Z)'*[-+=@\t\r]")


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(cell, columns))
        writer.writerows([cell(row.get(name, "")) for name in columns] for row in rows)


def cell(value: Any) -> Any:
    """A value as it is written in a table.

    An apostrophe keeps a spreadsheet from running a label as a formula. Our readers take it off.

    Examples:
        >>> [cell(label) for label in ("=1+1", "-5V", "-5", "on")]
        ["'=1+1", "'-5V", '-5', 'on']
    """
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
