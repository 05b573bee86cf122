"""The users' channels as pilots measured them, from a file."""

from pathlib import Path

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile
from faultyris.readers.axes import layouts

NAMES = ("effective_channels", "user_rows", "rows", "measured")


def read_measured_rows(path: Path, users: int, antennas: int, variable: str | None = None) -> Array:
    """One measurement of `effective_channels`, (user, antenna).

    Args:
        path: a .mat, .npz, .npy, .nc or .h5 file.
        users: K.
        antennas: Nt.
        variable: its name in the file. By default it is one of `NAMES`, or the only array there.

    Raises:
        InputError: if the file does not hold just one such measurement.
    """
    file = ArrayFile(path)
    names = NAMES if variable is None else (variable,)
    name = file.find(names, "name the one to use")
    if name is None and variable is None and len(file.variables) == 1:
        [name] = file.variables
    if name is None:
        raise file.lacks(names)
    found = layouts(file, name, (users, antennas))
    if not found or found[0].realisations > 1:
        shape = " x ".join(map(str, file.variable(name).shape)) or "a single number"
        cause = "; give one measurement, or the mean of several" if found else ""
        if file.lengths(name) == (antennas, users):
            cause = "; transpose it, so that user k hears row k times the transmitted vector"
        raise InputError(
            f"{path}: {name}: is {shape}, and must be users x antennas, {users} x {antennas}{cause}"
        )
    return found[0].applied(file.load(name))[0]
