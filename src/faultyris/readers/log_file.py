"""A laboratory's log of patterns and readings, as a table or as arrays. See docs/bench.md."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, describe, field_name, holds_arrays
from faultyris.readers.cells import TABLE_SUFFIXES, Row, is_comment, number, read_rows
from faultyris.readers.log_columns import (
    ANGLES,
    DECIBELS,
    MILLIWATTS,
    PATTERN_NAMES,
    Columns,
    Reading,
    understand,
)
from faultyris.readers.log_states import reflections, split_strings
from faultyris.scenario.schema import Scenario
from faultyris.units import to_db

_POWERS = ("power_dbm", "power_db", "rssi", "rssi_dbm", "RSSI", "rsrp", "power_mw", "power_w")
_RESPONSES = (
    "response",
    "responses",
    "S21",
    "s21",
    "csi",
    "CSI",
    "effective_channels",
    "user_rows",
)
_PHASES = "phase_deg"
_ROWS_ABOVE_THE_HEADER = 200
_MOST_DECIBELS = 300


@dataclass(frozen=True, eq=False)
class Log:
    """What a log holds.

    Attributes:
        patterns: The commanded reflections, (reading, element), in the file's order of elements.
        readings: (reading, link): complex, or real for powers in dBm.
        states: In words, how the patterns were read.
        shape: The surface's rows and columns, if the file shows them.
        warnings: Each begins with the file's name.
    """

    patterns: Array
    readings: Array
    states: str
    shape: tuple[int, ...] | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Names:
    """Where to look in a file that leaves a choice."""

    sheet: str | None = None
    patterns: str | None = None
    power_dbm: str | None = None
    response: str | None = None


def read_log(path: Path, scenario: Scenario, names: Names | None = None) -> Log:
    """The log in a table, a workbook or a file of arrays. The scenario gives the states.

    Raises:
        InputError: naming the file, the line or the variable, and the cause.
    """
    names = names or Names()
    if holds_arrays(path):
        return _from_arrays(ArrayFile(path), scenario, names)
    if path.suffix.lower() not in (*TABLE_SUFFIXES, ".log"):
        raise InputError(f"{path}: unknown kind of log; use .csv, .xlsx, .mat or .npz")
    if names.patterns or names.power_dbm or names.response:
        raise InputError(
            f"{path}: is a table, which has no variables; its headings name its columns"
        )
    rows = read_rows(path, names.sheet, "choose one with --sheet", large=True, score=_suitability)
    return _from_table(path, rows, scenario)


def _header(rows: list[Row]) -> tuple[int, int]:
    """How good the best header is, and its index: 1 names the patterns, and 2 the readings too."""

    def merit(index: int) -> tuple[int, int]:
        found = understand(_headings(rows, index))
        is_data = sum(map(_is_number, rows[index].cells)) > len(set(found.numbers))
        if is_data or len(set(found.numbers)) < len(found.numbers) / 2:
            return 0, 0
        named = bool(found.strings or found.elements)
        return named * (1 + bool(found.readings)), named * len(rows[index].cells)

    merits = [merit(index) for index in range(min(len(rows), _ROWS_ABOVE_THE_HEADER))]
    return (max(merits)[0], merits.index(max(merits))) if merits else (0, 0)


def _suitability(rows: list[Row]) -> int:
    return _header(rows)[0]


def _is_number(cell: str) -> bool:
    return number(cell) is not None


def _is_units(row: Row) -> bool:
    """Whether a row under the header has no digits, and names a unit."""
    words = {cell.strip("[]()").lower().replace("°", "deg") for cell in row.cells}
    return not any(map(str.isdigit, "".join(words - {"1"}))) and bool(
        words & {*DECIBELS, *MILLIWATTS, *ANGLES}
    )


def _headings(rows: list[Row], index: int) -> list[str]:
    """With the units that the next row may give."""
    cells, below = list(rows[index].cells), rows[index + 1 : index + 2]
    if cells[0] in ("#", "%") and below and len(below[0].cells) < len(cells):
        del cells[0]  # a comment sign, and not a column
    for column, unit in enumerate(below[0].cells if below and _is_units(below[0]) else ()):
        if column < len(cells) and _is_units(Row("", (unit,))):
            cells[column] += f" {unit}"
    return cells


def _from_table(path: Path, rows: list[Row], scenario: Scenario) -> Log:
    merit, start = _header(rows)
    if not merit:
        raise InputError(
            f"{path}: {'has no header' if rows else 'is empty: it has no header'} that names the "
            "patterns; head their column 'pattern', or a column for each element e1, e2, …, and "
            "the readings 'power_dbm'"
        )
    headings, where = _headings(rows, start), rows[start].where
    columns = understand(headings)
    if not columns.readings:
        raise InputError(
            f"{where}: names no readings; put the unit in each link's heading, as in power_dbm, "
            "rx2_dbm or power_mw, or give pairs such as rx1_real and rx1_imag"
        )
    body = rows[start + 1 :]
    body = body[bool(body) and _is_units(body[0]) :]
    body = [row for row in body if not is_comment(row) and row.cells != rows[start].cells]
    if not body:
        raise InputError(f"{where}: has no readings under it")
    for row in body:
        if not any(map(str.isdigit, "".join(row.cells))):
            raise InputError(
                f"{row.where}: has no number; delete it, and put any units in the headings"
            )
        if len(row.cells) > len(headings) or _fills_an_unnamed_column(row, headings, columns):
            raise InputError(
                f"{row.where}: has a cell with no heading; "
                "with decimal commas, separate the cells by semicolons"
            )
    cells = np.array([row.cells + ("",) * (len(headings) - len(row.cells)) for row in body], object)
    places = [row.where for row in body]
    log, used = _patterns(where, cells, places, columns, scenario)
    links = [_link(where, cells, places, headings, reading) for reading in columns.readings]
    log = replace(log, readings=np.column_stack(links))
    keys = [column for column in columns.links if len(set(cells[:, column])) > 1]
    if keys and (by_link := _one_row_a_link(places, log, cells[:, keys], headings[keys[0]])):
        log, used = by_link, used + keys
    used += [column for reading in columns.readings for column in reading.columns]
    unused = [h for c, h in enumerate(headings) if h and c not in {*used, *columns.bookkeeping}]
    listed = ", ".join(unused[:8]) + f" and {len(unused) - 8} more" * (len(unused) > 8)
    return replace(log, warnings=[f"{path}: not used: {listed}"] * bool(unused))


def _fills_an_unnamed_column(row: Row, headings: list[str], columns: Columns) -> bool:
    """Those before the first reading are let through: pandas leaves its index unnamed."""
    first = min(reading.columns[0] for reading in columns.readings)
    return any(c and not h for c, h in zip(row.cells[first:], headings[first:], strict=False))


def _patterns(
    where: str, cells: Array, places: list[str], columns: Columns, scenario: Scenario
) -> tuple[Log, list[int]]:
    """A log without its readings, and the columns that it took."""
    # Beside the elements' columns, one called 'pattern' may only count the rows.
    strings = [c for c in columns.strings if max(map(len, cells[:, c])) > len(str(len(cells))) + 1]
    if len(strings) > 1:
        raise InputError(f"{where}: has {len(strings)} columns of patterns; keep one")
    if columns.strings and (
        not columns.elements or _longest(cells, strings) > len(columns.elements)
    ):
        used = (strings or columns.strings)[:1]
        states = split_strings(cells[:, used[0]].tolist(), places, scenario)
        patterns, how = reflections(states, places, scenario)
        return Log(patterns, np.empty(0), how), used
    numbers = np.array(columns.numbers)
    first, shape = numbers.min(axis=0), tuple((np.ptp(numbers, axis=0) + 1).tolist())
    if (first > 1).any() or not len(set(columns.numbers)) == len(numbers) == np.prod(shape):
        raise InputError(
            f"{where}: the elements' {len(numbers)} columns must be numbered from 0 or 1, with no "
            f"gap and no repeat; they run from {describe(tuple(first))} to "
            f"{describe(columns.numbers[-1])}"
        )
    states = cells[:, columns.elements].astype(str)
    patterns, how = reflections(states, places, scenario, degrees=columns.degrees)
    return Log(patterns, np.empty(0), how, shape if len(shape) == 2 else None), columns.elements[:]


def _longest(cells: Array, columns: list[int]) -> int:
    return max((len(cell) for cell in cells[:, columns].ravel()), default=0)


def _link(
    where: str, cells: Array, places: list[str], headings: list[str], reading: Reading
) -> Array:
    """One link's readings: complex, or in dBm."""
    values, units = [], []
    for column, named in zip(reading.columns, reading.units, strict=True):
        if len(named) > 1:
            raise InputError(f"{where}: {headings[column]!r} has two units; keep the true one")
        unit = named[0] if named else ""
        parse = _complex if reading.kind == "complex" else number
        found = [-np.inf if c.lower() == "-inf" else parse(c) for c in cells[:, column]]
        for value, cell, place in zip(found, cells[:, column], places, strict=True):
            if wanted := _fault_in(value, unit):
                raise InputError(
                    f"{place}: {headings[column]} is {repr(cell) if cell else 'empty'}; it must be "
                    f"{wanted}. Correct it, or delete the row"
                )
        values.append(np.array(found))
        units.append(unit)
    if reading.kind in ("complex", "parts"):
        return values[0] + 1j * (values[1] if reading.kind == "parts" else 0)
    level = _dbm(values[0], units[0])
    if reading.kind == "power":
        return level
    return 10 ** (level / 20) * np.exp(2j * np.pi * values[1] / ANGLES[units[1]])


def _complex(cell: str) -> complex | None:
    try:
        return complex(cell.replace(" ", "").replace("i", "j").replace("+-", "-"))
    except ValueError:
        return None


def _fault_in(value: complex | None, unit: str) -> str:
    """What the value should be, or nothing if it is fine."""
    if unit in DECIBELS and value is not None and value.real < _MOST_DECIBELS:
        return ""
    if unit in DECIBELS:
        return f"a plain number below {_MOST_DECIBELS}"
    if value is None or not np.isfinite(value):
        return "a plain number"
    return "0 or more, for it is not in dB" if unit in MILLIWATTS and value.real < 0 else ""


def _dbm(values: Array, unit: str) -> Array:
    """A level without a unit is an amplitude."""
    if unit in DECIBELS:
        return values + DECIBELS[unit]
    return to_db(values * MILLIWATTS[unit] if unit else values**2)


def _one_row_a_link(places: list[str], log: Log, keys: Array, heading: str) -> Log | None:
    """The rows of each link side by side. None if no pattern was measured on two links."""
    pattern = np.unique(log.patterns, axis=0, return_inverse=True)[1].ravel()
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(map(tuple, keys)):
        groups[key].append(row)
    rows = [np.array(own)[np.argsort(pattern[own], kind="stable")] for own in groups.values()]
    if sum(len(set(pattern[own])) for own in rows) == len(set(pattern)):
        return None
    fullest = max(rows, key=len)
    for key, own in sorted(zip(groups, rows, strict=True), key=lambda pair: len(pair[1])):
        if not np.array_equal(pattern[own], pattern[fullest]):
            raise InputError(
                f"{places[own.min()]}: {heading} {', '.join(key)!r} has {len(own)} patterns, which "
                f"are not the {len(fullest)} of another link; every link needs the same ones. If "
                f"{heading!r} does not name a link, rename that column"
            )
    order = np.argsort(rows[0])
    readings = np.hstack([log.readings[own[order]] for own in rows])
    return replace(log, patterns=log.patterns[rows[0][order]], readings=readings)


def _from_arrays(file: ArrayFile, scenario: Scenario, names: Names) -> Log:
    wanted = [names.patterns] if names.patterns else [*PATTERN_NAMES, _PHASES]
    if (name := file.find(wanted, "name one with --patterns")) is None:
        raise file.lacks(wanted[:1], "; name the patterns with --patterns")
    readings_name, readings = _array_readings(file, names)
    strings, where = file.text(name), f"{file.path}: {name}"
    if strings is None:
        values = np.squeeze(file.load(name))
    else:
        values = split_strings(strings, _entries(where, len(strings)), scenario)
    if values.ndim not in (2, 3):
        raise InputError(
            f"{where}: is {describe(values.shape)}; it must be readings × elements, "
            "readings × rows × columns, or a string for each reading"
        )
    pairs = [(0, 0), (-1, -1), (0, -1), (-1, 0)]
    pairs = [(own, other) for own, other in pairs if values.shape[own] == readings.shape[other]]
    if not pairs:
        raise InputError(
            f"{where}: is {describe(values.shape)}, and {readings_name} is "
            f"{describe(readings.shape)}; the first axis of each must count the readings"
        )

    def likelihood(pair: tuple[int, int]) -> tuple[bool, int]:
        """The number of links may equal that of the elements, or of the surface's rows."""
        length = values.shape[pair[0]]
        return values.size == length * scenario.ris.elements, length * (values.ndim == 3)

    axes = max(pairs, key=likelihood)
    values, readings = np.moveaxis(values, axes[0], 0), np.moveaxis(readings, axes[1], 0)
    count, shape = len(values), values.shape[1:] if values.ndim == 3 else None
    patterns, how = values.reshape(count, -1), "complex reflections"
    if not np.iscomplexobj(patterns):
        distinct, index = np.unique(patterns, return_inverse=True)
        cells = distinct.astype(str)[index.reshape(patterns.shape)]
        degrees = field_name(name) == _PHASES
        patterns, how = reflections(cells, _entries(where, count), scenario, degrees=degrees)
    warnings = file.unused_warning(file.unused())
    return Log(patterns.astype(complex), readings.reshape(count, -1), how, shape, warnings)


def _entries(where: str, count: int) -> list[str]:
    return [f"{where}, reading {index}" for index in range(1, count + 1)]


def _array_readings(file: ArrayFile, names: Names) -> tuple[str, Array]:
    """The variable's name, and its values: complex, or in dBm."""
    chosen = names.power_dbm or names.response
    advice = "name the readings with --power-dbm or --response"
    name = file.find([chosen] if chosen else [*_POWERS, *_RESPONSES], advice)
    if name is None:
        raise file.lacks([chosen] if chosen else ["power_dbm", "response"], f"; {advice}")
    values = np.atleast_1d(np.squeeze(file.load(name)))
    coherent = bool(names.response) if chosen else field_name(name) in _RESPONSES
    if coherent != np.iscomplexobj(values):
        cause = "real; if it is in dB, name it with --power-dbm"
        raise InputError(
            f"{file.path}: {name}: is {cause if coherent else 'complex; name it with --response'}"
        )
    if coherent:
        return name, values.astype(complex)
    unit = "" if chosen else field_name(name).rpartition("_")[2]
    if unit in MILLIWATTS and (values < 0).any():
        raise InputError(f"{file.path}: {name}: has negative entries; decibels go under power_dbm")
    return name, _dbm(values.astype(float), unit if unit in MILLIWATTS else "dbm")
