"""The log of a calibration: its links, sorted into the horn's positions and the users."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.log import Log
from faultyris.readers.log_columns import COORDINATES
from faultyris.readers.log_file import Names, read_log
from faultyris.readers.rows import listed, number
from faultyris.scenario.schema import Scenario

_LAYOUTS = (
    "head the columns pos1_ant1_real, pos1_ant1_imag, … and user1_ant1_real, …; or give each link "
    "its own rows, with the columns position, user and antenna; or save the arrays reference and "
    "users"
)


@dataclass(frozen=True, eq=False)
class HornLog:
    """What `faultyris.calibrate` takes, with the readings in the file's order.

    Positions, users and antennas that are numbered are in the order of their numbers, and others
    in the order in which the file first names them.

    Attributes:
        patterns: The commanded reflections, (reading, element).
        reference: From each antenna to the horn, (reading, position, antenna).
        users: The same to each user, (reading, user, antenna), if the log has any.
        positions_m: The horn's places, (position, 3), if the log gives them.
        lines: Where each reading stands in the file.
        states: In words, how the patterns were read.
        shape: The surface's rows and columns, if the file shows them.
        warnings: Each begins with the file's name.
    """

    patterns: Array
    reference: Array
    users: Array | None
    positions_m: Array | None
    lines: list[str]
    states: str
    shape: tuple[int, ...] | None
    warnings: list[str]


def read_horn_log(path: Path, scenario: Scenario, names: Names | None = None) -> HornLog:
    """A log as `read_log` reads it, whose links name their position or user, and their antenna.

    Raises:
        InputError: also if it holds only powers, or does not say which link is which.
    """
    log = read_log(path, scenario, names)
    if not np.iscomplexobj(log.readings):
        raise InputError(f"{path}: holds powers, and a calibration needs phases too; {_LAYOUTS}")
    if not all("antenna" in link for link in log.links):
        raise InputError(f"{path}: does not say which antenna each link is from; {_LAYOUTS}")
    users = {i: link["user"] for i, link in enumerate(log.links) if "user" in link}
    horns = {i: _position(link) for i, link in enumerate(log.links) if i not in users}
    if not horns:
        raise InputError(
            f"{path}: every link names a user, so none is the horn's; in the horn's rows, leave "
            "the user empty"
        )
    reference = _grid(path, log, horns, "position")
    return HornLog(
        patterns=log.patterns,
        reference=log.readings[:, reference],
        users=log.readings[:, _grid(path, log, users, "user")] if users else None,
        positions_m=_places(path, [log.links[link] for link in reference[:, 0]]),
        lines=log.lines,
        states=log.states,
        shape=log.shape,
        warnings=log.warnings,
    )


def _position(link: dict[str, str]) -> str:
    """Its name or, failing that, its coordinates."""
    return link.get("position") or " ".join(link[c] for c in COORDINATES if c in link) or "1"


def _in_order(labels: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(labels))
    numbered = all(number(label) is not None for label in distinct)
    return sorted(distinct, key=lambda label: number(label) or 0) if numbered else distinct


def _grid(path: Path, log: Log, receivers: dict[int, str], kind: str) -> Array:
    """The index of the link from each antenna to each receiver, (receiver, antenna)."""
    found: dict[tuple[str, str], int] = {}
    for link, receiver in receivers.items():
        antenna = log.links[link]["antenna"]
        if found.setdefault((receiver, antenna), link) != link:
            raise InputError(
                f"{path}: has several links from antenna {antenna} to {kind} {receiver}; keep "
                f"those at the carrier, and name each link's {kind}"
            )
    rows = _in_order(list(receivers.values()))
    antennas = _in_order([link["antenna"] for link in log.links])
    for receiver in rows:
        if missing := [antenna for antenna in antennas if (receiver, antenna) not in found]:
            raise InputError(
                f"{path}: {kind} {receiver} has no readings from antenna {listed(missing)}; "
                f"every {kind} needs every antenna"
            )
    return np.array([[found[receiver, antenna] for antenna in antennas] for receiver in rows])


def _places(path: Path, horns: list[dict[str, str]]) -> Array | None:
    if not any(name in horn for horn in horns for name in COORDINATES):
        return None
    places = [[number(horn.get(name, "")) for name in COORDINATES] for horn in horns]
    for horn, place in zip(horns, places, strict=True):
        if None in place:
            raise InputError(
                f"{path}: position {_position(horn)} needs a number under each of "
                f"{listed(COORDINATES)}, the same in all its rows"
            )
    return np.array(places)
