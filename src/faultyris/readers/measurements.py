"""What was measured with a design loaded: the users' channels, or an echo."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, describe
from faultyris.readers.axes import by_pattern, pattern_layout

MEASURED_ROWS = ("effective_channels", "user_rows", "rows", "measured")
_RECEIVED, _TRANSMITTED = ("received", "Y"), ("transmitted", "X")


@dataclass(frozen=True, eq=False)
class EchoFile:
    """What a file gives, and what its owner should know of how it was read."""

    arguments: dict[str, Array]  #: keywords of `faultyris.locate`, each with a first axis `pattern`
    warnings: list[str]  #: each begins with the file's path


def read_measured_rows(
    path: Path, users: int, antennas: int, variable: str | None = None, patterns: int = 1
) -> Array:
    """One measurement of `effective_channels`: (user, antenna), or (pattern, user, antenna).

    Args:
        path: An array file.
        users: K.
        antennas: Nt.
        variable: Its name in the file. By default it is one of `MEASURED_ROWS`, or the only array.
        patterns: How many the design has. With more than one, each has its own measurement.

    Raises:
        InputError: if the file does not hold just one such measurement.
    """
    file = ArrayFile(path)
    name = _chosen(file, MEASURED_ROWS, variable)
    meaning = "users by antennas: user k hears row k times the transmitted vector"
    spare_axis = "give one measurement, or the mean of several"
    rows = by_pattern(file, name, patterns, (users, antennas), meaning, spare_axis)
    return rows if patterns > 1 else rows[0]


def read_echo(
    path: Path,
    patterns: int,
    antennas: int,
    variable: str | None = None,
    *,
    background: bool = False,
) -> EchoFile:
    """An echo Y Xᴴ / T, or the samples Y and X, and the `background` if the file has one.

    Args:
        path: An array file.
        patterns: How many the design has.
        antennas: Nt.
        variable: The echo's name in the file. By default it is `echo`, or the only array.
        background: The whole file was measured without the target. It then gives only that.

    Raises:
        InputError: naming the file, the variable and the cause.
    """
    file = ArrayFile(path)

    def echo(name: str) -> Array:
        meaning = "antennas each way: Y Xᴴ / T"
        spare_axis = "the design has one pattern, so give one echo, or the mean of several"
        values = by_pattern(file, name, patterns, (antennas, antennas), meaning, spare_axis)
        if not values.imag.any() and values.any():
            raise InputError(f"{path}: {name}: is real; an echo is complex, with its phases")
        return values

    empty_scene = file.find(["background"])
    if background and empty_scene and variable is None:
        arguments = {"echo": echo(empty_scene)}
    elif variable is None and not file.matching(["echo"]) and file.matching(_RECEIVED):
        arguments = _samples(file, patterns, antennas)
    else:
        arguments = {"echo": echo(_chosen(file, ("echo",), variable, but=empty_scene))}
    if background:
        arguments = {"background": _as_echo(arguments)}
    elif empty_scene:
        arguments["background"] = echo(empty_scene)
    warnings = file.unused_warning(file.unused())
    if patterns == antennas and path.suffix.lower() == ".mat" and _has_cube(file, antennas):
        warnings.append(
            f"{path}: there are as many patterns as antennas, so the shape cannot tell which axis "
            "counts the patterns; the first is taken. If it is the last, use permute(A, [3 1 2])"
        )
    return EchoFile(arguments, warnings)


def _chosen(
    file: ArrayFile, usual: Sequence[str], variable: str | None, but: str | None = None
) -> str:
    """The variable that the user names, or one with a usual name, or the only array."""
    names = usual if variable is None else (variable,)
    if name := file.find(names, "name the one to use"):
        return name
    arrays = [name for name in file.variables if name != but]
    if variable is None and len(arrays) == 1:
        return arrays[0]
    raise file.lacks(names)


def _samples(file: ArrayFile, patterns: int, antennas: int) -> dict[str, Array]:
    found = {}
    for key, names in (("received", _RECEIVED), ("transmitted", _TRANSMITTED)):
        if (name := file.find(names)) is None:
            raise file.lacks(names, ". The received samples need those that were transmitted")
        fitting = [
            layout
            for snapshots in {1, *file.lengths(name)}
            if (layout := pattern_layout(file, name, patterns, (antennas, snapshots)))
        ]
        if not fitting:
            counts = describe((patterns, antennas) if patterns > 1 else (antennas,))
            raise InputError(
                f"{file.path}: {name}: is {describe(file.variable(name).shape)}; it must be "
                f"{counts} × T ({'patterns by ' * (patterns > 1)}antennas by snapshots)"
            )
        found[key] = max(fitting, key=lambda each: each.paired).applied(file.load(name))
    if found["received"].shape != found["transmitted"].shape:
        counts = " and ".join(str(samples.shape[-1]) for samples in found.values())
        raise InputError(
            f"{file.path}: the received and the transmitted samples have {counts} snapshots; "
            "they must have as many"
        )
    return found


def _as_echo(arguments: dict[str, Array]) -> Array:
    if "echo" in arguments:
        return arguments["echo"]
    received, transmitted = arguments["received"], arguments["transmitted"]
    return received @ transmitted.conj().mT / received.shape[-1]


def _has_cube(file: ArrayFile, side: int) -> bool:
    plain = [name for name in file.used if not file.variables[name].listed]
    return any(file.lengths(name) == (side,) * 3 for name in plain)
