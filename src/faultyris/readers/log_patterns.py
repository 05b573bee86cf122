"""From the states in a log, as numbers, names or strings of bits, to commanded reflections."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from faultyris.arrays import Array
from faultyris.readers.rows import cleaned, number
from faultyris.readers.states_file import states_of
from faultyris.scenario.schema import Scenario

_AROUND_A_STRING = re.compile(r"^(=\"|b')?['\"\[(\s!#$]*|['\"\])\s]+$")
_SEPARATORS = re.compile(r"[\s,;|]+")
_HEXADECIMAL = re.compile(r"(0x)?([0-9a-f]+)", re.IGNORECASE)
_MANGLED = re.compile(r"\d([.,]\d+)?e\+?\d+|\d+[.,]0", re.IGNORECASE)
_KEEP_AS_TEXT = (
    "a spreadsheet may have turned the string into a number; format the column as text before "
    "filling it, or use a column for each element"
)


@dataclass(frozen=True, eq=False)
class Commands:
    """The patterns in the rows of a log.

    Attributes:
        reflections: Those that occur, (state,).
        states: Which of them each element takes, (pattern, element).
        of_row: Which pattern each row has, (row,). Rows may share one.
        how: In words, how the states were read.
        flaws: By row, why its pattern cannot be used.
    """

    reflections: Array
    states: Array
    of_row: Array
    how: str
    flaws: dict[int, str]

    def of_rows(self, rows: Sequence[int]) -> Array:
        """The complex reflections in these rows, (row, element)."""
        return self.reflections[self.states[self.of_row[list(rows)]]]

    def identities(self) -> list[int]:
        """For each row, a number that rows share if they command the same reflections."""
        same = np.unique(self.reflections, return_inverse=True)[1].astype(np.int32)
        numbers: dict[bytes, int] = defaultdict(count().__next__)
        return np.array([numbers[same[own].tobytes()] for own in self.states])[self.of_row].tolist()


@dataclass(frozen=True)
class _Numbering:
    """One way in which a log may name the states."""

    reflections: dict[str | float | None, complex]  #: by a cell's text, or by its value
    how: str
    wanted: str  #: what a cell must be, for messages

    def of(self, texts: Sequence[str]) -> Array:
        """The reflection that each text names, or NaN."""
        table = self.reflections
        return np.array([table.get(t, table.get(number(t), np.nan)) for t in texts], dtype=complex)


def from_cells(
    rows: Iterable[Sequence[str]], elements: int, scenario: Scenario, *, degrees: bool = False
) -> Commands:
    """From a cell for each element, which holds a state or, with `degrees`, a reflection phase."""
    codes: dict[str, int] = defaultdict(count().__next__)
    index = np.fromiter(map(codes.__getitem__, chain.from_iterable(rows)), dtype=np.int32)
    index = index.astype(np.min_scalar_type(len(codes))).reshape(-1, elements)
    return _commands(list(codes), index, scenario, degrees)


def from_numbers(values: Array, scenario: Scenario, *, degrees: bool = False) -> Commands:
    """From an array (reading, element) of states, phases or complex reflections."""
    distinct, index = np.unique(values, return_inverse=True)
    index, rows = index.reshape(values.shape), np.arange(len(values))
    if not np.iscomplexobj(values):
        return _commands(distinct.astype(str).tolist(), index, scenario, degrees)
    flawed = rows[~np.isfinite(values).all(axis=1)].tolist()
    flaws = dict.fromkeys(flawed, "its pattern has an entry that is NaN or infinite")
    return Commands(distinct.astype(complex), index, rows, "complex reflections", flaws)


def from_strings(strings: Sequence[str], scenario: Scenario) -> Commands:
    """From one string a row: states with separators, digits as in 0110, or bits as in 0x6."""
    labels = states_of(scenario).labels.tolist()
    words = {string: _words(string) for string in dict.fromkeys(strings)}
    hexadecimal = _is_hexadecimal(list(words.values()), labels)
    if hexadecimal:
        words = _as_bits(words, scenario)
    typical = sorted(words.values(), key=len)[len(words) // 2]
    packed = _is_packed(typical, labels)
    states = {string: "".join(own) if packed else own for string, own in words.items()}
    lengths = Counter(len(states[string]) for string in strings)
    usual = max(lengths, key=lambda length: (length > 0, lengths[length], length))
    causes = {
        string: cause
        for string, own in states.items()
        if (cause := _flaw_of_string(string, words[string], len(own), usual))
    }
    sound = {string: index for index, string in enumerate(s for s in states if s not in causes)}
    of_row = np.array([sound.get(string, 0) for string in strings])
    flaws = {row: causes[string] for row, string in enumerate(strings) if string in causes}
    if not sound:
        return Commands(np.full(1, np.nan), np.zeros((1, 1), dtype=int), of_row, "", flaws)
    cells: list[Sequence[str]] = [states[string] for string in sound]
    if packed:
        cells = _unpacked(["".join(each) for each in cells], labels, scenario)
    found = from_cells(cells, len(cells[0]), scenario)
    unknown = {row: found.flaws[own] for row, own in enumerate(of_row) if own in found.flaws}
    how = found.how + " in hexadecimal, from the highest bit" * hexadecimal
    return replace(found, of_row=of_row, how=how, flaws=dict(sorted((unknown | flaws).items())))


def _words(string: str) -> list[str]:
    text = _AROUND_A_STRING.sub("", string)
    if re.fullmatch(r"0b[01_ ]{3,}", text):
        text = text[2:].replace("_", "")
    return [cleaned(word) for word in _SEPARATORS.split(text) if word]


def _is_hexadecimal(patterns: list[list[str]], labels: list[str]) -> bool:
    """Whether the strings begin with 0x, or many have letters of it that name no state."""
    letters = set("abcdef") - set("".join(labels).lower())

    def shows_it(words: list[str]) -> bool:
        text = "".join(words).lower()
        if not words or not all(map(_HEXADECIMAL.fullmatch, words)):
            return False
        return "x" in text or (bool(letters & set(text)) and not _MANGLED.fullmatch(text))

    return 4 * sum(map(shows_it, patterns)) >= len(patterns)


def _as_bits(patterns: dict[str, list[str]], scenario: Scenario) -> dict[str, list[str]]:
    """Each as one word of bits. One that is not hexadecimal stays as it is."""
    digits = {
        string: "".join(_HEXADECIMAL.sub(r"\2", word) for word in words)
        for string, words in patterns.items()
        if words and all(map(_HEXADECIMAL.fullmatch, words))
    }
    values = {string: int(own, 16) for string, own in digits.items()}
    width = 4 * Counter(map(len, digits.values())).most_common(1)[0][0]
    needed = scenario.ris.elements * (scenario.ris.bits or 1)
    if width - 4 < needed < width and max(values.values()).bit_length() <= needed:
        width = needed  # the highest digit is not full
    bits = {}
    for string, value in values.items():
        # 0x7 is a number, and may lack its leading zeros. A bare 7 may be a spreadsheet's work.
        is_number = len(patterns[string]) == 1 and "x" in string.lower()
        complete = is_number or len(digits[string]) == -(-width // 4)
        bits[string] = [f"{value:0{width if complete else 4 * len(digits[string])}b}"]
    return patterns | bits


def _is_packed(words: list[str], labels: list[str]) -> bool:
    """Whether the states are written without separators, if perhaps in groups, such as rows."""
    longest = max(map(len, labels), default=2)
    return len(words) <= 1 or all(word.isalnum() and len(word) > longest for word in words)


def _flaw_of_string(string: str, words: list[str], length: int, usual: int) -> str:
    if not words:
        return "has no pattern"
    if len(words) == 1 and _MANGLED.fullmatch(words[0]):
        return f"the pattern is {string!r}; {_KEEP_AS_TEXT}"
    if length == usual:
        return ""
    hint = f"; if its leading zeros are lost, {_KEEP_AS_TEXT}" * string.isdecimal()
    return (
        f"the pattern {string[:20] + '…' * (len(string) > 20)!r} has a length of {length}, and the "
        f"others of {usual}{hint}"
    )


def _unpacked(strings: list[str], labels: list[str], scenario: Scenario) -> list[Sequence[str]]:
    """Each string cut into states, which may take several bits or characters each."""
    length, bits = len(strings[0]), scenario.ris.bits or 1
    binary = 2 * sum(set(string) <= {"0", "1"} for string in strings) > len(strings)
    widths, names = set(map(len, labels)), {}
    if bits > 1 and binary and length == bits * scenario.ris.elements:
        widths, names = {bits}, {f"{state:0{bits}b}": str(state) for state in range(2**bits)}
    if len(widths) != 1 or length % (width := widths.pop()) or width == 1:
        return list(strings)
    pieces = (re.findall("." * width, string) for string in strings)
    return [[names.get(piece, piece) for piece in own] for own in pieces]


def _commands(texts: list[str], index: Array, scenario: Scenario, degrees: bool) -> Commands:
    """`index` (row, element) says which of the `texts` each cell holds."""

    def rows_explained(numbering: _Numbering) -> int:
        return int((~np.isnan(numbering.of(texts)))[index].all(axis=1).sum())

    numbering = max(_numberings(texts, scenario, degrees), key=rows_explained)
    reflections = numbering.of(texts)
    unknown, flaws = np.isnan(reflections)[index], {}
    for row in np.flatnonzero(unknown.any(axis=1)).tolist():
        element = int(unknown[row].argmax())
        text = texts[index[row, element]]
        flaws[row] = f"element {element + 1} is {text!r}; it must be {numbering.wanted}"
    return Commands(reflections, index, np.arange(len(index)), numbering.how, flaws)


def _numberings(texts: list[str], scenario: Scenario, degrees: bool) -> list[_Numbering]:
    """Those that the scenario allows, with the usual one first."""
    if degrees:
        phases = {value for value in map(number, texts) if value is not None}
        turned: dict[str | float | None, complex] = {p: np.exp(1j * np.radians(p)) for p in phases}
        return [_Numbering(turned, "reflection phases in degrees", "a phase in degrees")]
    ris, labels, reflections = scenario.ris, ["0", "1"], [1 + 0j, -1 + 0j]
    how, wanted = "two states, 0 and 1", "0 or 1; for other states, set ris.bits or ris.states_file"
    if ris.has_states:
        states, key = states_of(scenario), "ris.bits" if ris.bits else "ris.states_file"
        labels, reflections = states.labels.tolist(), states.values.conj().tolist()
        shown = ", ".join(labels if len(labels) <= 16 else [*labels[:3], "…", labels[-1]])
        how, wanted = f"the states of {key}", f"a state of {key}: {shown}"
    by_name: dict[str | float | None, complex] = dict(zip(labels, reflections, strict=True))
    values = [number(label) for label in labels]
    by_value = {v: r for v, r in zip(values, reflections, strict=True) if v is not None}
    if len(by_value) == len(values) - values.count(None):  # a spreadsheet writes 0.50 as 0.5
        by_name.update(by_value.items())
    found = [_Numbering(by_name, how, wanted)]
    if ris.states_file is None:
        found.append(_Numbering({-1: -1, 1: 1}, "reflections of +1 and −1", "1 or -1"))
    if set(values) == set(range(size := len(labels))):
        how = f"states numbered from 1, so that 1 to {size} are the states 0 to {size - 1}"
        found.append(_Numbering({v + 1: r for v, r in by_value.items()}, how, f"1 to {size}"))
    return found
