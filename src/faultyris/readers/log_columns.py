"""What each column of a log holds, by its heading. See docs/bench.md."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from faultyris.readers.formats.complex_parts import complex_pair

PATTERN_NAMES = (
    *("patterns", "pattern", "states", "state", "bits", "bitstring", "bit_string", "codeword"),
    *("configurations", "configuration", "configs", "config", "codebook", "code", "hex"),
)
#: What to add to reach dBm. Only ratios matter, so a level against any other reference will do.
DECIBELS = {"dbm": 0.0, "db": 0.0, "dbfs": 0.0, "dbw": 30.0}
MILLIWATTS = {"w": 1e3, "mw": 1.0, "uw": 1e-3, "μw": 1e-3, "nw": 1e-6}
ANGLES = {"deg": 360.0, "degree": 360.0, "degrees": 360.0, "rad": 6.283185307179586}
_IN_DBM = {"rssi", "rsrp", "rss"}
_MAGNITUDES = {"amplitude", "magnitude", "mag", "abs"}
_PARTS = {"re", "im", "real", "imag", "i", "q"}
_NOT_RECEIVED = {"tx", "transmit", "transmitted", "noise", "snr"}
_OF_A_READING = {*DECIBELS, *MILLIWATTS, *ANGLES, *_MAGNITUDES, *_PARTS, "phase", "power", "in"}
_LINK_WORDS = {"link", "position", "antenna", "receiver", "rx", "user", "subcarrier"}
_LINK_WORDS |= {"frequency", "freq", "angle"}
_BOOKKEEPING = re.compile(
    r"(reading|index|number|no|n|id|time|timestamp|date|notes?|comments?|remarks?|unnamed)( .*)?"
)
_NUMBERED = re.compile(r"(?:([a-z ]+) )?(\d+)( deg)?")
_PLACED = re.compile(r"r(?:ow)? (\d+) c(?:ol|olumn)? (\d+)")
_LEAST_ELEMENTS = 4


@dataclass(frozen=True)
class Reading:
    """The columns of one link.

    Attributes:
        kind: "power", "complex" for a+bj in one cell, "parts" or "polar".
        columns: One, or the real and imaginary parts, or the magnitude and the phase.
        units: For each column, those that its heading names.
    """

    kind: str
    columns: tuple[int, ...]
    units: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Columns:
    """A header, understood. Each list holds indices of columns.

    Attributes:
        strings: Those that may hold whole patterns.
        elements: Those for one element each, by the numbers in their headings.
        numbers: Those numbers: one, or a row and a column.
        degrees: The elements' columns hold phases.
        readings: The complex ones if there are any, and else the powers.
        links: Those that may say which link a row belongs to.
        bookkeeping: Those that nobody expects to be read.
    """

    strings: list[int]
    elements: list[int]
    numbers: list[tuple[int, ...]]
    degrees: bool
    readings: list[Reading]
    links: list[int]
    bookkeeping: list[int]


def words_of(heading: str) -> list[str]:
    """Its runs of letters and of digits, in lower case."""
    spaced = re.sub(r"(?<=[a-ce-z])(?=[A-Z][a-z])", " ", heading)  # RxPower, but not dBm
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower().replace("°", " deg"))


def understand(headings: Sequence[str]) -> Columns:
    """Sort the columns of a header."""
    words = [words_of(heading) for heading in headings]
    names = [" ".join(each) for each in words]
    readings = _readings(words)
    taken = {column for reading in readings for column in reading.columns}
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
        readings=readings,
        links=[column for column in free if _LINK_WORDS & set(words[column])],
        bookkeeping=[c for c in free if _BOOKKEEPING.fullmatch(names[c]) or headings[c] == "#"],
    )


def _readings(words: list[list[str]]) -> list[Reading]:
    def units(column: int) -> tuple[str, ...]:
        named = {*DECIBELS, *MILLIWATTS, *ANGLES} & set(words[column])
        return tuple(sorted(named)) or ("dbm",) * bool(_IN_DBM & set(words[column]))

    stems: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for column, own in enumerate(words):
        if own and ("rx" in own or not _NOT_RECEIVED & set(own)):
            stems[tuple(word for word in own if word not in _OF_A_READING)].append(column)
    found = []
    for stem, columns in stems.items():
        parts = {word: column for column in columns for word in _PARTS & set(words[column])}
        powers = [c for c in columns if set(units(c)) - set(ANGLES)]
        sizes = powers + [c for c in columns if _MAGNITUDES & set(words[c]) and c not in powers]
        phases = [c for c in columns if "phase" in words[c] and set(units(c)) & set(ANGLES)]
        # Beside a column for each element's phase, a number may be an element's or a link's.
        of_a_link = not any(map(str.isdecimal, stem)) or stem[:-1] or len(stems) < _LEAST_ELEMENTS
        if pair := complex_pair(parts):
            found.append(("parts", [parts[word] for word in pair]))
        elif len(sizes) == len(phases) == 1 and (of_a_link or _all_paired(words)):
            found.append(("polar", sizes + phases))
        elif powers:
            found += [("power", [column]) for column in powers]
        elif stem[:1] == ("response",):
            found += [("complex", [column]) for column in columns]
    readings = [Reading(kind, tuple(own), tuple(map(units, own))) for kind, own in found]
    readings = [reading for reading in readings if reading.kind != "power"] or readings
    # Known channels need the links in their order, and a table may have sorted rx10 before rx2.
    return sorted(readings, key=lambda r: [int(w) for w in words[r.columns[0]] if w.isdecimal()])


def _all_paired(words: list[list[str]]) -> bool:
    """Whether there are as many columns of phases as of levels."""
    levels = {*DECIBELS, *MILLIWATTS, *_MAGNITUDES}
    return sum("phase" in own for own in words) == sum(bool(levels & set(own)) for own in words)
