"""A log in a file of arrays: one of patterns, and one or two of readings."""

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.readers import log_patterns
from faultyris.readers.array_file import ArrayFile, describe, field_name, squeezed
from faultyris.readers.log import BadReadings, Log
from faultyris.readers.log_columns import COORDINATES, PATTERN_NAMES
from faultyris.readers.log_values import MILLIWATTS, in_dbm, is_measured, why_not_measured
from faultyris.scenario.schema import Scenario

_POWERS = ("power_dbm", "power_db", "rssi", "rssi_dbm", "RSSI", "rsrp", "power_mw", "power_w")
_RESPONSES = (
    *("response", "responses", "S21", "s21", "csi", "CSI"),
    *("effective_channels", "user_rows"),
)
#: Taken only if the file has none of the above.
_FALLBACKS = ("reference", "snr_db", "SNR_dB")
#: A calibration's readings, with what the axis before their antennas counts.
_CALIBRATION = {"reference": "position", "users": "user"}
_PHASES = "phase_deg"


def log_from_arrays(
    file: ArrayFile,
    scenario: Scenario,
    patterns: str | None,
    power_dbm: str | None,
    response: str | None,
) -> Log:
    """The log. The last three arguments name variables, where the user has chosen them."""
    wanted = [patterns] if patterns else [*PATTERN_NAMES, _PHASES]
    if (name := file.find(wanted, "name one with --patterns")) is None:
        raise file.lacks(wanted[:1], "; name the patterns with --patterns")
    readings = _readings(file, power_dbm, response)
    strings, shape = file.text(name), None
    if strings is None:
        values = np.squeeze(file.load(name, finite=False))
        values = np.moveaxis(values, _axis_of_readings(file, name, values, readings, scenario), 0)
        shape, degrees = values.shape[1:] if values.ndim == 3 else None, field_name(name) == _PHASES
        commands = log_patterns.from_numbers(
            values.reshape(len(values), -1), scenario, degrees=degrees
        )
    else:
        commands = log_patterns.from_strings(strings, scenario)
    lines = [f"reading {index + 1}" for index in range(len(commands.of_row))]
    bad = BadReadings(file.path, [f"{file.path}, {line}" for line in lines])
    bad.add(commands.flaws)
    columns, links, flaws = [], [], []
    for variable, values in readings.items():
        values = _by_reading(file, variable, values, name, len(lines))
        unit = "" if np.iscomplexobj(values) else _unit(variable, chosen=power_dbm is not None)
        links += _links(file, variable, values.shape[1:])
        for link, column in enumerate(values.reshape(len(lines), -1).T, start=1):
            title, measured = f"link {link} of {variable}", is_measured(column, unit)
            causes = {
                row: f"{title} is {column[row]:g}, {why_not_measured(column[row], unit)}"
                for row in np.flatnonzero(~measured).tolist()
            }
            flaws.append((title, causes))
            columns.append(in_dbm(np.where(measured, column, np.nan), unit) if unit else column)
    live, kept = bad.add_by_link(flaws), bad.others()
    return Log(
        patterns=commands.of_rows(kept),
        readings=np.column_stack(columns)[np.ix_(kept, live)],
        states=commands.how,
        lines=[lines[row] for row in kept],
        links=[links[link] for link in live],
        shape=shape,
        warnings=bad.warnings() + file.unused_warning(file.unused()),
    )


def _readings(file: ArrayFile, power_dbm: str | None, response: str | None) -> dict[str, Array]:
    """By their variables' names: complex, or real for powers."""
    chosen = power_dbm or response
    advice = "name the readings with --power-dbm or --response"
    name = file.find([chosen] if chosen else [*_POWERS, *_RESPONSES], advice)
    if name is None and not chosen:
        name = file.find(_FALLBACKS, advice)
    if name is None:
        raise file.lacks([chosen] if chosen else ["power_dbm", "response"], f"; {advice}")
    coherent = bool(response) if chosen else field_name(name) in (*_RESPONSES, *_CALIBRATION)
    users = file.find(["users"]) if field_name(name) == "reference" else None
    found = {}
    for each in [name, users] if users and file.lengths(users) else [name]:
        values = file.load(each, finite=False)
        if coherent != np.iscomplexobj(values):
            real = "real; if it is in dB, name it with --power-dbm"
            cause = real if coherent else "complex; name it with --response"
            raise InputError(f"{file.path}: {each}: is {cause}")
        found[each] = values.astype(complex if coherent else float)
    return found


def _unit(name: str, *, chosen: bool) -> str:
    ending = field_name(name).rpartition("_")[2]
    return ending if ending in MILLIWATTS and not chosen else "dbm"


def _axis_of_readings(
    file: ArrayFile, name: str, patterns: Array, readings: dict[str, Array], scenario: Scenario
) -> int:
    """Whether the first or the last axis of the patterns counts the readings."""
    if patterns.ndim not in (2, 3):
        raise InputError(
            f"{file.path}: {name}: is {describe(patterns.shape)}; it must be readings × elements, "
            "readings × rows × columns, or a string for each reading"
        )
    lengths = file.lengths(next(iter(readings))) or (1,)
    pairs = [(0, 0), (-1, -1), (0, -1), (-1, 0)]
    axes = [own for own, other in pairs if patterns.shape[own] == lengths[other]]

    def likelihood(axis: int) -> tuple[bool, int]:
        """The number of links may equal that of the elements, or of the surface's rows."""
        length = patterns.shape[axis]
        return patterns.size == length * scenario.ris.elements, length * (patterns.ndim == 3)

    return max(axes, key=likelihood, default=0)


def _by_reading(file: ArrayFile, name: str, values: Array, patterns: str, count: int) -> Array:
    """With the axis of readings first. Only a calibration's keep their axes of length 1."""
    if values.ndim > 3 or field_name(name) not in _CALIBRATION:
        values = np.atleast_1d(np.squeeze(values))
    if count not in (values.shape[0], values.shape[-1]):
        raise InputError(
            f"{file.path}: {patterns}: is {describe(file.lengths(patterns) or (count,))}, and "
            f"{name} is {describe(values.shape)}; the first axis of each counts the readings"
        )
    return values if len(values) == count else np.moveaxis(values, -1, 0)


def _links(file: ArrayFile, name: str, shape: tuple[int, ...]) -> list[dict[str, str]]:
    """What is known of each link, from the shape of one reading."""
    if field_name(name) not in _CALIBRATION or len(shape) > 2:
        return [{} for _ in np.ndindex(shape)]
    kind, (count, antennas) = _CALIBRATION[field_name(name)], (1, 1, *shape)[-2:]
    receivers = [{kind: str(number)} for number in range(1, count + 1)]
    if kind == "position" and (positions := file.find(["positions_m"])):
        if file.lengths(positions) != squeezed((count, 3)):
            raise InputError(
                f"{file.path}: {positions}: is {describe(file.lengths(positions))}; it must be "
                f"{count} × 3, with x, y and z for each position in {name}"
            )
        for receiver, place in zip(receivers, file.load(positions).reshape(count, 3), strict=True):
            receiver.update(zip(COORDINATES, map(str, place), strict=True))
    return [each | {"antenna": str(n)} for each in receivers for n in range(1, antennas + 1)]
