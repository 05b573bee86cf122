"""Octave's own formats: text, which is its default, and binary. No Python library reads both."""

import io
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array

from faultyris.arrays import Array
from faultyris.readers.formats.variable import (
    Contents,
    Other,
    Shape,
    Variable,
    cell_of,
    flattened,
)

BINARY_MARK = b"Octave-1-"
TEXT_RECORD = re.compile(r"^[#%] name: *(.*?) *\r?\n[#%] type: *(?:global )?(.*?) *\r?\n", re.M)
_KEYWORD = re.compile(r"^[#%] (\w+): *(\d+)", re.M)
_COMMENT = re.compile(r"^[#%].*", re.M)
_STORED_AS = ("u1", "u2", "u4", "i1", "i2", "i4", "f4", "f8", "u8", "i8")
_ANONYMOUS = "@<anonymous>"


class UnknownTypeError(Exception):
    """The file is sound, but a variable of unknown length hides those that follow it."""


def list_octave_text(text: str) -> Contents:
    """The variables of a file from `save` or `save -text`."""
    parts = TEXT_RECORD.split(text)
    records = zip(parts[1::3], parts[2::3], parts[3::3], strict=True)
    return flattened({name: _text_value(kind, body, records) for name, kind, body in records})


def list_octave_binary(data: bytes) -> Contents:
    """The variables of a file from `save -binary` or `save -float-binary`."""
    return flattened(dict(_Binary(data).variables()))


def expanded_range(base: float, limit: float, step: float) -> Variable:
    """base:step:limit, as a row. With a step of 0, Octave stores the count as the limit."""
    count = max(0, math.floor((limit - base) / step + 1e-10) + 1) if step else int(limit)
    return Variable((1, count), lambda: base + step * np.arange(count)[None])


def from_columns(shape: Shape, values: Array, rows: Array, starts: Array) -> Any:
    """A sparse matrix from its compressed columns."""
    return csc_array((values[: starts[-1]], rows[: starts[-1]], starts), shape=shape)


def _diagonal(shape: Shape, values: Array) -> Any:
    return diags_array(values, shape=shape)


def _text_value(kind: str, body: str, records: Iterator[tuple[str, str, str]]) -> Any:
    """`records` holds what follows, and gives up as many as this variable contains."""
    sizes = {key: int(value) for key, value in _KEYWORD.findall(body)}

    def children(count: int) -> list[tuple[str, Any]]:
        found = []
        for _ in range(count):
            record = next(records, None)
            if record is None:
                raise ValueError("it ends too early")
            found.append((record[0], _text_value(record[1], record[2], records)))
        return found

    if "string" in kind:
        return Other() if sizes.get("elements", 1) else np.empty(0)
    if kind.endswith("struct"):
        return dict(children(sizes["length"]))
    if kind == "lazy_index":
        return children(1)[0][1]
    if not kind.endswith(("matrix", "scalar", "bool", "range", "cell")) or "permutation" in kind:
        children(sizes.get("length", 0))
        return Other()
    words = re.sub(r"[(),]", " ", _COMMENT.sub("", body)).replace("NA", "NaN").split()
    axes = sizes.get("ndims", 0)
    shape = tuple(map(int, words[:axes])) or (sizes.get("rows", 1), sizes.get("columns", 1))
    if kind == "cell":
        return cell_of([entry for _, entry in children(math.prod(shape))], shape)
    return _text_numbers(kind, np.array(words[axes:], dtype=float), shape, "F" if axes else "C")


def _text_numbers(kind: str, numbers: Array, shape: Shape, order: Any) -> Any:
    if kind.endswith("range"):
        return expanded_range(*numbers[:3])
    if kind.startswith("sparse"):
        entries = numbers.reshape(-1, 4 if "complex" in kind else 3)
        values = entries[:, 2] + 1j * entries[:, 3] if "complex" in kind else entries[:, 2]
        return coo_array((values, tuple(entries[:, :2].T.astype(int) - 1)), shape=shape)
    values = numbers.view(complex) if "complex" in kind else numbers
    return _diagonal(shape, values) if "diagonal" in kind else values.reshape(shape, order=order)


class _Binary:
    def __init__(self, data: bytes) -> None:
        self._stream, self._size = io.BytesIO(data), len(data)
        self._order = "<" if self._stream.read(11)[9:10] == b"L" else ">"

    def variables(self) -> Iterator[tuple[str, Any]]:
        while self._stream.tell() < self._size:
            yield self._variable()

    def _variable(self) -> tuple[str, Any]:
        name, _documentation = self._text(), self._text()
        self._take("u1", 2)  # whether it is global, and a mark that the type's name follows
        return name, self._value(name, self._text())

    def _value(self, name: str, kind: str) -> Any:
        if kind.endswith("struct"):
            if kind == "struct":
                self._shape()
            return dict(self._variable() for _ in range(self._integer()))
        if kind == "cell":
            shape = self._shape()
            return cell_of([self._variable()[1] for _ in range(math.prod(shape))], shape)
        if kind == "lazy_index":
            return self._variable()[1]
        if "string" in kind:
            return Other() if self._take("u1", math.prod(self._shape())).size else np.empty(0)
        if kind == "function handle":
            if (title := self._text()).startswith(_ANONYMOUS):
                self._text()
                for _ in range(int(title.removeprefix(_ANONYMOUS) or 0)):
                    self._variable()
            return Other()
        if kind == "permutation matrix":
            self._take("u1", 1 + 8 * self._integer())
            return Other()
        if kind.endswith(("matrix", "scalar", "bool")) or kind in ("range", "double_range"):
            return self._array(kind)
        raise UnknownTypeError(
            f"{name}: is of Octave's type '{kind}', which hides what follows it in this format; "
            "save only the arrays, or use save -v7"
        )

    def _array(self, kind: str) -> Any:
        if kind.endswith("range"):
            return expanded_range(*self._numbers(kind, 3))
        if "diagonal" in kind:
            size = (self._integer(), self._integer())
            return _diagonal(size, self._numbers(kind, min(size)))
        shape = self._shape() if kind.endswith("matrix") else (1, 1)
        if kind.startswith("sparse"):
            count = self._integer()
            starts, rows = self._take("i4", shape[1] + 1), self._take("i4", count)
            return from_columns(shape, self._numbers(kind, count), rows, starts)
        return self._numbers(kind, math.prod(shape)).reshape(shape, order="F")

    def _numbers(self, kind: str, count: int) -> Array:
        if "bool" in kind:
            return self._take("u1", count)
        if integer := re.match(r"(u?)int(\d+)", kind):
            return self._take(f"{integer[1] or 'i'}{int(integer[2]) // 8}", count)
        stored = _STORED_AS[self._take("u1", 1)[0]]
        if "complex" in kind:
            return self._take(stored, 2 * count).astype(float).view(complex)
        return self._take(stored, count).astype(float)

    def _shape(self) -> Shape:
        return tuple(self._take("i4", -self._integer()).tolist())

    def _text(self) -> str:
        return self._take("u1", self._integer()).tobytes().decode(errors="replace")

    def _integer(self) -> int:
        return int(self._take("i4", 1)[0])

    def _take(self, code: str, count: int) -> Array:
        dtype = np.dtype(self._order + code)
        if not 0 <= count * dtype.itemsize <= self._size - self._stream.tell():
            raise ValueError("it ends too early")
        return np.frombuffer(self._stream.read(count * dtype.itemsize), dtype)
