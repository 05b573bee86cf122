"""What a laboratory's log holds, and the record of the readings that are left out."""

from dataclasses import dataclass, field
from pathlib import Path

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers.rows import listed

#: If more of the readings than this are bad, the whole file has probably been misunderstood.
MOST_LEFT_OUT = 1 / 3
#: A link that lacks more of its readings than this is left out, in place of those readings.
_SILENT_LINK = 0.9
_CAUSES_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Log:
    """Patterns, and what was read under each, in the file's order.

    Attributes:
        patterns: The commanded reflections, (reading, element), in the file's order of elements.
        readings: (reading, link): complex, or real for powers in dBm.
        states: In words, how the patterns were read.
        lines: Where each reading stands in the file, such as "line 17".
        links: For each link, whichever of its "position", "user", "antenna" and coordinates ("x_m",
            "y_m", "z_m") the file gives.
        shape: The surface's rows and columns, if the file shows them.
        warnings: Each begins with the file's name.
    """

    patterns: Array
    readings: Array
    states: str
    lines: list[str]
    links: list[dict[str, str]]
    shape: tuple[int, ...] | None = None
    warnings: list[str] = field(default_factory=list)


class BadReadings:
    """The readings of a log that cannot be used, each with the first cause that was found.

    Args:
        path: The file.
        places: Where each of its readings stands: the file, a comma and the line.
    """

    def __init__(self, path: Path, places: list[str]) -> None:
        self._path, self._places = path, places
        self._causes: dict[int, str] = {}
        self._silent_links: list[str] = []

    def add(self, causes: dict[int, str]) -> None:
        """Leave out these readings, given by their indices."""
        for reading, cause in causes.items():
            self._causes.setdefault(reading, cause)

    def add_by_link(self, links: list[tuple[str, dict[int, str]]]) -> list[int]:
        """Leave out each reading that is bad on a link, or else a link that is nearly always bad.

        Args:
            links: The name of each, and its bad readings.

        Returns:
            The indices of the links that are kept.
        """
        silent = [len(causes) > _SILENT_LINK * len(self._places) for _, causes in links]
        if 2 * sum(silent) > len(links):
            silent = [False] * len(links)
        for (name, causes), is_silent in zip(links, silent, strict=True):
            if is_silent:
                self._silent_links.append(name)
            else:
                self.add(causes)
        return [link for link, is_silent in enumerate(silent) if not is_silent]

    def others(self) -> list[int]:
        """The indices of the readings that are kept.

        Raises:
            InputError: if too many are bad.
        """
        total, lost = len(self._places), len(self._causes)
        if lost > MOST_LEFT_OUT * total:
            reading, cause = next(iter(self._causes.items()))
            raise InputError(
                f"{self._places[reading]}: {cause}. In all, {lost} of {total} readings cannot be "
                "used, which is too many to leave out"
            )
        return [reading for reading in range(total) if reading not in self._causes]

    def warnings(self) -> list[str]:
        """They name every line, and the first few causes."""
        found = []
        if self._silent_links:
            links = listed(self._silent_links)
            found.append(f"{self._path}: left out, with hardly any readings: {links}")
        lines: list[str] = []
        shown: set[str] = set()
        for reading, cause in self._causes.items():
            line = self._places[reading].rpartition(", ")[2]
            explained = cause not in shown and len(shown) < _CAUSES_SHOWN
            shown.add(cause)
            lines.append(f"{line} ({cause})" if explained else line)
        if lines:
            share = f"{len(lines)} of {len(self._places)} readings"
            found.append(f"{self._path}: left out {share}: {listed(lines)}")
        return found
