"""A table with one line for each element that it lists: a fault map, or an exported design."""

import re
from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.rows import Row, number, without_comments
from faultyris.scenario.schema import MAX_PATTERNS, Scenario

PHASES = ("phase_deg", "reflection_phase_deg")
COLUMNS = ("row", "column", "amplitude", *PHASES, "faulty", "pattern")
_ALIASES = {"col": "column", "phase_degrees": "phase_deg"}
# Any other column might say which rows count, or be a misspelt one of ours.
_IGNORED = re.compile(r"|(note|comment|remark)s?|description|date|id|name|label|unnamed_\d+")
_NO_UNIT = re.compile(r"|1|none|no_?units?|units?|unitless|linear|lin|index|n_?a")
_DEGREES = re.compile(r"|deg|degrees?")
PHASE_AGREEMENT = 1e-3  # radians; a spreadsheet may have rounded the two phases


@dataclass(frozen=True, eq=False)
class ElementTable:
    """The table as grids, seen from the front.

    Attributes:
        names: Of the table's columns.
        patterns: The numbers in its column `pattern`, in order. Without that it has one pattern.
        listed: Bool, (pattern, row, column).
        faulty: Bool, (row, column): all that are listed, unless there is a column `faulty`.
        values: Entries of v, (pattern, row, column). An amplitude that is not given is 1, and a
            phase 0.
        warnings: Each begins with the file's name.
    """

    names: list[str]
    patterns: list[int]
    listed: Array
    faulty: Array
    values: Array
    warnings: list[str]

    @property
    def has_phases(self) -> bool:
        return any(name in self.names for name in PHASES)


def column_name(cell: str) -> str:
    """A heading in lower case, with `_` for its spaces and brackets."""
    name = re.sub(r"[\W_]+", "_", cell.lower().replace("°", " deg")).strip("_")
    return _ALIASES.get(name, name)


def is_header(row: Row) -> bool:
    """Whether the row heads such a table."""
    return {"row", "column"} <= set(map(column_name, row.cells))


def read_element_table(
    header: Row, rows: list[Row], scenario: Scenario, most_amplitude: int = 1
) -> ElementTable:
    """The table under `header`, whose rows and columns count from `faults.first_index`."""
    names = _column_names(header)
    rows, warnings = without_comments(rows, first_is_id=names[0] not in COLUMNS)
    if rows and _is_units(rows[0], names):
        rows = rows[1:]
    ris, first = scenario.ris, scenario.faults.first_index
    listed, faulty = np.zeros((2, MAX_PATTERNS + 1, ris.rows, ris.columns), dtype=bool)
    amplitudes, phases = np.zeros((2, *listed.shape))
    for row in rows:
        if len(row.cells) > len(names):
            raise InputError(
                f"{row.where}: has {len(row.cells)} cells under a header of {len(names)}; "
                "with decimal commas, separate the cells by semicolons"
            )
        cells = dict.fromkeys(names, "") | dict(zip(names, row.cells, strict=False))
        place = (
            int(_value(row, cells, "pattern", 0, MAX_PATTERNS)) if "pattern" in names else 0,
            int(_value(row, cells, "row", first, ris.rows - 1 + first)) - first,
            int(_value(row, cells, "column", first, ris.columns - 1 + first)) - first,
        )
        if listed[place]:
            raise InputError(
                f"{row.where}: row {cells['row']}, column {cells['column']} is repeated; keep one"
            )
        listed[place] = True
        faulty[place] = _value(row, cells, "faulty", 0, 1) if "faulty" in names else True
        amplitudes[place] = (
            _value(row, cells, "amplitude", 0, most_amplitude) if "amplitude" in names else 1
        )
        phases[place] = _phase(row, cells)
    if _look_like_radians(phases[listed]):
        warnings.append(
            f"{header.where}: the phases are read as degrees, though all are within ±2π; "
            "convert them if they are radians"
        )
    anywhere = np.asarray(faulty.any(axis=0))
    if (listed & ~faulty & anywhere).any():
        raise InputError(
            f"{header.where}: its patterns differ in which elements are faulty; they must agree"
        )
    patterns = np.flatnonzero(listed.any(axis=(1, 2))).tolist() or [0]
    values = amplitudes[patterns] * np.exp(1j * np.radians(phases[patterns]))
    return ElementTable(names, patterns, listed[patterns], anywhere, values, warnings)


def _column_names(header: Row) -> list[str]:
    names = [column_name(cell) for cell in header.cells]
    for name, cell in zip(names, header.cells, strict=True):
        exported_state = name == "state" and "faulty" in names  # it repeats amplitude and phase
        if name not in COLUMNS and not _IGNORED.fullmatch(name) and not exported_state:
            raise InputError(
                f"{header.where}: unknown column {cell!r}; the columns are {', '.join(COLUMNS)} "
                "and note"
            )
        if name in COLUMNS and names.count(name) > 1:
            raise InputError(f"{header.where}: the column {name!r} is repeated; keep one")
    return names


def _is_units(row: Row, names: list[str]) -> bool:
    """Whether this is a row of units. It is refused if they are not those of the columns."""
    cells = {name: cell for name, cell in zip(names, row.cells, strict=False) if name in COLUMNS}
    if any(re.search(r"\d|^#", cells.get(name, "")) for name in ("row", "column")):
        return False
    if any(number(cell) not in (None, 1) for cell in cells.values()):
        return False
    for name, cell in cells.items():
        unit = _DEGREES if name in PHASES else _NO_UNIT
        if not unit.fullmatch(column_name(cell)):
            raise InputError(
                f"{row.where}: is a row of units, and gives {cell!r} for {name}, which "
                f"{'is in degrees' if name in PHASES else 'has no unit'}; convert the values if "
                "need be, and delete the row"
            )
    return True


def _phase(row: Row, cells: dict[str, str]) -> float:
    """Of the entry of v, in degrees. The reflection's is minus that, since Θ = diag(v)ᴴ."""
    given = [
        sign * _value(row, cells, name, -360, 360)
        for name, sign in zip(PHASES, (1, -1), strict=True)
        if name in cells
    ] or [0.0]
    if abs(np.exp(1j * np.radians(given[0] - given[-1])) - 1) > PHASE_AGREEMENT:
        raise InputError(
            f"{row.where}: reflection_phase_deg is not minus phase_deg; "
            "delete the column that is out of date"
        )
    return given[0]


def _look_like_radians(phases: Array) -> bool:
    return len(phases) >= 3 and np.abs(phases).max() <= 2 * np.pi and bool((phases % 1).any())


def _value(row: Row, cells: dict[str, str], name: str, low: int, high: int) -> float:
    cell, index = cells[name], name in ("row", "column")
    value, whole = number(cell), index or name in ("faulty", "pattern")
    if value is not None and low <= value <= high and (value.is_integer() or not whole):
        return value
    hint = f" (faults.first_index is {low})" if index else ""
    if re.fullmatch(r"\(.*\d\)", cell):
        hint = "; write it without brackets, and with a minus sign if it is negative"
    elif name == "amplitude" and value is not None and value < 0:
        hint = "; it is linear, not in dB"
    raise InputError(
        f"{row.where}: {name} is {cell!r}; it must be a {'whole ' if whole else ''}number "
        f"from {low} to {high}{hint}"
    )
