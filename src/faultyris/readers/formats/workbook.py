"""The sheets of an .xlsx workbook, read by openpyxl."""

import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openpyxl

from faultyris.errors import InputError
from faultyris.readers.rows import Row, cleaned, filled_row
from faultyris.scenario.text import MEGABYTE, require_file

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]  #: a formula without a value stands as 0
    formulas_without_value: list[str]  #: such as "C7"


def read_sheets(path: Path, most_bytes: int, most_rows: int, most_columns: int) -> dict[str, Sheet]:
    """Each sheet by its title. A formula gives the value that was stored with it.

    Raises:
        InputError: if the file is no workbook, or is past a limit.
    """
    require_file(path, most_bytes)
    if not path.stat().st_size:
        raise InputError(f"{path}: is empty (0 bytes); save it again")
    try:
        has_formulas, calculated = _inspect(path, most_bytes)
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            values = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(file, read_only=True) if has_formulas else None
            sheets = {}
            for page in values.worksheets:
                places = _formula_places(formulas[page.title]) if formulas else set()
                sheets[page.title] = _sheet(path, page, places, calculated, most_rows, most_columns)
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on the errors of zipfile and of its XML parser
        raise InputError(f"{path}: cannot be read as a workbook ({error}); save it again") from None


def _inspect(path: Path, most_bytes: int) -> tuple[bool, bool]:
    """Whether it has formulas, and whether the program that saved it calculated them."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > most_bytes:
            raise InputError(
                f"{path}: unpacks to {size / MEGABYTE:.0f} MB; the limit is "
                f"{most_bytes / MEGABYTE:g} MB"
            )
        names = archive.namelist()
        sheets = (archive.read(name) for name in names if "worksheets/" in name)
        settings = (archive.read(name) for name in names if name.endswith("workbook.xml"))
        return any(map(_FORMULA.search, sheets)), not any(map(_NOT_CALCULATED.search, settings))


def _formula_places(page: Any) -> set[tuple[int, int]]:
    page.reset_dimensions()
    return {(c.row, c.column) for row in page.iter_rows() for c in row if c.data_type == "f"}


def _sheet(
    path: Path,
    page: Any,
    formulas: set[tuple[int, int]],
    calculated: bool,
    most_rows: int,
    most_columns: int,
) -> Sheet:
    def lacks_value(cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # which is the type of a result of ""
        return not calculated and cell.value == 0  # XlsxWriter's placeholder

    page.reset_dimensions()  # a stated size may be wrong, or the whole sheet
    sheet = Sheet([], [])
    for index, cells in enumerate(page.iter_rows(), start=1):
        texts = []
        for column, cell in enumerate(cells, start=1):
            if (index, column) in formulas and lacks_value(cell):
                sheet.formulas_without_value.append(cell.coordinate)
                texts.append("0")
            else:
                texts.append("" if cell.value is None else cleaned(cell.value))
        if row := filled_row(f"{path}, sheet {page.title}, row {index}", texts):
            if index > most_rows or len(row.cells) > most_columns:
                raise InputError(
                    f"{row.where}: is past the limit of {most_rows} × {most_columns} cells"
                )
            sheet.rows.append(row)
    return sheet
