"""Scenarios that differ from a study's own in a few keys."""

from collections.abc import Iterable, Mapping
from itertools import product
from numbers import Real
from operator import itemgetter
from pathlib import PurePath
from typing import Any

from faultyris.errors import InputError
from faultyris.readers.scenario_file import with_files_checked
from faultyris.scenario.schema import Scenario
from faultyris.scenario.varying import varied
from faultyris.study.requests import Point
from faultyris.study.schema import Study, SweepConfig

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
    if "faults.count" in changes and not scenario.counts_faults:
        cause = "channel.calibration" if scenario.channel.calibration else "faults.probability"
        raise InputError(f"{source}{': ' * bool(source)}{cause} takes the place of faults.count")
    read_differently = any(key.startswith(("faults.", "channel.", "ris.")) for key in changes)
    return with_files_checked(scenario) if read_differently else scenario


def sweep_points(base: Scenario, sweep: SweepConfig, source: str | None = None) -> list[Point]:
    """Curve by curve. Along each, numbers come in rising order, and anything else as it is given.

    Raises InputError as `changed` does. It starts with `source`, or else with the sweep's keys.
    """
    source = ", ".join(sweep.keys) if source is None else source
    first = [row[0] for row in sweep.rows]
    are_numbers = all(isinstance(value, Real) and not isinstance(value, bool) for value in first)
    places = sweep.x_values or (first if are_numbers and len(sweep.keys) == 1 else None)
    columns = [_labels(key, [row[i] for row in sweep.rows]) for i, key in enumerate(sweep.keys)]
    along = [
        (f"{places[index]:g}", places[index], row) if places else (", ".join(labels), None, row)
        for index, (row, *labels) in enumerate(zip(sweep.rows, *columns, strict=True))
    ]
    if places:
        along.sort(key=itemgetter(1))

    curves: dict[str, dict[str, Any]] = {"": {}}
    if by := sweep.by:
        pairs = zip(_labels(by.key, by.values), by.values, strict=True)
        curves = {f"{by.key} = {label}": {by.key: value} for label, value in pairs}
    points = []
    for (curve, of_curve), (label, place, row) in product(curves.items(), along):
        changes = sweep.fixed | of_curve | dict(zip(sweep.keys, row, strict=True))
        points.append(Point(label, place, changed(base, changes, source), curve))
    return points


def points_along(base: Scenario, key: str, values: Iterable[Any]) -> list[Point]:
    """One point for each value of one key."""
    return sweep_points(base, SweepConfig(key=key, values=list(values)))


def _labels(key: str, values: list[Any]) -> list[str]:
    """Files go by their names alone, if those tell them apart."""
    labels = [label_of(value) for value in values]
    names = [PurePath(label).name for label in labels]
    return names if key.endswith("file") and len(set(names)) == len(set(labels)) else labels


def label_of(value: Any) -> str:
    """A key's value as one would type it in a config."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(label_of, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"{value:g}" if isinstance(value, float) else str(value)


def fault_points(base: Scenario, counts: Iterable[int]) -> list[Point]:
    """Along `faults.count`; with no counts, as with a fault map, just the scenario itself."""
    own = Point(str(_faults_in(base)), _faults_in(base), base)
    return points_along(base, "faults.count", counts) or [own]


def _faults_in(scenario: Scenario) -> int:
    """With `faults.probability`, the expected number."""
    chance = scenario.faults.probability
    return scenario.faults.count if chance is None else round(chance * scenario.ris.elements)


def size_points(study: Study) -> list[Point]:
    """The beams that the paper compares: for several F, then for several R."""
    base, beams = study.scenario, study.beams
    scenarios = [changed(base, {"faults.count": count}) for count in beams.fault_counts]
    scenarios += [changed(base, {"ris.columns": columns}) for columns in beams.columns]
    return [
        Point(f"F = {_faults_in(each)}, R = {each.ris.elements}", None, each)
        for each in dict.fromkeys(scenarios or [base])
    ]


def pattern_points(study: Study) -> list[Point]:
    """The paper's patterns of faults; with a fault map, just the scenario itself."""
    base = study.scenario
    return points_along(base, "faults.pattern", study.beams.patterns) or [Point("", None, base)]


def extension_scenario(study: Study) -> Scenario:
    """The study's scenario with the T of the figures that go past the paper."""
    return changed(study.scenario, {"sensing.snapshots": study.extensions.snapshots})
