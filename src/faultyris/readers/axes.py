"""Which axis of a user's array is which, from their lengths."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, describe, squeezed
from faultyris.readers.formats.variable import Shape, Variable


@dataclass(frozen=True)
class Layout:
    """One way to see an array as realisations of a matrix or a vector."""

    wanted: Shape
    axes: tuple[int, ...]  #: where the wanted axes are, leaving out those of length 1
    extra: int | None  #: the axis of realisations, or of patterns
    realisations: int
    paired: bool  #: a last axis holds (real, imaginary)

    @property
    def extra_place(self) -> str | None:
        """Whether that axis is "first", "last" or "between" the others."""
        if self.extra is None:
            return None
        before = sum(axis < self.extra for axis in self.axes)
        return "first" if not before else "last" if before == len(self.axes) else "between"

    def applied(self, values: Array) -> Array:
        """The values, complex, with shape (realisation, *wanted)."""
        if self.paired:
            values = values[..., 0] + 1j * values[..., 1]
        order = self.axes if self.extra is None else (self.extra, *self.axes)
        values = np.moveaxis(values, order, range(len(order)))
        return values.reshape(self.realisations, *self.wanted).astype(complex)


def layouts(file: ArrayFile, name: str, wanted: Shape) -> list[Layout]:
    """Every way in which a variable holds arrays of the wanted shape. Several mean a doubt.

    Axes of length 1 are passed over, and one more axis anywhere counts realisations. The others
    must be in the wanted order, except those of a cell, whose entries may be rows or columns. A
    real array with a last axis of 2 holds (real, imaginary) there, if the rest then fits.
    """
    variable = file.variable(name)
    if variable.shape[-1:] == (2,):
        found = _fitting(variable, wanted, paired=True)
        if found and not np.iscomplexobj(file.peek(name)):
            return found
    return _fitting(variable, wanted, paired=False)


def pattern_layout(file: ArrayFile, name: str, patterns: int, wanted: Shape) -> Layout | None:
    """How the variable holds one array of the wanted shape for each pattern, if it does.

    Where the lengths leave a choice, the patterns are on the first axis, or else on the last. A
    cell of vectors holds columns.
    """
    found = [each for each in layouts(file, name, wanted) if each.realisations == patterns]
    leading = [each for each in found if each.extra_place == "first"]
    trailing = [each for each in found if each.extra_place == "last"]
    return (leading or trailing or found)[-1] if found else None


def by_pattern(
    file: ArrayFile, name: str, patterns: int, wanted: Shape, meaning: str, spare_axis: str
) -> Array:
    """The variable's values, complex, with shape (pattern, *wanted).

    Args:
        file: It holds the variable.
        name: Of the variable.
        patterns: How many there are. With one, the variable needs no axis for them.
        wanted: The shape for one pattern.
        meaning: That shape in words, for the message.
        spare_axis: What to advise if there is one pattern, and the variable has an axis too many.

    Raises:
        InputError: if it has another shape.
    """
    if layout := pattern_layout(file, name, patterns, wanted):
        return layout.applied(file.load(name))
    shape = (patterns, *wanted) if patterns > 1 else wanted
    if patterns > 1:
        meaning = f"for each of {patterns} patterns, {meaning}"
    advice = file.reversal_hint(name, shape)
    if patterns == 1 and layouts(file, name, wanted):
        advice = f"; {spare_axis}"
    elif not advice and pattern_layout(file, name, patterns, wanted[::-1]):
        advice = "; transpose it"
    raise InputError(
        f"{file.path}: {name}: is {describe(file.variable(name).shape)}; it must be "
        f"{describe(shape)} ({meaning}){advice}"
    )


def is_shaped(variable: Variable, *lengths: int) -> bool:
    """Whether the axes longer than 1 have these lengths, in any order, with at most one more."""
    found = squeezed(variable.shape)
    wanted = squeezed(lengths)
    spare = len(found) - len(wanted)
    return 0 <= spare <= 1 and all(found.count(n) >= wanted.count(n) for n in wanted)


def _fitting(variable: Variable, wanted: Shape, paired: bool) -> list[Layout]:
    shape = variable.shape[:-1] if paired else variable.shape
    long = [axis for axis, length in enumerate(shape) if length != 1]
    lengths = squeezed(wanted)
    if len(long) - len(lengths) not in (0, 1):
        return []
    found = []
    for axes in permutations(long, len(lengths)):
        inner = [axis for axis in axes if axis >= variable.listed]
        if tuple(shape[axis] for axis in axes) == lengths and inner == sorted(inner):
            extra = next((axis for axis in long if axis not in axes), None)
            count = 1 if extra is None else shape[extra]
            found.append(Layout(wanted, axes, extra, count, paired))
    return found
