"""A log as a table: a header, and a row for each reading, or for each reading on each link."""

import re
from operator import itemgetter
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers import log_patterns
from faultyris.readers.array_file import describe
from faultyris.readers.log import BadReadings, Log
from faultyris.readers.log_columns import Columns, LinkColumns, understand
from faultyris.readers.log_links import key_labels, rows_by_link
from faultyris.readers.log_patterns import Commands
from faultyris.readers.log_values import ANGLES, UNITS, in_dbm, is_measured, why_not_measured
from faultyris.readers.rows import (
    Row,
    count_numbers,
    listed,
    number,
    without_comments,
)
from faultyris.scenario.schema import Scenario

_ROWS_ABOVE_THE_HEADER = 200
_NAMES_PATTERNS, _NAMES_BOTH = 1, 2
_WIDE_ROW = 64  # cells; a row of states is then known by its repeats, without a closer look


def header_merit(rows: list[Row]) -> int:
    """How good the best header is: 1 names the patterns, and 2 the readings too."""
    return _header(rows)[0]


def log_from_table(path: Path, rows: list[Row], scenario: Scenario) -> Log:
    """The log under the best header.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    merit, start = _header(rows)
    if merit < _NAMES_PATTERNS:
        raise InputError(
            f"{path}: {'has no header' if rows else 'is empty: it has no header'} that names the "
            "patterns; head their column 'pattern', or a column for each element e1, e2, …, and "
            "the readings 'power_dbm'"
        )
    header = Row(rows[start].where, tuple(_headings(rows, start)))
    columns = understand(header.cells)
    if not columns.links:
        raise InputError(
            f"{header.where}: names no readings; put the unit in each link's heading, as in "
            "power_dbm, rx2_dbm or power_mw, or give pairs such as rx1_real and rx1_imag"
        )
    body, warnings = _body(rows, start, columns)
    bad = BadReadings(path, [row.where for row in body])
    bad.add({i: cause for i, row in enumerate(body) if (cause := _flaw(row, header, columns))})
    body = [_padded(row, len(header.cells)) for row in body]
    commands, shape, used = _patterns(header, body, columns, scenario)
    bad.add(commands.flaws)
    values, flaws = zip(*(_values(header, body, link) for link in columns.links), strict=True)
    names = [header.cells[link.columns[0]] for link in columns.links]
    live = bad.add_by_link(list(zip(names, flaws, strict=True)))

    table = rows_by_link(header, body, columns.keys, commands, bad)
    by_row = np.column_stack(values)[:, live]  # (row, link with columns of its own)
    readings = by_row[table].reshape(len(table), -1)
    of_rows = [key_labels(body, own, columns.keys) for own in table.T]
    links = [labels | columns.links[link].labels for labels in of_rows for link in live]
    used += [c for c, kind in columns.keys.items() if table.shape[1] > 1 or kind in of_rows[0]]
    lines = [_lines([body[row] for row in own]) for own in np.sort(table).tolist()]
    warnings += bad.warnings() + _unused(path, header, columns, used)
    patterns = commands.of_rows(table[:, 0].tolist())
    return Log(patterns, readings, commands.how, lines, links, shape, warnings)


def _header(rows: list[Row]) -> tuple[int, int]:
    """The merit of the best header, and its index."""
    merits = [_merit(rows, index) for index in range(min(len(rows), _ROWS_ABOVE_THE_HEADER))]
    return (max(merits)[0], merits.index(max(merits))) if merits else (0, 0)


def _merit(rows: list[Row], index: int) -> tuple[int, int]:
    """Of this row as the header, and its width to settle a tie."""
    cells = rows[index].cells
    if len(cells) - cells.count("") > max(_WIDE_ROW, 2 * len(set(cells))):
        return 0, 0
    found = understand(_headings(rows, index))
    is_data = count_numbers(cells) > len(set(found.numbers))
    if is_data or len(set(found.numbers)) < len(found.numbers) / 2:
        return 0, 0
    if not (found.strings or found.elements):
        return 0, 0
    return _NAMES_BOTH if found.links else _NAMES_PATTERNS, len(cells)


def _is_units(row: Row) -> bool:
    """Whether a row under the header has no digits, and names a unit."""
    words = {cell.strip("[]()").lower().replace("°", "deg") for cell in set(row.cells)}
    return not any(map(str.isdigit, "".join(words - {"1"}))) and bool(words & UNITS)


def _headings(rows: list[Row], index: int) -> list[str]:
    """With the units that the next row may give."""
    cells, below = list(rows[index].cells), rows[index + 1 : index + 2]
    if cells[0] in ("#", "%", "!") and below and len(below[0].cells) < len(cells):
        del cells[0]  # a comment sign, and not a column
    for column, unit in enumerate(below[0].cells if below and _is_units(below[0]) else ()):
        if column < len(cells) and _is_units(Row("", (unit,))):
            cells[column] += f" {unit}"
    return cells


def _body(rows: list[Row], start: int, columns: Columns) -> tuple[list[Row], list[str]]:
    """The rows of readings, without comments, units and repeats of the header."""
    header, body = rows[start], rows[start + 1 :]
    repeats = [header.cells] + [row.cells for row in body[:1] if _is_units(row)]
    body = [row for row in body if row.cells not in repeats]
    first_is_id = 0 not in (*columns.elements, *columns.strings, *columns.of_readings)
    body, warnings = without_comments(body, first_is_id=first_is_id)
    if not body:
        raise InputError(f"{header.where}: has no readings under it")
    for row in body:
        in_words = not any(number(cell) is not None for cell in reversed(row.cells))
        if in_words and _merit([row], 0)[0] == _NAMES_BOTH:
            raise InputError(
                f"{row.where}: is a second header, with other columns than {header.line}; "
                "put all the readings of a pattern in one row, or each block in a file of its own"
            )
    return body, warnings


def _flaw(row: Row, header: Row, columns: Columns) -> str:
    """What is wrong with the row as a whole, if anything."""
    if not any(re.search(r"\d", cell) for cell in row.cells):
        return "has no number"
    # Unnamed columns before the first reading are let through: pandas leaves its index unnamed.
    first = min(columns.of_readings)
    pairs = zip(row.cells[first:], header.cells[first:], strict=False)
    if len(row.cells) > len(header.cells) or any(cell and not name for cell, name in pairs):
        return "has a cell with no heading; with decimal commas, separate the cells by semicolons"
    return ""


def _padded(row: Row, width: int) -> Row:
    missing = width - len(row.cells)
    return Row(row.where, row.cells + ("",) * missing) if missing > 0 else row


def _patterns(
    header: Row, body: list[Row], columns: Columns, scenario: Scenario
) -> tuple[Commands, tuple[int, ...] | None, list[int]]:
    """The commands, the surface's shape if the headings show it, and the columns taken."""
    longest = {c: max(len(row.cells[c]) for row in body) for c in columns.strings}
    # Beside the elements' columns, one called 'pattern' may only count the rows.
    strings = [c for c in columns.strings if longest[c] > len(str(len(body))) + 1]
    if len(strings) > 1:
        raise InputError(f"{header.where}: has {len(strings)} columns of patterns; keep one")
    if not columns.elements or (strings and longest[strings[0]] > len(columns.elements)):
        column = max(columns.strings, key=longest.__getitem__)
        commands = log_patterns.from_strings([row.cells[column] for row in body], scenario)
        return commands, None, [column]
    numbers = np.array(columns.numbers)
    first, shape = numbers.min(axis=0), tuple((np.ptp(numbers, axis=0) + 1).tolist())
    if (first > 1).any() or not len(set(columns.numbers)) == len(numbers) == np.prod(shape):
        raise InputError(
            f"{header.where}: the elements' {len(numbers)} columns must be numbered from 0 or 1, "
            f"with no gap and no repeat; they run from {describe(tuple(first))} to "
            f"{describe(columns.numbers[-1])}"
        )
    states = map(itemgetter(*columns.elements), (row.cells for row in body))
    commands = log_patterns.from_cells(states, len(numbers), scenario, degrees=columns.degrees)
    return commands, shape if len(shape) == 2 else None, list(columns.elements)


def _values(header: Row, body: list[Row], link: LinkColumns) -> tuple[Array, dict[int, str]]:
    """One link's readings, complex or in dBm, and by row what is wrong with those that are NaN."""
    parse = _complex if link.kind == "complex" else _real
    parts, units, flaws = [], [], {}
    for column, named in zip(link.columns, link.units, strict=True):
        heading, cells = header.cells[column], [row.cells[column] for row in body]
        if len(named) > 1:
            raise InputError(f"{header.where}: {heading!r} has two units; keep the true one")
        unit = named[0] if named else ""
        values = np.array([parse(cell.lower().removesuffix(unit).strip()) for cell in cells])
        measured = is_measured(values, unit)
        for row in np.flatnonzero(~measured).tolist():
            cause = f"{cells[row]!r}, {why_not_measured(values[row], unit)}"
            flaws[row] = f"{heading} is {cause if cells[row] else 'empty'}"
        parts.append(np.where(measured, values, np.nan))
        units.append(unit)
    if link.kind in ("complex", "parts"):
        return parts[0] + 1j * (parts[1] if link.kind == "parts" else 0), flaws
    level = in_dbm(parts[0], units[0])
    if link.kind == "power":
        return level, flaws
    return 10 ** (level / 20) * np.exp(2j * np.pi * parts[1] / ANGLES[units[1]]), flaws


def _real(cell: str) -> float:
    value = -np.inf if cell in ("-inf", "-infinity") else number(cell)
    return np.nan if value is None else value


def _complex(cell: str) -> complex:
    try:
        return complex(cell.replace(" ", "").replace("i", "j").replace("+-", "-"))
    except ValueError:
        return np.nan


def _lines(rows: list[Row]) -> str:
    """Where the rows of one reading stand: "line 5", "lines 5 to 12" or "lines 5, 45, 85"."""
    if len(rows) == 1:
        return rows[0].line
    word, numbers = rows[0].line.split()[0], [row.line.split()[1] for row in rows]
    adjacent = int(numbers[-1]) - int(numbers[0]) == len(rows) - 1
    return f"{word}s " + (f"{numbers[0]} to {numbers[-1]}" if adjacent else listed(numbers, 8))


def _unused(path: Path, header: Row, columns: Columns, used: list[int]) -> list[str]:
    expected = {*used, *columns.of_readings, *columns.bookkeeping}
    unused = [c for c, heading in enumerate(header.cells) if heading and c not in expected]
    if not unused:
        return []
    advice = (
        ". To use a phase, head it like its level and with a unit, as in rx1_db and rx1_phase_deg"
    )
    names = listed([header.cells[column] for column in unused], 8)
    return [f"{path}: not used: {names}{advice * bool(set(unused) & set(columns.phases))}"]
