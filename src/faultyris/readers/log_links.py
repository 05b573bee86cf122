"""A log with a row for each link: which of its rows make up one reading."""

from collections import Counter, defaultdict

import numpy as np

from faultyris.arrays import Array
from faultyris.readers.log import BadReadings
from faultyris.readers.log_columns import COORDINATES
from faultyris.readers.log_patterns import Commands
from faultyris.readers.rows import Row

#: A link with fewer rows than this share of the fullest one's is a slip in a key, and no link.
_STRAY_LINK = 0.1


def rows_by_link(
    header: Row, body: list[Row], keys: dict[int, str], commands: Commands, bad: BadReadings
) -> Array:
    """The indices of the rows that are kept, (reading, link), both in the file's order.

    If no pattern was measured on two links, each row is a reading by itself.

    Args:
        header: With the headings.
        body: The rows under it.
        keys: The columns that may say which link a row belongs to.
        commands: The rows' patterns.
        bad: The rows to leave out. It gains those of a pattern that some link lacks.
    """
    kept = bad.others()
    # Beside a position's name, its coordinates need stand in only one of its rows.
    described = COORDINATES if "position" in keys.values() else ()
    varying = [
        column
        for column, kind in keys.items()
        if kind not in described and len({body[row].cells[column] for row in kept}) > 1
    ]
    pattern = commands.identities() if varying else []
    link = {row: tuple(body[row].cells[column] for column in varying) for row in kept}
    if not varying or len({(pattern[r], link[r]) for r in kept}) == len({pattern[r] for r in kept}):
        return np.array(kept)[:, None]

    def named(key: tuple[str, ...]) -> str:
        pairs = zip(varying, key, strict=True)
        return ", ".join(f"{header.cells[c]} {cell}" for c, cell in pairs if cell) or "no link"

    sizes = Counter(link.values())
    links = [key for key, size in sizes.items() if size >= _STRAY_LINK * max(sizes.values())]
    stray = sizes.keys() - links
    bad.add(
        {r: f"names {named(link[r])}, as hardly any row does" for r in kept if link[r] in stray}
    )

    readings: dict[tuple[int, int], dict[tuple[str, ...], int]] = defaultdict(dict)
    repeats: Counter[tuple[int, tuple[str, ...]]] = Counter()
    for row in bad.others():
        repeats[pattern[row], link[row]] += 1
        readings[pattern[row], repeats[pattern[row], link[row]]][link[row]] = row
    complete = []
    for rows in readings.values():
        if len(rows) == len(links):
            complete.append([rows[key] for key in links])
        else:
            lacking = named(next(key for key in links if key not in rows))
            cause = f"{lacking} has no reading of this pattern, and every link needs the same ones"
            bad.add(dict.fromkeys(rows.values(), cause))
    bad.others()  # which refuses if there are too many
    return np.array(sorted(complete))


def key_labels(body: list[Row], rows: Array, keys: dict[int, str]) -> dict[str, str]:
    """The position, user, antenna and coordinates on which these rows agree."""
    labels = {}
    for column, kind in keys.items():
        cells = {body[row].cells[column] for row in rows.tolist()} - {""}
        if kind and len(cells) == 1:
            labels[kind] = cells.pop()
    return labels
