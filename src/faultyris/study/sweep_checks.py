"""The checks of a study's sweeps, and of its other lists of points."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from faultyris.errors import InputError
from faultyris.scenario.schema import Scenario
from faultyris.scenario.settings import Key, Settings
from faultyris.scenario.validation import leaf_keys, located, suggestion
from faultyris.study.points import changed, label_of, sweep_points
from faultyris.study.schema import MAX_POINTS, Study, SweepConfig
from faultyris.study.stages import QUANTITIES

logger = logging.getLogger(__name__)


def refusal(settings: Settings, key: Key, message: str) -> InputError:
    """An error that names a key of the config, and the line that set it."""
    return located(settings, key, f"{'.'.join(key)}: {message}")


def require_distinct(settings: Settings, key: Key, values: Sequence[Any]) -> None:
    for index, value in enumerate(values):
        if value in values[:index]:
            raise refusal(settings, key, f"{value} is repeated; keep one")


def check_sweeps(study: Study, settings: Settings, own: Settings) -> None:
    """Raise InputError for a bad point of the user's, and drop any of ours that cannot apply.

    Args:
        study: its lists are changed in place, and their paths made absolute.
        settings: all that it was made from.
        own: those of them that the user gave.
    """
    sweeps = {name: sweep for name, sweep in study.sweeps.items() if sweep is not None}
    metrics = [name for name, entry in study.custom_metrics.items() if entry]
    for name, sweep in sweeps.items():
        _check_keys(sweep, settings, ("sweeps", name))
        _check_lists(sweep, settings, ("sweeps", name))
        _locate_files(sweep, settings, ("sweeps", name))
        for field, quantity in (("quantity", sweep.quantity), ("x", sweep.x)):
            if quantity is not None and quantity not in (known := [*QUANTITIES, *metrics]):
                message = f"'{quantity}' cannot be drawn; {suggestion(quantity, known)}"
                raise refusal(settings, ("sweeps", name, field), message)

    for place, values, make_point in _lists(study, sweeps):
        require_distinct(settings, place, values)
        refused = [(value, why) for value in values if (why := _why_not(make_point, value))]
        if not refused:
            continue
        why, entry = refused[0][1], sweeps.get(place[1]) if place[0] == "sweeps" else None
        if place in own.values or (entry and (entry.set or entry.by or entry.x_values)):
            raise refusal(settings, _blamed(place, entry, why), why)
        left_out = [value for value, _ in refused]
        shown = ", ".join(map(label_of, left_out))
        logger.warning("%s: leaving out %s: %s", ".".join(place), shown, why)
        values[:] = [value for value in values if value not in left_out]

    drawable = [name for name, sweep in sweeps.items() if sweep.values]
    for name, figure in study.custom_figures.items():
        if figure and figure.sweep not in drawable:
            message = f"there is no sweep '{figure.sweep}'; {suggestion(figure.sweep, drawable)}"
            raise refusal(settings, ("custom_figures", name, "sweep"), message)


def _check_keys(sweep: SweepConfig, settings: Settings, place: Key) -> None:
    """Each is a key of the scenario, and is given in only one role."""
    known = list(leaf_keys(Scenario))
    roles: dict[str, Key] = {}
    named: list[tuple[Key, str]] = [(("key",), key) for key in sweep.keys]
    named += [(("by", "key"), sweep.by.key)] if sweep.by else []
    named += [(("set",), key) for key in sweep.fixed]
    for role, key in named:
        if key not in known:
            message = f"'{key}' is not a scenario key; {suggestion(key, known)}"
            raise refusal(settings, (*place, *role), message)
        if key in roles:
            message = f"{key} is already under {'.'.join(roles[key])}; give it once"
            raise refusal(settings, (*place, *role), message)
        roles[key] = role


def _check_lists(sweep: SweepConfig, settings: Settings, place: Key) -> None:
    for row in sweep.values if isinstance(sweep.key, list) else ():
        if not isinstance(row, list) or len(row) != len(sweep.keys):
            message = f"each row must be a list of [{', '.join(sweep.keys)}], not {label_of(row)}"
            raise refusal(settings, (*place, "values"), message)
    if sweep.x_values is not None:
        require_distinct(settings, (*place, "x_values"), sweep.x_values)
        if len(sweep.x_values) != len(sweep.values):
            message = f"has {len(sweep.x_values)} numbers for {len(sweep.values)} values"
            raise refusal(settings, (*place, "x_values"), f"{message}; give one for each")
    if sweep.by:
        require_distinct(settings, (*place, "by", "values"), sweep.by.values)
        if (count := len(sweep.by.values) * len(sweep.values)) > MAX_POINTS:
            message = f"makes {count} points, and a sweep takes at most {MAX_POINTS}"
            raise refusal(settings, (*place, "by", "values"), message)
    if sweep.x == sweep.quantity:
        raise refusal(settings, (*place, "x"), f"'{sweep.x}' is the quantity too; choose another")


def _locate_files(sweep: SweepConfig, settings: Settings, place: Key) -> None:
    """A file among the values is relative to the file that names it, as every path is."""

    def absolute(key: str, value: Any, *field: str) -> Any:
        if not key.endswith(("file", "calibration")) or not isinstance(value, str):
            return value
        origin = settings.origins[(*place, *field)].rpartition(", line ")[0]
        return str(Path(origin).parent.absolute() / value)

    for index, row in enumerate(sweep.rows):
        row = [absolute(key, value, "values") for key, value in zip(sweep.keys, row, strict=True)]
        sweep.values[index] = row if isinstance(sweep.key, list) else row[0]
    if by := sweep.by:
        by.values[:] = [absolute(by.key, value, "by", "values") for value in by.values]


def _lists(
    study: Study, sweeps: dict[str, SweepConfig]
) -> Iterator[tuple[Key, list[Any], Callable[[Any], object]]]:
    """Each list of points: its place in the config, its values, and what makes a point of one."""

    def in_sweep(sweep: SweepConfig, value: Any) -> object:
        alone = sweep.model_copy(update={"values": [value], "x_values": None})
        return sweep_points(study.scenario, alone, source="")

    def along(key: str, value: Any) -> object:
        return changed(study.scenario, {key: value})

    for name, sweep in sweeps.items():
        yield ("sweeps", name, "values"), sweep.values, partial(in_sweep, sweep)
    for section, field, key in (
        ("convergence", "fault_counts", "faults.count"),
        ("beams", "fault_counts", "faults.count"),
        ("beams", "columns", "ris.columns"),
        ("beams", "patterns", "faults.pattern"),
        ("extensions", "fault_counts", "faults.count"),
        ("extensions", "phase_bits", "evaluation.phase_bits"),
        ("extensions", "sinr_thresholds_db", "users.sinr_threshold_db"),
        ("extensions", "pattern_counts", "sensing.patterns"),
    ):
        yield (section, field), getattr(getattr(study, section), field), partial(along, key)


def _why_not(make_point: Callable[[Any], object], value: Any) -> str | None:
    try:
        make_point(value)
    except InputError as error:
        return str(error)
    return None


def _blamed(place: Key, sweep: SweepConfig | None, why: str) -> Key:
    """The part of a sweep that gives the key of which `why` speaks."""
    if sweep and sweep.by and sweep.by.key in why:
        return (*place[:2], "by", "values")
    return (*place[:2], "set") if sweep and any(key in why for key in sweep.fixed) else place
