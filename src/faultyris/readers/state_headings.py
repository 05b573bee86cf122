"""What the columns of a table of states hold, from the headings that people and solvers write."""

import re

from faultyris.errors import InputError
from faultyris.readers.cells import Row, is_comment, number
from faultyris.readers.formats.complex_parts import PAIRS_IN_WORDS, complex_pair

POLAR = ("amplitude", "amplitude_db", "loss_db", "phase_deg", "phase_rad")
GIGAHERTZ = {"frequency_ghz": 1.0, "frequency_mhz": 1e-3, "frequency_hz": 1e-9}
EXPECTED = (
    "state (or voltage), and either amplitude (or amplitude_db, or loss_db) with phase_deg "
    "(or phase_rad), or real with imag"
)

_IGNORED = re.compile(r"|(note|comment|remark)s?|description|date|unnamed_\d+")
# Γ, or a port's reflection into itself: S11, S1,1 or S(port,port).
_REFLECTION = re.compile(r"\bs\(([^(),]+), ?\1\)|(?<![a-z])s_?(\d),?\2(?!\d)|gamma|γ")
_SYNONYMS = {
    word: meaning
    for meaning, words in {
        "amplitude": "magnitude mag abs amp",
        "phase": "angle ang cang arg",
        "deg": "degree degrees",
        "rad": "radian radians",
        "db": "db20",
        "frequency": "freq",
        "": "reflection return coefficient part linear lin in of none unit units unitless",
    }.items()
    for word in words.split()
}
_BY_WORDS = {frozenset(name.split("_")): name for name in (*POLAR, *GIGAHERTZ)} | {
    frozenset({"db"}): "amplitude_db",
    frozenset({"deg"}): "phase_deg",
    frozenset({"rad"}): "phase_rad",
}
# Of what a laboratory sets to choose a state, and of its units.
_SETTINGS = {"voltage", "bias", "vbias", "control", "dc", "current", "capacitance", "code"}
_SETTING_UNITS = {"v", "volt", "volts", "mv", "ma", "pf", "ff"}
_UNITS = {"db", "deg", "rad", "percent", "ghz", "mhz", "hz", "index", "1", *_SETTING_UNITS}
_PARTS = {"r", "i", "re", "im", "real", "imag", "q"}
_KNOWN = {"state", "setting", "phase", *POLAR, *GIGAHERTZ, *_PARTS}


def headed(where: str, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The name of each column, and the rows of states under the header and its row of units.

    The names are `state`, `real`, `imag`, those of `POLAR` and `GIGAHERTZ`, `note` for a column
    that is not read, and "" for one with no heading.

    Raises:
        InputError: if there is no header, or its columns do not give one reflection a state.
    """
    start = _header_index(where, rows)
    header, body = rows[start], [row for row in rows[start + 1 :] if not is_comment(row)]
    if header.cells[0] in ("#", "%") and all(len(row.cells) < len(header.cells) for row in body):
        header = Row(header.where, header.cells[1:])  # a comment sign, and not a column
    headings = list(header.cells)
    if body and _is_units(body[0]):
        for index, unit in enumerate(body.pop(0).cells[: len(headings)]):
            name = _name(headings[index])
            is_text = name in ("state", "setting") or _IGNORED.fullmatch(name)
            if not is_text and _words(f"({unit})") not in ([], ["1"]):
                headings[index] += f" ({unit})"
    return _column_names(header.where, headings), body


def _words(heading: str) -> list[str]:
    text = re.sub(r"[(\[]%", " percent", heading.lower().replace("°", " deg"))
    text = _REFLECTION.sub(" ", re.sub(r"\|(.+)\|", r" amplitude \1 ", text))
    return list(filter(None, (_SYNONYMS.get(w, w) for w in re.findall(r"[^\W_]+", text))))


def _name(heading: str) -> str:
    words = _words(heading)
    if words and set(words) <= {"state", *_SETTINGS, *_SETTING_UNITS}:
        return "state" if "state" in words else "setting"
    if not words and _REFLECTION.search(heading.lower()):
        return heading  # which part of it, the heading does not say
    return _BY_WORDS.get(frozenset(words), "_".join(words))


def _is_units(row: Row) -> bool:
    """It has no number but a unit of 1, and a cell that is a value's unit, or nothing but units."""
    if number(row.cells[0]) is not None or any(number(c) not in (None, 1) for c in row.cells):
        return False
    cells = [_words(f"({cell})") for cell in row.cells]
    only_units = all(set(words) <= _UNITS for words in cells)
    return only_units or any(words in (["db"], ["deg"], ["rad"]) for words in cells)


def _header_index(where: str, rows: list[Row]) -> int:
    """Of the rows above the numbers, that with most known headings, or else the last."""

    def is_data(row: Row) -> bool:
        numbers = sum(number(cell) is not None for cell in row.cells)
        return numbers >= max(2, len(row.cells) - 1) and not is_comment(row)

    def known(row: Row) -> int:
        named = [cell for cell in row.cells if not set(_words(cell)) <= _UNITS]
        return sum(_name(cell) in _KNOWN for cell in named)

    end = next((index for index, row in enumerate(rows) if is_data(row)), len(rows))
    candidates = [
        index
        for index, row in enumerate(rows[:end])
        if known(row) > 1 or (end < len(rows) and len(row.cells) == len(rows[end].cells))
    ]
    if candidates:
        return max(candidates, key=lambda i: (known(rows[i]), not _is_units(rows[i]), i))
    if end < len(rows):
        raise InputError(f"{rows[end].where}: has numbers before any header; name them {EXPECTED}")
    raise InputError(f"{where}: has no header with rows of states under it; give {EXPECTED}")


def _column_names(where: str, headings: list[str]) -> list[str]:
    names = [_name(heading) for heading in headings]
    renamed = {"setting": "note" if "state" in names else "state"}
    if pair := complex_pair(names):
        renamed |= dict(zip(pair, ("real", "imag"), strict=True))
    for name, heading in zip(names, headings, strict=True):
        if name == "phase":
            raise InputError(
                f"{where}: the column {heading!r} has no unit; name it phase_deg or phase_rad"
            )
        if name in _PARTS and name not in renamed:
            raise InputError(
                f"{where}: the column {heading!r} lacks its other part; the two parts of a "
                f"reflection are named {PAIRS_IN_WORDS}"
            )
        if name not in _KNOWN and not _IGNORED.fullmatch(name):
            raise InputError(
                f"{where}: unknown column {heading!r}; the columns are {EXPECTED}, and note"
            )
    names = [renamed.get(name, name) for name in names]
    given = [name.partition("_")[0].replace("loss", "amplitude") for name in names]
    given += ["amplitude", "phase"] * bool(pair)
    for quantity in ("state", "amplitude", "phase"):
        if given.count(quantity) != 1:
            raise InputError(
                f"{where}: has {given.count(quantity) or 'no'} columns for the {quantity}; "
                f"give {EXPECTED}, and head any other column 'note'"
            )
    return [name if name in _KNOWN or not name else "note" for name in names]
