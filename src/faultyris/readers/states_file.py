"""A measured table of the states that an element can take. See docs/surfaces.md."""

import cmath
import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultyris.errors import InputError
from faultyris.model.states import States
from faultyris.readers.cells import TABLE_SUFFIXES, Row, number, read_rows
from faultyris.readers.state_headings import EXPECTED, GIGAHERTZ, headed
from faultyris.scenario.schema import Scenario

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg)\W*", re.IGNORECASE)
# The two parts of a lossless reflection, each rounded to three decimals, can exceed 1 by this.
_ROUNDING = 1e-3
# Relative. An element's phase turns fast near its resonance, so other rows are of no use.
_NEAR_CARRIER = 0.01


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


def read_states(scenario: Scenario) -> States:
    """The table that `ris.states_file` names, in the file's order.

    Its phases are reflection phases, so each state's entry of v is the conjugate of its row.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    assert scenario.ris.states_file is not None
    path = Path(scenario.ris.states_file)
    if path.suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(f"{path}: unknown kind of table for ris.states_file; use .csv or .xlsx")
    rows = read_rows(path, None, "keep the states on a sheet of their own")
    names, body = headed(str(path), rows)
    if not body:
        raise InputError(f"{path}: has no rows of states under its header; give {EXPECTED}")
    table: dict[str, tuple[float, float]] = {}
    for row in body:
        if any(row.cells[len(names) :]) or any(
            number(cell) is not None and not name and index > names.index("state")
            for index, (name, cell) in enumerate(zip(names, row.cells, strict=False))
        ):
            raise InputError(
                f"{row.where}: has a cell with no heading; "
                "with decimal commas, separate the cells by semicolons"
            )
        cells = dict.fromkeys(names, "") | dict(zip(names, row.cells, strict=False))
        _require_carrier(row, cells, scenario.channel.carrier_ghz)
        table[_label(row, cells["state"], table)] = _polar(row, cells)
    amplitudes, phases = np.array(list(table.values())).T
    states = States.reflecting(amplitudes, phases, np.array(list(table)))
    if len(np.unique(states.values.round(9))) < 2:
        raise InputError(f"{path}: needs at least two states that differ, to steer with")
    return states


def _require_carrier(row: Row, cells: dict[str, str], carrier_ghz: float) -> None:
    for name in GIGAHERTZ.keys() & cells:
        frequency = (number(cells[name]) or 0) * GIGAHERTZ[name]
        if abs(frequency / carrier_ghz - 1) > _NEAR_CARRIER:
            raise InputError(
                f"{row.where}: {name} is {cells[name]!r}, but channel.carrier_ghz is "
                f"{carrier_ghz:g}; keep only the rows at the carrier, or set that key"
            )


def _polar(row: Row, cells: dict[str, str]) -> tuple[float, float]:
    """The reflection's linear amplitude, and its phase in radians."""
    values = {_UNITS[n].quantity: _value(row, n, cell) for n, cell in cells.items() if n in _UNITS}
    if "amplitude" in values:
        return values["amplitude"], values["phase"]
    amplitude, phase = cmath.polar(complex(values["real"], values["imag"]))
    if amplitude > 1 + _ROUNDING:
        raise InputError(
            f"{row.where}: the reflection has an amplitude of {amplitude:.4g}; "
            "an element cannot amplify"
        )
    return min(amplitude, 1.0), phase


def _label(row: Row, cell: str, earlier: Container[str]) -> str:
    if not cell:
        raise InputError(f"{row.where}: the state has no name; give its number or its code")
    if "\ufffd" in cell:
        raise InputError(f"{row.where}: the state is not valid UTF-8; save the file as UTF-8")
    if _SUMMARY.fullmatch(cell):
        raise InputError(
            f"{row.where}: {cell!r} sums up the table, and is no state; remove the row"
        )
    if cell in earlier:
        raise InputError(
            f"{row.where}: state {cell} is repeated; keep one row for it, at the carrier frequency"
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
