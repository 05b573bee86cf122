"""From the states in a log, as numbers, names or strings of bits, to commanded reflections."""

import re
from collections.abc import Sequence

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.states import States, even_states
from faultyris.readers.cells import number
from faultyris.readers.states_file import read_states
from faultyris.scenario.schema import Scenario

_HEXADECIMAL = re.compile(r"0x([0-9a-f]+)", re.IGNORECASE)
_MANGLED = re.compile(r"\d([.,]\d+)?e\+?\d+|\d+[.,]0", re.IGNORECASE)
_KEEP_AS_TEXT = (
    "a spreadsheet may have turned the string into a number; format the column as text before "
    "filling it, or use a column for each element"
)


def states_of(scenario: Scenario) -> States:
    """Those of `ris.states_file` or `ris.bits`; none if the phases are continuous."""
    return even_states(scenario.ris) if scenario.ris.states_file is None else read_states(scenario)


def split_strings(strings: Sequence[str], places: Sequence[str], scenario: Scenario) -> Array:
    """The states as text, (reading, element), from one string a reading.

    Args:
        strings: States with separators between them; or digits, as 0110; or bits, as 0x6.
        places: Where each string stands, for messages.
        scenario: Says how many characters a state takes.
    """
    rows = []
    for string, place in zip(strings, places, strict=True):
        text = string.strip("'\"[]() ").removeprefix("0b")
        if not text:
            raise InputError(f"{place}: has no pattern; delete the row if it is no reading")
        if _MANGLED.fullmatch(text):
            raise InputError(f"{place}: the pattern is {string!r}; {_KEEP_AS_TEXT}")
        if digits := _HEXADECIMAL.fullmatch(text):
            text = f"{int(digits[1], 16):0{4 * len(digits[1])}b}"
        rows.append(re.split(r"[\s,;|]+", text))
    packed = _is_packed(sorted(rows, key=len)[len(rows) // 2], scenario)
    widths = [sum(map(len, row)) if packed else len(row) for row in rows]
    usual = max(set(widths), key=lambda width: (widths.count(width), width))
    for string, width, place in zip(strings, widths, places, strict=True):
        if width != usual:
            hint = f"; if its leading zeros are lost, {_KEEP_AS_TEXT}" * string.isdecimal()
            raise InputError(
                f"{place}: the pattern {string[:20] + '…' * (len(string) > 20)!r} has a length of "
                f"{width}, and the others of {usual}{hint}"
            )
    if not packed:
        return np.array(rows)
    return _unpacked(np.array([list("".join(row)) for row in rows]), scenario)


def _is_packed(words: list[str], scenario: Scenario) -> bool:
    """Whether the states are written without separators, if perhaps in groups, such as rows."""
    labels: list[str] = states_of(scenario).labels.tolist() if len(words) > 1 else []
    longest = max(map(len, labels), default=2)
    return len(words) == 1 or all(word.isalnum() and len(word) > longest for word in words)


def _unpacked(characters: Array, scenario: Scenario) -> Array:
    (readings, length), ris = characters.shape, scenario.ris
    if ris.bits and length == ris.bits * ris.elements and np.isin(characters, ["0", "1"]).all():
        bits = characters.reshape(readings, -1, ris.bits).astype(int)
        return (bits @ 2 ** np.arange(ris.bits)[::-1]).astype(str)
    widths = set(map(len, states_of(scenario).labels))
    if len(widths) == 1 and length % (width := widths.pop()) == 0:
        return np.ascontiguousarray(characters).view(f"U{width}")
    return characters


def reflections(
    cells: Array, places: Sequence[str], scenario: Scenario, *, degrees: bool = False
) -> tuple[Array, str]:
    """The commanded reflections (reading, element), and in words how the cells were read.

    Args:
        cells: Text, (reading, element).
        places: Where each reading stands, for messages.
        scenario: Gives the states. Without any, 0 and 1 are one bit.
        degrees: The cells are reflection phases.

    Raises:
        InputError: for a cell that is none of the states.
    """
    distinct, index = np.unique(cells, return_inverse=True)
    numbers = [number(cell) for cell in distinct.tolist()]
    states, ris = states_of(scenario), scenario.ris
    table: dict[str | float | None, complex]
    if degrees:
        table = {n: np.exp(1j * np.radians(n)) for n in numbers if n is not None}
        how, wanted = "reflection phases in degrees", "a phase in degrees"
    elif ris.states_file is None and {-1} <= set(numbers) <= {-1, 1}:
        table, how, wanted = {-1: -1, 1: 1}, "reflections of +1 and −1", ""
    elif not ris.has_states:
        table, how = {0: 1, 1: -1}, "two states, 0 and 1"
        wanted = "0 or 1; for other states, set ris.bits or ris.states_file"
    else:
        labels, key = states.labels.tolist(), "ris.bits" if ris.bits else "ris.states_file"
        table = dict(zip(labels, states.values.conj(), strict=True))
        values = [number(label) for label in labels]
        if len(set(values)) == len(values):  # a spreadsheet writes 0.50 as 0.5
            table |= {
                n: table[text] for n, text in zip(values, labels, strict=True) if n is not None
            }
        shown = ", ".join(labels if len(labels) <= 16 else [*labels[:3], "…", labels[-1]])
        how, wanted = f"the states of {key}", f"a state of {key}: {shown}"
    pairs = zip(distinct.tolist(), numbers, strict=True)
    found = np.array([table.get(cell, table.get(n, np.nan)) for cell, n in pairs], dtype=complex)
    patterns = found[index.reshape(cells.shape)]
    if np.isnan(patterns).any():
        reading, element = np.argwhere(np.isnan(patterns))[0]
        raise InputError(
            f"{places[reading]}: element {element + 1} is {str(cells[reading, element])!r}; "
            f"it must be {wanted}"
        )
    return patterns, how
