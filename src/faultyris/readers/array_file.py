"""Named arrays from the files of MATLAB, Octave, NumPy, NetCDF and HDF5.

A plain array's shape is read first, so that a wrong or huge one is refused before it is loaded.
"""

import gzip
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.formats import octave
from faultyris.readers.formats.complex_parts import PAIRS_IN_WORDS, complex_pair
from faultyris.readers.formats.hdf5 import list_hdf5
from faultyris.readers.formats.matlab import list_matlab
from faultyris.readers.formats.netcdf_file import list_netcdf
from faultyris.readers.formats.numpy_file import PICKLED, list_numpy
from faultyris.readers.formats.variable import Contents, Other, Shape, Variable, flattened
from faultyris.readers.rows import listed
from faultyris.scenario.schema import Scenario
from faultyris.scenario.text import MEGABYTE, require_file

MAX_BYTES = 500 * MEGABYTE
MAX_ENTRIES = MAX_BYTES // 16  # as complex doubles
MAX_NAMES_SHOWN = 30
_NUMPY, _NETCDF, _HDF5 = (".npy", ".npz"), (".nc", ".nc4", ".netcdf"), (".h5", ".hdf5")
SUFFIXES = (".mat", *_NUMPY, *_NETCDF, *_HDF5)
_HDF5_MARK, _GZIP_MARK = b"\x89HDF\r\n\x1a\n", b"\x1f\x8b"
_START_BYTES = 1024


def holds_arrays(path: Path) -> bool:
    """Whether the file is for `ArrayFile`. Octave's are known by their start, under any name."""
    if path.suffix.lower() in SUFFIXES:
        return True
    start = _start(path)
    return start.startswith((octave.BINARY_MARK, _GZIP_MARK, _HDF5_MARK)) or _is_octave_text(start)


class ArrayFile:
    """The arrays in a user's file, and a record of which of them have been used.

    Args:
        path: The file.
        reversed_axes: Reverse every array's axes, as MATLAB does in HDF5 and NetCDF files.

    Attributes:
        variables: The arrays of numbers, by dotted name. An empty one counts as absent.
        attributes: The global attributes, in the one format that has them.
        used: The names that have been loaded.
    """

    def __init__(self, path: Path, *, reversed_axes: bool = False) -> None:
        require_file(path, MAX_BYTES)
        if not holds_arrays(path):
            raise InputError(f"{path}: unknown kind of file; use .mat, .npz, .nc or .h5")
        self.path, self.reversed_axes = path, reversed_axes
        self.attributes: dict[str, str] = {}
        self.used: set[str] = set()
        with self._reading():
            contents = self._list()
        arrays = {name: item for name, item in contents.items() if isinstance(item, Variable)}
        self._others = {name: item for name, item in contents.items() if isinstance(item, Other)}
        self._empty = [name for name, item in arrays.items() if 0 in item.shape]
        filled = {name: item for name, item in arrays.items() if 0 not in item.shape}
        if reversed_axes:
            filled = {name: _reversed(item) for name, item in filled.items()}
        with self._reading():
            self.variables = _with_parts_joined(filled)

    @property
    def axes_may_be_reversed(self) -> bool:
        """Whether the format hides its writer's order of axes. MATLAB's is the reverse of C's."""
        return self.path.suffix.lower() in (*_HDF5, *_NETCDF) and not self.is_ours

    @property
    def is_ours(self) -> bool:
        """Whether `faultyris design` wrote the file."""
        trial = self.variables.get("trial")
        return "scenario" in self.attributes and trial is not None and trial.shape == ()

    def reversal_hint(self, name: str, wanted: Shape) -> str:
        """For the message about a wrong shape, if MATLAB's order of axes would explain it."""
        found = self.lengths(name)[::-1]
        if not self.axes_may_be_reversed or found not in (squeezed(wanted), (*squeezed(wanted), 2)):
            return ""
        return ". Its axes may be reversed, as MATLAB's h5write and ncwrite leave them: save a .mat"

    def matching(self, names: Sequence[str]) -> list[str]:
        """The variables with one of these names or, failing that, the fields with one."""
        known = [*self.variables, *self._others]
        return [name for name in names if name in known] or [
            each for each in known if any(each.endswith(f".{name}") for name in names)
        ]

    def find(self, names: Sequence[str], advice: str = "keep one") -> str | None:
        """The one match of several accepted names, if there is any."""
        present = self.matching(names)
        if len(present) > 1:
            raise InputError(f"{self.path}: has both '{present[0]}' and '{present[1]}'; {advice}")
        if not present:
            self.refuse_unknown_parts(names)
        return present[0] if present else None

    def refuse_unknown_parts(self, names: Sequence[str]) -> None:
        """Raises InputError if one of the names has two fields that are no `complex_pair`."""
        for stem, fields in _siblings(self.variables, ".").items():
            name, shapes = stem[:-1], {self.variables[each].shape for each in fields.values()}
            if {name, field_name(name)} & set(names) and (len(fields), len(shapes)) == (2, 1):
                raise InputError(
                    f"{self.path}: {name}: has the fields {' and '.join(map(repr, fields))}, which "
                    "are not known as a real and an imaginary part; save complex numbers, or "
                    f"their two parts under the names {PAIRS_IN_WORDS}"
                )

    def lacks(self, names: Sequence[str], advice: str = "") -> InputError:
        """The error for a file that has none of these names."""
        wanted = " or ".join(map(repr, names))
        return InputError(f"{self.path}: has no variable {wanted}; {self.summary()}{advice}")

    def summary(self) -> str:
        """What the file holds, for a message."""
        others = [
            f"{name} ({other.cause})" if other.may_hold_numbers else name
            for name, other in self._others.items()
        ]
        empty = [f"{name} (empty)" for name in self._empty]
        return f"it holds {_listed([*self._described(self.variables), *empty, *others])}"

    def variable(self, name: str) -> Variable:
        """The array of a name that `find` gave."""
        if name in self._others:
            raise InputError(f"{self.path}: {name}: {self._others[name].cause}")
        variable = self.variables[name]
        if math.prod(variable.shape) > MAX_ENTRIES:
            raise InputError(
                f"{self.path}: {name}: is {describe(variable.shape)}, past the limit of "
                f"{MAX_ENTRIES} entries"
            )
        return variable

    def lengths(self, name: str) -> Shape:
        """Of the axes longer than 1. What is not an array has none."""
        return squeezed(self.variables[name].shape) if name in self.variables else ()

    def peek(self, name: str) -> Array:
        """The values in the variable's own shape, unchecked, and without counting them as used."""
        variable = self.variable(name)
        with self._reading():
            return np.asarray(variable.read()).reshape(variable.shape)

    def load(self, name: str, *, finite: bool = True) -> Array:
        """The values in the variable's own shape, which must all be finite unless that is off."""
        values = self.peek(name)
        if finite and not np.isfinite(values).all():
            at = ", ".join(str(i + 1) for i in np.argwhere(~np.isfinite(np.atleast_1d(values)))[0])
            raise InputError(
                f"{self.path}: {name}: entry ({at}), counted from 1, is NaN or infinite; "
                "every entry must be finite"
            )
        self.used.add(name)
        return values

    def text(self, name: str) -> list[str] | None:
        """The strings of a name that `find` gave, or None if it holds anything else."""
        read = self._others[name].text if name in self._others else None
        if read is None:
            return None
        with self._reading():
            entries = np.ravel(read()).tolist()
            return [each.decode() if isinstance(each, bytes) else each for each in entries]

    def text_beside(self, name: str) -> list[str]:
        """The fields that hold no numbers, in the struct or table that `name` is a field of."""
        parent = name.rpartition(".")[0]
        return [other for other in self._others if parent and other.rpartition(".")[0] == parent]

    def unused(self) -> list[str]:
        """The names of all that may hold numbers, and has not been used."""
        unread = [name for name, other in self._others.items() if other.may_hold_numbers]
        return [name for name in (*self.variables, *unread) if name not in self.used]

    def unused_warning(self, names: Sequence[str]) -> list[str]:
        """One warning that names these, or none if there are none."""
        if self.is_ours:
            return []
        return [f"{self.path}: not used: {_listed(self._described(names))}"] if names else []

    def _described(self, names: Iterable[str]) -> list[str]:
        """Arrays before single numbers, and variables before fields: a long list is cut."""
        shapes = {name: self.lengths(name) for name in names}
        ranked = sorted(shapes, key=lambda name: (not shapes[name], name.count(".")))
        return [f"{name} ({describe(shapes[name])})" if shapes[name] else name for name in ranked]

    def _list(self) -> Contents:
        path, start, suffix = self.path, _start(self.path), self.path.suffix.lower()
        if not start:
            raise InputError(f"{path}: is empty (0 bytes); save it again")
        if suffix in _NUMPY:
            if start.startswith(b"\x80"):
                raise InputError(f"{path}: {PICKLED}")
            return list_numpy(path)
        if suffix in _NETCDF:
            contents, self.attributes = list_netcdf(path)
            return contents
        if suffix in _HDF5 or _HDF5_MARK in (start[:8], start[512:520]):
            return list_hdf5(path, by_columns=suffix == ".mat" or start.startswith(b"MATLAB"))
        if start.startswith(_GZIP_MARK):
            return self._list_octave(self._unpacked())
        if start.startswith(octave.BINARY_MARK) or b"\0" not in start:
            return self._list_octave(path.read_bytes())
        return list_matlab(path)

    def _list_octave(self, data: bytes) -> Contents:
        if data.startswith(octave.BINARY_MARK):
            return octave.list_octave_binary(data)
        if data.startswith(b"MATLAB"):
            raise InputError(f"{self.path}: is a MATLAB file inside gzip; unpack it first")
        text = data.decode("utf-8-sig", errors="replace")
        if _is_octave_text(data[:_START_BYTES]):
            return octave.list_octave_text(text)
        return flattened(np.loadtxt(io.StringIO(text), ndmin=2), "array")  # from `save -ascii`

    def _unpacked(self) -> bytes:
        with gzip.open(self.path) as stream:
            data = stream.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"{self.path}: unpacks past the limit of {MAX_BYTES // MEGABYTE} MB")
        return data

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ImportError, MemoryError):
            raise
        except octave.UnknownTypeError as error:
            raise InputError(f"{self.path}: {error}") from None
        except Exception as error:  # each library has its own errors for a file it cannot read
            raise InputError(
                f"{self.path}: cannot be read as a {self.path.suffix or '.mat'} file ({error}); "
                "if the program that wrote it can load it, save again only the arrays needed"
            ) from None


def opened(path: Path, scenario: Scenario) -> ArrayFile:
    """The file. If it is `channel.file`, `channel.reversed_axes` applies to all that it holds."""
    channel = scenario.channel
    is_channel_file = channel.file is not None and Path(channel.file).resolve() == path.resolve()
    file = ArrayFile(path)
    if is_channel_file and channel.reversed_axes and not file.is_ours:
        return ArrayFile(path, reversed_axes=True)
    return file


def describe(shape: Shape) -> str:
    """A shape as people write it."""
    return " × ".join(map(str, shape)) or "a single number"


def squeezed(shape: Shape) -> Shape:
    """Without the axes of length 1."""
    return tuple(length for length in shape if length != 1)


def field_name(name: str) -> str:
    """The last part of a dotted name."""
    return name.rpartition(".")[2]


def _listed(items: Sequence[str]) -> str:
    return listed(items, MAX_NAMES_SHOWN) or "nothing"


def _start(path: Path) -> bytes:
    require_file(path, MAX_BYTES)
    try:
        with path.open("rb") as file:
            return file.read(_START_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _is_octave_text(start: bytes) -> bool:
    return bool(octave.TEXT_RECORD.search(start.decode("utf-8-sig", errors="replace")))


def _siblings(variables: dict[str, Variable], separators: str) -> dict[str, dict[str, str]]:
    """For each stem, such as `H` of `H.real`, its variables by their endings."""
    found: dict[str, dict[str, str]] = {}
    for name in variables:
        if match := re.fullmatch(f"(.+[{separators}])([^{separators}]+)", name):
            found.setdefault(match[1], {})[match[2]] = name
    return found


def _with_parts_joined(variables: dict[str, Variable]) -> dict[str, Variable]:
    """`H_real` and `H_imag`, or the fields `H.I` and `H.Q`, become `H`."""
    for stem, names in _siblings(variables, "._").items():
        pair = complex_pair(names)
        if pair is None or stem[:-1] in variables:
            continue
        parts = [variables[names[ending]] for ending in pair]
        if parts[0].shape != parts[1].shape:
            continue
        # One letter may be an index: h_r and h_i are also the reflected and the incident channel.
        small = math.prod(parts[0].shape) <= MAX_ENTRIES
        if len(pair[0]) == 1 and small and any(np.iscomplexobj(part.read()) for part in parts):
            continue
        variables[stem[:-1]] = _joined(*(variables.pop(names[ending]) for ending in pair))
    return variables


def _joined(real: Variable, imaginary: Variable) -> Variable:
    return Variable(real.shape, lambda: real.read() + 1j * imaginary.read(), real.listed)


def _reversed(variable: Variable) -> Variable:
    """With its axes in the opposite order. Those that run over a cell stay in front."""
    order = [*range(variable.listed), *reversed(range(variable.listed, len(variable.shape)))]
    return Variable(
        tuple(variable.shape[axis] for axis in order),
        lambda: np.reshape(variable.read(), variable.shape).transpose(order),
        variable.listed,
    )
