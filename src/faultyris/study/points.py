"""Scenarios that differ from a study's own in a few keys."""

from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import PurePath
from typing import Any

from faultyris.errors import InputError
from faultyris.readers.scenario_file import with_files_checked
from faultyris.scenario.schema import Scenario
from faultyris.scenario.varying import varied
from faultyris.study.requests import Point
from faultyris.study.schema import Study

#: Scenario keys that a user's file settles, so that varying them would change nothing.
FIXED_BY_FILE = {
    "faults": ("faults.count", "faults.pattern", "ris.rows", "ris.columns"),
    "channel": (
        *("ris.rows", "ris.columns", "bs.antennas", "bs.spacing_wavelengths", "users.count"),
        *("users.radius_m", "channel.reference_gain_db"),
        *("channel.bs_ris_exponent", "channel.ris_user_exponent"),
        *("channel.bs_ris_k_factor", "channel.ris_user_k_factor", "channel.bs_ris_paths"),
    ),
}


def changed(base: Scenario, changes: Mapping[str, Any], source: str = "") -> Scenario:
    """A checked copy of `base`, with some dotted keys changed.

    Raises InputError, starting with `source`, for a bad key or value, and for a key that one of
    the scenario's files settles.
    """
    scenario = varied(base, changes, source)
    for section, fixed in FIXED_BY_FILE.items():
        for key in changes:
            if key in fixed and getattr(scenario, section).file is not None:
                raise InputError(f"{source}{': ' * bool(source)}{section}.file fixes {key}")
    read_differently = any(key.startswith(("faults.", "channel.", "ris.")) for key in changes)
    return with_files_checked(scenario) if read_differently else scenario


def points_along(base: Scenario, key: str, values: Iterable[Any]) -> list[Point]:
    """One point for each value: numbers in rising order, anything else in the order given."""
    values = list(values)
    if all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        return [Point(f"{v:g}", v, changed(base, {key: v}, key)) for v in sorted(values)]
    labels = [label_of(value) for value in values]
    names = [PurePath(label).name for label in labels]
    if key.endswith("file") and len(set(names)) == len(names):
        labels = names
    pairs = zip(labels, values, strict=True)
    return [Point(label, None, changed(base, {key: value}, key)) for label, value in pairs]


def label_of(value: Any) -> str:
    """A key's value as one would type it in a config."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(label_of, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"{value:g}" if isinstance(value, float) else str(value)


def fault_points(base: Scenario, counts: Iterable[int]) -> list[Point]:
    """Along `faults.count`; with no counts, as with a fault map, just the scenario itself."""
    own = Point(str(base.faults.count), base.faults.count, base)
    return points_along(base, "faults.count", counts) or [own]


def size_points(study: Study) -> list[Point]:
    """The beams that the paper compares: for several F, then for several R."""
    base, beams = study.scenario, study.beams
    scenarios = [changed(base, {"faults.count": count}) for count in beams.fault_counts]
    scenarios += [changed(base, {"ris.columns": columns}) for columns in beams.columns]
    return [
        Point(f"F = {each.faults.count}, R = {each.ris.elements}", None, each)
        for each in dict.fromkeys(scenarios or [base])
    ]


def pattern_points(study: Study) -> list[Point]:
    """The paper's patterns of faults; with a fault map, just the scenario itself."""
    base = study.scenario
    return points_along(base, "faults.pattern", study.beams.patterns) or [Point("", None, base)]


def extension_scenario(study: Study) -> Scenario:
    """The study's scenario with the T of the figures that go past the paper."""
    return changed(study.scenario, {"sensing.snapshots": study.extensions.snapshots})
