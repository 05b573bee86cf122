"""What the commands that read a surface's log have in common."""

from argparse import ArgumentParser

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.horn_log import HornLog
from faultyris.readers.log import Log


def add_log_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--by-columns", action="store_true", help="the log lists the elements column by column")
    add("--sheet", metavar="NAME", help="of a workbook with several logs")
    add("--patterns", metavar="NAME", help="their variable, in a file of arrays")


def row_by_row(log: Log | HornLog, rows: int, *, by_columns: bool) -> Array:
    """The log's patterns, (reading, element), with the elements in the library's order."""
    if not by_columns:
        return log.patterns
    if log.shape is not None:
        raise InputError("gives each element's row and column itself; leave out --by-columns")
    return log.patterns.reshape(len(log.patterns), -1, rows).mT.reshape(log.patterns.shape)
