"""Read a part, which is one file in each of several jobs' folders."""

from collections.abc import Collection, Iterable
from pathlib import Path

from faultyris.errors import StorageError
from faultyris.store import netcdf
from faultyris.store.netcdf import Record, Table


def read_part(
    name: str, folders: Iterable[Path], only: Collection[str] | None = None
) -> dict[Path, Table]:
    """Each file of the part in these folders, or `only` some of its variables.

    Raises StorageError if one is damaged.
    """
    tables = {}
    for folder in folders:
        if (path := folder / f"{name}.nc").exists():
            try:
                tables[path] = netcdf.read(path, only)
            except StorageError as error:
                raise StorageError(f"{error}. Delete all of its job's folder, {folder}") from None
    return tables


def by_trial(name: str, tables: Iterable[Table], trials: range) -> list[Record]:
    """The records of these trials, from the tables. Raises StorageError if one is missing."""
    rows = {int(n): each.row(i) for each in tables for i, n in enumerate(each.values["trial"])}
    if missing := [number for number in trials if number not in rows]:
        raise StorageError(
            f"{name}.nc: no input holds its trial {missing[0]}. Delete the folder in results/ that "
            "it is missing from, and run the same command again; jobs/ says which job makes it"
        )
    return [rows[number] for number in trials]
