"""What each column of a log holds, by its heading. See docs/files.md."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from faultyris.readers.formats.complex_parts import complex_pair
from faultyris.readers.log_values import ANGLES, DECIBELS, MILLIWATTS, UNITS

PATTERN_NAMES = (
    *("patterns", "pattern", "states", "state", "bits", "bitstring", "bit_string", "codeword"),
    *("configurations", "configuration", "configs", "config", "codebook", "code", "hex"),
)
_IN_DBM = {"rssi", "rsrp", "rss"}
_MAGNITUDES = {"amplitude", "magnitude", "mag", "abs", "logmag"}
_PHASES = {"phase", "ang", "cang", "arg"}
_PARTS = {"re", "im", "real", "imag", "i", "q"}
#: The words that tell the columns of one link apart. The rest of a heading names the link.
_OF_A_READING = {*UNITS, *_MAGNITUDES, *_PHASES, *_PARTS, "power", "in", "log", "lin", "linear"}
_NOT_RECEIVED = {"tx", "transmit", "transmitted", "noise"}
#: What a link may be numbered by, in a heading or in a column of its own.
_KINDS = {
    **dict.fromkeys(("position", "pos", "horn"), "position"),
    **dict.fromkeys(("user", "ue"), "user"),
    **dict.fromkeys(("antenna", "ant", "tx"), "antenna"),
}
_RECEIVERS = {"rx", *(word for word, kind in _KINDS.items() if kind != "antenna")}
_LINK_WORDS = {*_KINDS, "link", "receiver", "rx", "subcarrier", "frequency", "freq", "angle"} - {
    "tx"
}
_KEY = re.compile(rf"(?:bs )?({'|'.join(_KINDS)})(?: (?:id|index|no|number))?")
#: Of the horn, in a calibration's log.
COORDINATES = ("x_m", "y_m", "z_m")
_COORDINATE = re.compile(r"(?:(?:horn|position|pos) )?([xyz]) m")
_S_PARAMETER = re.compile(r"\bs \d")
_BOOKKEEPING = re.compile(
    r"(reading|index|number|no|n|id|time|timestamp|date|notes?|comments?|remarks?|unnamed)( .*)?"
)
_NUMBERED = re.compile(r"(?:([a-z ]+) )?(\d+)( deg)?")
_PLACED = re.compile(r"r(?:ow)? (\d+) c(?:ol|olumn)? (\d+)")
_LEAST_ELEMENTS = 4


@dataclass(frozen=True)
class LinkColumns:
    """The columns of one link.

    Attributes:
        kind: "power", "complex" for a+bj in one cell, "parts" or "polar".
        columns: One, or the real and imaginary parts, or the magnitude and the phase.
        units: For each column, those that its heading names.
        labels: The position, user and antenna that the heading numbers, as in pos2_ant3_real.
    """

    kind: str
    columns: tuple[int, ...]
    units: tuple[tuple[str, ...], ...]
    labels: dict[str, str]


@dataclass(frozen=True)
class Columns:
    """A header, understood. Each list holds indices of columns.

    Attributes:
        strings: Those that may hold whole patterns.
        elements: Those for one element each, by the numbers in their headings.
        numbers: Those numbers: one, or a row and a column.
        degrees: The elements' columns hold phases.
        links: The readings: the complex ones if there are any, and else the powers.
        keys: Those that may say which link a row belongs to, each with what it names:
            "position", "user", "antenna", one of `COORDINATES`, or "" for anything else.
        phases: Those that are left over, and might be a reading's phase.
        bookkeeping: Those that nobody expects to be read.
    """

    strings: list[int]
    elements: list[int]
    numbers: list[tuple[int, ...]]
    degrees: bool
    links: list[LinkColumns]
    keys: dict[int, str]
    phases: list[int]
    bookkeeping: list[int]

    @cached_property
    def of_readings(self) -> set[int]:
        """All the columns of `links`."""
        return {column for link in self.links for column in link.columns}


def words_of(heading: str) -> list[str]:
    """Its runs of letters and of digits, in lower case."""
    spaced = re.sub(r"(?<=[a-ce-z])(?=[A-Z][a-z])", " ", heading)  # RxPower, but not dBm
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower().replace("°", " deg"))


def understand(headings: Sequence[str]) -> Columns:
    """Sort the columns of a header."""
    words = [words_of(heading) for heading in headings]
    names = [" ".join(each) for each in words]
    links = _links(words)
    taken = {column for link in links for column in link.columns}
    families: dict[str, list[tuple[tuple[int, ...], int]]] = defaultdict(list)
    for column, name in enumerate(names):
        if column in taken or _BOOKKEEPING.fullmatch(name):
            continue
        if placed := _PLACED.fullmatch(name):
            families["row column"].append(((int(placed[1]), int(placed[2])), column))
        elif numbered := _NUMBERED.fullmatch(name):
            families[f"{numbered[1]}{numbered[3] or ''}"].append(((int(numbered[2]),), column))
    family, members = max(families.items(), key=lambda item: len(item[1]), default=("", []))
    members = sorted(members) if len(members) >= _LEAST_ELEMENTS else []
    taken |= {column for _, column in members}
    free = [column for column in range(len(names)) if column not in taken]
    return Columns(
        strings=[c for c in free if "_".join(words[c]).removeprefix("ris_") in PATTERN_NAMES],
        elements=[column for _, column in members],
        numbers=[numbers for numbers, _ in members],
        degrees="deg" in family.split(),
        links=links,
        keys={
            column: _key_kind(names[column])
            for column in free
            if _LINK_WORDS & set(words[column]) or _key_kind(names[column])
        },
        phases=[c for c in free if {*_PHASES, *ANGLES, "angle"} & set(words[c])],
        bookkeeping=[c for c in free if _BOOKKEEPING.fullmatch(names[c]) or headings[c] == "#"],
    )


def _key_kind(name: str) -> str:
    if match := _COORDINATE.fullmatch(name):
        return f"{match[1]}_m"
    match = _KEY.fullmatch(name)
    return _KINDS[match[1]] if match else ""


def _is_received(words: list[str]) -> bool:
    """Whether the heading may be of a reading, and not of the transmitter's power or the noise."""
    if "tx" in words and _RECEIVERS & set(words):  # tx2 then numbers an antenna
        words = [word for word in words if word != "tx"]
    return bool(words) and ("rx" in words or not _NOT_RECEIVED & set(words))


def _is_phase(words: list[str]) -> bool:
    """Degrees alone may also be a direction, unless the heading has a link's number or S21."""
    if _PHASES & set(words) or (ANGLES.keys() & words and _S_PARAMETER.search(" ".join(words))):
        return True
    numbered = any(map(str.isdecimal, words))
    return numbered and "angle" not in words and bool(ANGLES.keys() & words)


def _links(words: list[list[str]]) -> list[LinkColumns]:
    """A signal-to-noise ratio is a power but for a constant, and serves if there is no other."""
    received = [column for column, own in enumerate(words) if _is_received(own)]
    without_snr = [c for c in received if "snr" not in words[c] or "rx" in words[c]]
    links = _links_among(words, without_snr) or _links_among(words, received)
    links = [link for link in links if link.kind != "power"] or links
    # Known channels need the links in their order, and a table may have sorted rx10 before rx2.
    return sorted(links, key=lambda k: [int(w) for w in words[k.columns[0]] if w.isdecimal()])


def _links_among(words: list[list[str]], candidates: list[int]) -> list[LinkColumns]:
    def units(column: int) -> tuple[str, ...]:
        named = UNITS & set(words[column])
        return tuple(sorted(named)) or ("dbm",) * bool(_IN_DBM & set(words[column]))

    stems: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for column in candidates:
        passed_over = _OF_A_READING | {"angle"} if _is_phase(words[column]) else _OF_A_READING
        stems[tuple(word for word in words[column] if word not in passed_over)].append(column)
    levels = [c for c in candidates if {*DECIBELS, *MILLIWATTS, *_MAGNITUDES} & set(words[c])]
    every_phase = [column for column in candidates if _is_phase(words[column])]
    all_paired = len(every_phase) == len(levels)
    if all_paired and len(levels) == 1 and stems.get(()) == every_phase != levels:
        del stems[()]  # a lone phase belongs to the lone level, as in S21 (dB), Phase (deg)
        next(own for own in stems.values() if levels[0] in own).extend(every_phase)
    found = []
    for stem, columns in stems.items():
        parts = {word: column for column in columns for word in _PARTS & set(words[column])}
        powers = [c for c in columns if set(units(c)) - set(ANGLES)]
        sizes = powers + [c for c in columns if _MAGNITUDES & set(words[c]) and c not in powers]
        phases = [c for c in columns if _is_phase(words[c]) and set(units(c)) & set(ANGLES)]
        # Beside a column for each element's phase, a number may be an element's or a link's.
        of_a_link = not any(map(str.isdecimal, stem)) or stem[:-1] or len(stems) < _LEAST_ELEMENTS
        if pair := complex_pair(parts):
            found.append(("parts", [parts[word] for word in pair]))
        elif len(sizes) == len(phases) == 1 and (of_a_link or all_paired):
            found.append(("polar", sizes + phases))
        elif powers:
            found += [("power", [column]) for column in powers]
        elif stem[:1] == ("response",):
            found += [("complex", [column]) for column in columns]
    return [
        LinkColumns(kind, tuple(own), tuple(map(units, own)), _labels(words[own[0]]))
        for kind, own in found
    ]


def _labels(words: list[str]) -> dict[str, str]:
    return {
        _KINDS[word]: following
        for word, following in zip(words, words[1:], strict=False)
        if word in _KINDS and following.isdecimal()
    }
