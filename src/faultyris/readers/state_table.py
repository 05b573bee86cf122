"""A table of states: the numbers in its rows, in whichever units its headings name."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultyris.errors import InputError
from faultyris.readers.rows import Row, number
from faultyris.readers.state_headings import EXPECTED, GIGAHERTZ, headed
from faultyris.readers.state_sweep import FrequencySweep, in_polar
from faultyris.readers.table_file import Limits, read_rows
from faultyris.scenario.text import MEGABYTE

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg)\W*", re.IGNORECASE)
_LIMITS = Limits(text_bytes=20 * MEGABYTE, rows=200_000)  # a hundred states at 2,000 frequencies


@dataclass(frozen=True)
class _Unit:
    """One way to write a quantity."""

    quantity: str
    low: float
    high: float
    convert: Callable[[float], float]  #: to a linear number, or to radians
    hint: str  #: for a number that is out of range


_UNITS = {
    "amplitude": _Unit(
        "amplitude", 0, 1, float, "an element cannot amplify, and decibels go under amplitude_db"
    ),
    "amplitude_db": _Unit(
        "amplitude", -300, 0, lambda db: 10 ** (db / 20), "positive losses go under loss_db"
    ),
    "loss_db": _Unit(
        "amplitude", 0, 300, lambda db: 10 ** (-db / 20), "negative gains go under amplitude_db"
    ),
    "phase_deg": _Unit("phase", -720, 720, np.radians, "take whole turns off it"),
    "phase_rad": _Unit("phase", -12.6, 12.6, float, "degrees go under phase_deg"),
    "real": _Unit("real", -1, 1, float, "an element cannot amplify"),
    "imag": _Unit("imag", -1, 1, float, "an element cannot amplify"),
}


def read_state_table(path: Path, carrier: float) -> tuple[dict[str, FrequencySweep], list[str]]:
    """Each state's sweep by its name, and the warnings.

    Without a column of frequencies, each row is at the `carrier`, which is in GHz.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    rows = read_rows(path, None, "keep the states on a sheet of their own", _LIMITS)
    table = headed(str(path), rows)
    if not table.rows:
        raise InputError(f"{path}: has no rows of states under its header; give {EXPECTED}")
    by_state: dict[str, dict[float, Row]] = defaultdict(dict)
    for row in table.rows:
        cells = _cells(row, table.names)
        label, frequency = _label(row, cells["state"]), _gigahertz(row, cells) or carrier
        if frequency in by_state[label]:
            raise InputError(
                f"{row.where}: state {label} is repeated; keep one row for it, or one at each "
                "frequency, with a column frequency_ghz"
            )
        by_state[label][frequency] = row

    def sweep(own: dict[float, Row]) -> FrequencySweep:
        rows = list(own.values())
        return FrequencySweep(
            rows[0].where, list(own), lambda i: _polar_of_row(rows[i], table.names)
        )

    return {label: sweep(own) for label, own in by_state.items()}, table.warnings


def _cells(row: Row, names: list[str]) -> dict[str, str]:
    if any(row.cells[len(names) :]) or any(
        number(cell) is not None and not name and index > names.index("state")
        for index, (name, cell) in enumerate(zip(names, row.cells, strict=False))
    ):
        raise InputError(
            f"{row.where}: has a cell with no heading; "
            "with decimal commas, separate the cells by semicolons"
        )
    return dict.fromkeys(names, "") | dict(zip(names, row.cells, strict=False))


def _gigahertz(row: Row, cells: dict[str, str]) -> float | None:
    for name in (name for name in GIGAHERTZ if name in cells):
        value = number(cells[name])
        if value is None or value <= 0:
            raise InputError(f"{row.where}: {name} is {cells[name]!r}; it must be a number above 0")
        return value * GIGAHERTZ[name]
    return None


def _polar_of_row(row: Row, names: list[str]) -> tuple[float, float]:
    """The reflection's linear amplitude, and its phase in radians."""
    cells = _cells(row, names)
    values = {_UNITS[n].quantity: _value(row, n, cell) for n, cell in cells.items() if n in _UNITS}
    if "amplitude" in values:
        return values["amplitude"], values["phase"]
    return in_polar(row.where, complex(values["real"], values["imag"]))


def _label(row: Row, cell: str) -> str:
    if not cell:
        raise InputError(f"{row.where}: the state has no name; give its number or its code")
    if "\ufffd" in cell:
        raise InputError(f"{row.where}: the state is not valid UTF-8; save the file as UTF-8")
    if _SUMMARY.fullmatch(cell):
        raise InputError(
            f"{row.where}: {cell!r} sums up the table, and is no state; remove the row"
        )
    return cell


def _value(row: Row, name: str, cell: str) -> float:
    unit, value = _UNITS[name], number(cell)
    if value is None or not unit.low <= value <= unit.high:
        hint = "" if value is None else f"; {unit.hint}"
        raise InputError(
            f"{row.where}: {name} is {cell!r}; it must be a plain number from {unit.low:g} to "
            f"{unit.high:g}{hint}"
        )
    return unit.convert(value)
