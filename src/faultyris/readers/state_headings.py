"""What the columns of a table of states hold, from the headings that people and solvers write."""

import re
from collections import defaultdict
from dataclasses import dataclass

from faultyris.errors import InputError
from faultyris.readers.formats.complex_parts import PAIRS_IN_WORDS, complex_pair
from faultyris.readers.rows import Row, count_numbers, listed, number, without_comments

POLAR = ("amplitude", "amplitude_db", "loss_db", "phase_deg", "phase_rad")
GIGAHERTZ = {
    "frequency_ghz": 1.0,
    "frequency_thz": 1e3,
    "frequency_mhz": 1e-3,
    "frequency_khz": 1e-6,
    "frequency_hz": 1e-9,
}
EXPECTED = (
    "state (or voltage), and either amplitude (or amplitude_db, or loss_db) with phase_deg "
    "(or phase_rad), or real with imag"
)

_IGNORED = re.compile(r"|(note|comment|remark)s?|description|date|unnamed_\d+")
_IDS = ("id", "index", "no", "number")
# Γ, or a port's reflection into itself: S11, S1,1 or S(port,port).
_REFLECTION = re.compile(r"\bs\(([^(),]+), ?\1\)|(?<![a-z])s_?(\d),?\2(?!\d)|gamma|γ")
# As in dB(S(1,1)) [] - Cap='0.2pF' Theta='0deg'
_ASSIGNMENT = re.compile(r"([\w$]+)='([^']*)'")
_VARIATION = re.compile(r"(.+?) - ((?:[\w$]+='[^']*' ?)+)")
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
    **{frozenset({"f", name.partition("_")[2]}): name for name in GIGAHERTZ},
    frozenset({"db"}): "amplitude_db",
    frozenset({"deg"}): "phase_deg",
    frozenset({"rad"}): "phase_rad",
}
# Of what a laboratory sets to choose a state, and of its units.
_SETTINGS = {"voltage", "bias", "vbias", "control", "dc", "current", "capacitance", "code"}
_SETTING_UNITS = {"v", "volt", "volts", "mv", "ma", "pf", "ff"}
_UNITS = {
    "db",
    "deg",
    "rad",
    "percent",
    "thz",
    "ghz",
    "mhz",
    "khz",
    "hz",
    "index",
    "1",
    *_SETTING_UNITS,
}
_PARTS = {"r", "i", "re", "im", "real", "imag", "q"}
_KNOWN = {"state", "setting", "phase", *POLAR, *GIGAHERTZ, *_PARTS}


@dataclass(frozen=True)
class HeadedRows:
    """A table of states, with its columns understood.

    Attributes:
        names: Of its columns: `state`, `real`, `imag`, those of `POLAR` and `GIGAHERTZ`, `note`
            for one that is not read, and "" for one with no heading.
        rows: Those of states, without the header and its row of units.
        warnings: Each begins with the file's name.
    """

    names: list[str]
    rows: list[Row]
    warnings: list[str]


def headed(where: str, rows: list[Row]) -> HeadedRows:
    """The table under the best header.

    Raises:
        InputError: if there is no header, or its columns do not give one reflection a state.
    """
    start = _header_index(where, rows)
    header = rows[start]
    first = _name(header.cells[0])
    first_is_id = first in _IDS or bool(_IGNORED.fullmatch(first))
    body, warnings = without_comments(rows[start + 1 :], first_is_id=first_is_id)
    if header.cells[0] in ("#", "%", "!") and all(len(r.cells) < len(header.cells) for r in body):
        header = Row(header.where, header.cells[1:])  # a comment sign, and not a column
    headings = list(header.cells)
    if body and _is_units(body[0]):
        for index, unit in enumerate(body.pop(0).cells[: len(headings)]):
            name = _name(headings[index])
            is_text = name in ("state", "setting") or _IGNORED.fullmatch(name)
            if not is_text and _words(f"({unit})") not in ([], ["1"]):
                headings[index] += f" ({unit})"
    headings, body = _one_row_a_variation(headings, body)
    names = [_name(heading) for heading in headings]
    names, fixed = _with_solver_variables(names, body)
    if fixed:
        unused = listed([headings[column] for column in fixed])
        warnings.append(f"{where}: not used, and the same in every row: {unused}")
    return HeadedRows(_checked_names(header.where, headings, names), body, warnings)


def _one_row_a_variation(headings: list[str], body: list[Row]) -> tuple[list[str], list[Row]]:
    """HFSS gives each value of a swept variable columns of its own, and each frequency a row."""
    matches = {c: match for c, text in enumerate(headings) if (match := _VARIATION.fullmatch(text))}
    if not matches:
        return headings, body
    settings = {c: _ASSIGNMENT.findall(match[2]) for c, match in matches.items()}
    in_all = set.intersection(*map(set, settings.values()))
    by_state: dict[str, dict[str, int]] = defaultdict(dict)
    for column, match in matches.items():
        label = " ".join(value for name, value in settings[column] if (name, value) not in in_all)
        by_state[label][match[1]] = column
    shared = [column for column in range(len(headings)) if column not in matches]
    quantities = list(dict.fromkeys(match[1] for match in matches.values()))
    rows = []
    for label, own in by_state.items():
        for row in body:
            cells = dict(enumerate(row.cells))
            values = [cells.get(c, "") for c in (*shared, *(own.get(q, -1) for q in quantities))]
            rows.append(Row(row.where, (label, *values)))
    return ["state", *(headings[column] for column in shared), *quantities], rows


def _with_solver_variables(names: list[str], body: list[Row]) -> tuple[list[str], list[int]]:
    """A field solver lists its variables, under any names. One that is swept names the states.

    Returns:
        The names, and the columns of the variables that keep one value.
    """
    gives_reflections = any(name in (*POLAR, *_PARTS) for name in names)
    unknown = [c for c, n in enumerate(names) if _is_unknown(n) and not re.search("freq|hz", n)]
    if not gives_reflections or len(body) < 2:
        return names, []
    fixed = [c for c in unknown if len({row.cells[c : c + 1] for row in body}) == 1]
    swept = [column for column in unknown if column not in fixed]
    renamed = dict.fromkeys(fixed, "note")
    is_named = bool({"state", "setting"} & set(names))
    if is_named or len(swept) > 1:  # an id names the states only if nothing else does
        renamed |= {column: "note" for column in swept if names[column] in _IDS}
        swept = [column for column in swept if column not in renamed]
    if len(swept) == 1 and not is_named:
        renamed[swept[0]] = "state"
    return [renamed.get(column, name) for column, name in enumerate(names)], fixed


def _is_unknown(name: str) -> bool:
    return name not in _KNOWN and not _IGNORED.fullmatch(name)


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
        has_numbers = count_numbers(row.cells) >= max(2, len(row.cells) - 1)
        return has_numbers and not re.match(r"[#%!](\s|$)", row.cells[0])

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


def _checked_names(where: str, headings: list[str], names: list[str]) -> list[str]:
    renamed = {"setting": "note" if "state" in names else "state"}
    if pair := complex_pair(names):
        renamed |= dict(zip(pair, ("real", "imag"), strict=True))
    for name, heading in zip(names, headings, strict=True):
        if name in ("phase", "frequency"):
            examples = "phase_deg or phase_rad" if name == "phase" else "frequency_ghz"
            raise InputError(f"{where}: the column {heading!r} has no unit; name it {examples}")
        if name in _PARTS and name not in renamed:
            raise InputError(
                f"{where}: the column {heading!r} lacks its other part; the two parts of a "
                f"reflection are named {PAIRS_IN_WORDS}"
            )
        if _is_unknown(name):
            raise InputError(
                f"{where}: unknown column {heading!r}; the columns are {EXPECTED}. Head any other "
                "'note'"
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
