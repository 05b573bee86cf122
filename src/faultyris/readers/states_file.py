"""The measured states that an element can take, at the carrier. See docs/files.md."""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.states import States, even_states
from faultyris.readers.formats.touchstone import is_touchstone, read_touchstone, touchstone_files
from faultyris.readers.rows import Row, cleaned, listed, number
from faultyris.readers.state_headings import EXPECTED, GIGAHERTZ, state_table
from faultyris.readers.table_file import TABLE_SUFFIXES, Limits, read_rows
from faultyris.scenario.schema import Scenario
from faultyris.scenario.text import MAX_TEXT_BYTES, MEGABYTE, require_file

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|avg)\W*", re.IGNORECASE)
# The two parts of a lossless reflection, each rounded to three decimals, can exceed 1 by this.
_ROUNDING = 1e-3
# Relative. An element's phase turns fast near its resonance, so one frequency serves only nearby.
_NEAR_CARRIER = 0.01
_SAME_FREQUENCY = 1e-9  # relative; a change of unit rounds
_COARSE_TURN = math.radians(60)  # between two frequencies; a straight line then follows poorly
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


@dataclass(frozen=True, eq=False)
class StatesFile:
    states: States  #: in the file's order, at the carrier
    warnings: list[str]  #: each begins with the file's name


@dataclass(frozen=True)
class _Sweep:
    """One state's reflection at each frequency."""

    where: str  #: for messages
    gigahertz: list[float]
    polar: Callable[[int], tuple[float, float]]  #: the amplitude and the phase at one of them


def states_of(scenario: Scenario) -> States:
    """Those of `ris.states_file` or `ris.bits`; none if the phases are continuous."""
    return even_states(scenario.ris) if scenario.ris.states_file is None else read_states(scenario)


def read_states(scenario: Scenario) -> States:
    """The states of `read_states_file`."""
    return read_states_file(scenario).states


def read_states_file(scenario: Scenario) -> StatesFile:
    """The table, or the folder of Touchstone files, that `ris.states_file` names.

    Its phases are reflection phases, so each state's entry of v is the conjugate of its row.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    assert scenario.ris.states_file is not None
    path, carrier = Path(scenario.ris.states_file), scenario.channel.carrier_ghz
    sweeps, warnings = _from_touchstone(path) if path.is_dir() else _from_table(path, carrier)
    polar = [_at_carrier(label, sweep, carrier, warnings) for label, sweep in sweeps.items()]
    amplitudes, phases = np.array(polar).T
    states = States.reflecting(amplitudes, phases, np.array(list(sweeps)))
    if len(np.unique(states.values.round(9))) < 2:
        raise InputError(f"{path}: needs at least two states that differ, to steer with")
    return StatesFile(states, warnings)


def _at_carrier(
    label: str, sweep: _Sweep, carrier: float, warnings: list[str]
) -> tuple[float, float]:
    """The amplitude and the phase, each interpolated linearly between the nearest frequencies."""
    offsets = np.array(sweep.gigahertz) / carrier - 1
    nearest = int(np.abs(offsets).argmin())
    if abs(offsets[nearest]) <= (_NEAR_CARRIER if len(offsets) == 1 else _SAME_FREQUENCY):
        return sweep.polar(nearest)
    if not offsets.min() < 0 < offsets.max():
        ends = dict.fromkeys(f"{end(sweep.gigahertz):g}" for end in (min, max))
        raise InputError(
            f"{sweep.where}: state {label} is given at {' to '.join(ends)} GHz, but "
            f"channel.carrier_ghz is {carrier:g}; set that key, or give the states at the carrier"
        )
    below = int(np.where(offsets < 0, offsets, -np.inf).argmax())
    above = int(np.where(offsets > 0, offsets, np.inf).argmin())
    (low, start), (high, end) = sweep.polar(below), sweep.polar(above)
    turn = math.remainder(end - start, math.tau)
    if abs(turn) > _COARSE_TURN:
        warnings.append(
            f"{sweep.where}: the phase of state {label} turns by {abs(math.degrees(turn)):.0f}° "
            f"from {sweep.gigahertz[below]:g} to {sweep.gigahertz[above]:g} GHz, so its value at "
            "the carrier is uncertain; sweep in finer steps"
        )
    share = -offsets[below] / (offsets[above] - offsets[below])
    return low + share * (high - low), start + share * turn


def _from_touchstone(folder: Path) -> tuple[dict[str, _Sweep], list[str]]:
    """Each file is a state, and gives it its name."""
    sweeps: dict[str, _Sweep] = {}
    several_ports = []
    for path in touchstone_files(folder):
        hertz, parameters = read_touchstone(path)
        label = cleaned(path.stem)
        if label in sweeps:
            raise InputError(f"{path}: is a second file for the state {label}; keep one")
        polar = partial(_polar_in, str(path), parameters[:, 0, 0])
        sweeps[label] = _Sweep(str(path), (hertz / 1e9).tolist(), polar)
        several_ports += [path.name] * (parameters.shape[1] > 1)
    if not sweeps:
        raise InputError(
            f"{folder}: is a folder with no Touchstone file (.s1p); ris.states_file names a table, "
            "or a folder with one such file for each state"
        )
    warning = (
        f"{folder}: S11 is taken as the reflection, of the ports in {listed(several_ports, 4)}"
    )
    return sweeps, [warning] * bool(several_ports)


def _from_table(path: Path, carrier: float) -> tuple[dict[str, _Sweep], list[str]]:
    """Without a column of frequencies, each row is at the carrier."""
    if is_touchstone(path):
        raise InputError(
            f"{path}: is one state; set ris.states_file to a folder with such a file for each state"
        )
    if path.suffix.lower() not in TABLE_SUFFIXES:
        require_file(path, MAX_TEXT_BYTES)
        raise InputError(
            f"{path}: unknown kind of table for ris.states_file; use .csv, .xlsx, or a folder of "
            "Touchstone files"
        )
    rows = read_rows(path, None, "keep the states on a sheet of their own", _LIMITS)
    table = state_table(str(path), rows)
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

    def sweep(own: dict[float, Row]) -> _Sweep:
        rows = list(own.values())
        return _Sweep(rows[0].where, list(own), lambda i: _polar_of_row(rows[i], table.names))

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
    return _polar_in(row.where, np.array([complex(values["real"], values["imag"])]), 0)


def _polar_in(where: str, reflections: Array, index: int) -> tuple[float, float]:
    amplitude, phase = cmath.polar(reflections[index])
    if amplitude > 1 + _ROUNDING:
        raise InputError(
            f"{where}: the reflection has an amplitude of {amplitude:.4g}; "
            "an element cannot amplify"
        )
    return min(amplitude, 1.0), phase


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
