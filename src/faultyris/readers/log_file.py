"""A laboratory's log of patterns and readings, as a table or as arrays. See docs/files.md."""

from dataclasses import dataclass
from pathlib import Path

from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, holds_arrays
from faultyris.readers.log import Log
from faultyris.readers.log_arrays import log_from_arrays
from faultyris.readers.log_table import header_merit, log_from_table
from faultyris.readers.table_file import TABLE_SUFFIXES, Limits, read_rows
from faultyris.scenario.schema import Scenario
from faultyris.scenario.text import MEGABYTE

_LIMITS = Limits(1000 * MEGABYTE, 1000 * MEGABYTE, rows=1_000_000, workbook_columns=16_384)
_BYTES_FOR_READINGS = 400  # in each line: eight complex links at full precision


@dataclass(frozen=True)
class Names:
    """Where to look in a file that leaves a choice."""

    sheet: str | None = None
    patterns: str | None = None
    power_dbm: str | None = None
    response: str | None = None


def read_log(path: Path, scenario: Scenario, names: Names | None = None) -> Log:
    """The log in a table, a workbook or a file of arrays. The scenario gives the states.

    A reading that cannot be read is left out, and a warning names its line.

    Raises:
        InputError: naming the file, the line or the variable, and the cause.
    """
    names = names or Names()
    variables = (names.patterns, names.power_dbm, names.response)
    if holds_arrays(path):
        return log_from_arrays(ArrayFile(path), scenario, *variables)
    if path.suffix.lower() not in (*TABLE_SUFFIXES, ".log"):
        raise InputError(f"{path}: unknown kind of log; use .csv, .xlsx, .mat or .npz")
    if any(variables):
        raise InputError(
            f"{path}: is a table, which has no variables; its headings name its columns"
        )
    rows = read_rows(path, names.sheet, "choose one with --sheet", _LIMITS, header_merit)
    return log_from_table(path, rows, scenario)


def require_readable(readings: int, elements: int, longest_label: int) -> None:
    """Refuse to begin a log that `read_log` could not read, once it has its readings.

    Args:
        readings: The number of patterns.
        elements: The number of elements, each with a column.
        longest_label: The bytes of the longest state, as it is written.
    """
    line = elements * (longest_label + 1) + _BYTES_FOR_READINGS
    most = min(_LIMITS.rows - 1, _LIMITS.text_bytes // line - 1)
    if readings > most:
        raise InputError(
            f"a log of {readings} patterns of {elements} elements would be too large to read; "
            f"use a --count of at most {most}"
        )
