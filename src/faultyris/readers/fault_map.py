"""A user's map of faulty elements: a grid of 0 and 1, or a table. See docs/files.md."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, describe, field_name, holds_arrays, opened
from faultyris.readers.element_table import (
    COLUMNS,
    PHASE_AGREEMENT,
    column_name,
    is_header,
    read_element_table,
)
from faultyris.readers.rows import Row, count_numbers, is_comment, number
from faultyris.readers.table_file import TABLE_SUFFIXES, USUAL_LIMITS, read_rows
from faultyris.scenario.schema import Scenario

_ADVICE = "name the map's in faults.variable"


@dataclass(frozen=True, eq=False)
class FaultMap:
    """Which elements are faulty and, if the file says so, what they do."""

    mask: Array  #: bool, (row, column), as seen from the front
    values: Array | None = None  #: entries of v, (row, column)
    warnings: list[str] = field(default_factory=list)  #: all but the list of what else `file` holds
    file: ArrayFile | None = None  #: unless it is text or a workbook

    def picture(self) -> str:
        """The mask as lines of text, with X for a fault."""
        return "\n".join(" ".join("X" if faulty else "." for faulty in row) for row in self.mask)


def read_fault_map(scenario: Scenario) -> FaultMap:
    """The map that `faults.file` names.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    assert scenario.faults.file is not None
    path = Path(scenario.faults.file)
    file = opened(path, scenario) if holds_arrays(path) else None
    if file is not None:
        rows = _array_rows(file, scenario)
    elif path.suffix.lower() in TABLE_SUFFIXES:
        rows = read_rows(path, scenario.faults.variable, _ADVICE)
    else:
        raise InputError(f"{path}: unknown kind of fault map; use .csv, .tsv, .xlsx, .npy or .mat")

    start = next((i for i, row in enumerate(rows) if not _is_title(row)), None)
    if start is None:
        empty = "" if rows else "is empty: it "
        raise InputError(f"{path}: {empty}holds no grid of 0 and 1, and no header 'row,column'")
    if is_header(rows[start]):
        found = _table(rows[start], rows[start + 1 :], scenario)
    else:
        found = _grid(path, [row for row in rows[start:] if not is_comment(row)], scenario)
    if found.mask.all():
        raise InputError(
            f"{path}: marks every element as faulty, and at least one must work; "
            f"faults.faulty_value is {scenario.faults.faulty_value}"
        )
    unread = _unread_columns(file) if file is not None and is_header(rows[start]) else []
    return replace(found, file=file, warnings=[*found.warnings, *unread])


def _unread_columns(file: ArrayFile) -> list[str]:
    """A column of text, such as a status, may say which of a table's entries are faults."""
    names = sorted({text for name in file.used for text in file.text_beside(name)})
    listed = ", ".join(names)
    return [f"{file.path}: {listed}: is text, and is not read"] if names else []


def _is_title(row: Row) -> bool:
    numbers = count_numbers(row.cells)
    filled = sum(map(bool, row.cells))
    return not is_header(row) and (is_comment(row) or numbers < 2 or 2 * numbers < filled)


def _array_rows(file: ArrayFile, scenario: Scenario) -> list[Row]:
    chosen = scenario.faults.variable
    tables = _tables(file, chosen)
    grids = _grids(file, scenario) if chosen is None else file.matching([chosen])
    if len(tables) == 1 and (chosen or not _masks(file, grids)):
        return _table_rows(file, tables[0])
    if chosen is not None and not grids:
        raise file.lacks([chosen])
    if len(grids) != 1 or tables:
        raise InputError(
            f"{file.path}: has no single grid of {scenario.ris.rows} × {scenario.ris.columns} or "
            f"table with 'row' and 'column'; {file.summary()}; name the map in faults.variable"
            + ", or 'row' for the table"
            * bool(_tables(file, "row"))
        )
    name, shape = grids[0], file.variable(grids[0]).shape
    _require_shape(
        f"{file.path}: {name}", file.lengths(name) if len(shape) > 2 else shape, scenario
    )
    grid = file.load(name).squeeze()
    if np.iscomplexobj(grid):
        raise InputError(f"{file.path}: {name}: is complex; a grid holds only 0 and 1")
    where = f"{file.path}: {name}"
    return [Row(f"{where}, row {i}", tuple(map(str, row))) for i, row in enumerate(grid, 1)]


def _grids(file: ArrayFile, scenario: Scenario) -> list[str]:
    """The variables that may be the map, among all that a workspace holds."""
    wanted = (scenario.ris.rows, scenario.ris.columns)
    shaped = [name for name in file.variables if file.lengths(name) == wanted]
    if "faulty" in shaped:  # as in an exported design, whose states may be 0 and 1 too
        return ["faulty"]
    unused = file.unused()
    return _masks(file, shaped) or shaped or (unused if len(unused) == 1 else [])


def _masks(file: ArrayFile, names: list[str]) -> list[str]:
    arrays = [name for name in names if name in file.variables]
    return [name for name in arrays if np.isin(file.peek(name), (0, 1)).all()]


def _tables(file: ArrayFile, chosen: str | None) -> list[list[str]]:
    """The fields of each struct, or of the file itself, that has a `row` and a `column`."""
    parents: dict[str, list[str]] = {}
    for name in file.variables:
        parents.setdefault(name.rpartition(".")[0], []).append(name)
    return [
        names
        for parent, names in parents.items()
        if chosen in (None, parent or "row", field_name(parent))
        and is_header(Row("", tuple(map(field_name, names))))
    ]


def _table_rows(file: ArrayFile, fields: list[str]) -> list[Row]:
    """Another field with an entry for each fault is a column too, for it may say which count."""
    sizes = {name: int(np.prod(file.variables[name].shape)) for name in fields}
    known = [name for name in fields if column_name(field_name(name)) in COLUMNS]
    count = sizes[known[0]]
    if count > USUAL_LIMITS.rows or any(sizes[name] != count for name in known):
        raise InputError(f"{file.path}: {', '.join(known)} must have one entry for each fault")
    names = [name for name in fields if name in known or sizes[name] == count > 1]
    entries = enumerate(zip(*(file.load(name).ravel() for name in names), strict=True), start=1)
    header = Row(str(file.path), tuple(map(field_name, names)))
    return [header, *(Row(f"{file.path}, entry {i}", tuple(map(str, e))) for i, e in entries)]


def _require_shape(where: str, shape: tuple[int, ...], scenario: Scenario) -> None:
    wanted = (scenario.ris.rows, scenario.ris.columns)
    if shape == wanted:
        return
    hint = ""
    if shape == wanted[::-1]:
        hint = "; it looks transposed"
    elif len(shape) == 2 and {shape[0] - wanted[0], shape[1] - wanted[1]} <= {0, 1}:
        hint = "; leave out any row or column numbers"
    elif shape[1:] in ((2,), (4,)):
        hint = "; a list of faults needs the header 'row,column'"
    raise InputError(
        f"{where}: the grid is {describe(shape)}, but ris.rows × ris.columns is "
        f"{describe(wanted)}{hint}"
    )


def _grid(path: Path, rows: list[Row], scenario: Scenario) -> FaultMap:
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    widths = [len(row.cells) - margin for row in rows]
    usual = max(set(widths), key=widths.count)
    for row, width in zip(rows, widths, strict=True):
        if width != usual:
            raise InputError(f"{row.where}: has {width} cells, and the other rows have {usual}")
    _require_shape(str(path), (len(rows), usual), scenario)
    for row in rows:
        for column, cell in enumerate(row.cells[margin:], start=1):
            if number(cell) not in (0, 1):
                raise InputError(f"{row.where}: column {column} is {cell!r}; it must be 0 or 1")
    marks = np.array([[number(cell) for cell in row.cells[margin:]] for row in rows])
    return FaultMap(marks == scenario.faults.faulty_value)


def _table(header: Row, rows: list[Row], scenario: Scenario) -> FaultMap:
    table = read_element_table(header, rows, scenario)
    if ("amplitude" in table.names) != table.has_phases:
        raise InputError(f"{header.where}: give both amplitude and phase_deg, or neither")
    warnings = table.warnings
    if not table.listed.any():
        warnings.append(f"{header.where}: the table has no rows, so no element is faulty")
    if not table.has_phases:
        return FaultMap(table.faulty, None, warnings)
    values = table.values[:, table.faulty]
    if not np.allclose(values, values[0], atol=PHASE_AGREEMENT):
        raise InputError(
            f"{header.where}: a faulty element's amplitude or phase differs between the patterns; "
            "a fault keeps one value, so keep the lines of one pattern"
        )
    return FaultMap(table.faulty, table.values[0], warnings)
