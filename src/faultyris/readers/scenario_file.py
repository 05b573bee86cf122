"""A checked scenario, from a file and overrides."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from faultyris.errors import InputError
from faultyris.readers.array_file import ArrayFile, field_name
from faultyris.readers.calibration_file import calibration_warnings, read_calibration
from faultyris.readers.channel_file import read_channel_file
from faultyris.readers.fault_map import FaultMap, read_fault_map
from faultyris.readers.formats.touchstone import touchstone_files
from faultyris.readers.states_file import read_states_file, states_warnings
from faultyris.readers.variable_names import (
    BEAMFORMERS,
    COVARIANCE,
    DESIGN,
    EXPORTED,
    REFLECTION,
    SURFACE,
)
from faultyris.scenario.schema import SURFACE_ONLY, Faults, Scenario
from faultyris.scenario.settings import Settings
from faultyris.scenario.validation import validate
from faultyris.scenario.varying import varied

#: A scenario, the path of its YAML file, a mapping of its keys, or None for the paper's.
ScenarioLike = Scenario | str | PathLike[str] | Mapping[str, Any] | None


def load_scenario(
    path: ScenarioLike = None, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """The paper's scenario, changed by a YAML file and then by keys such as ``"faults.count"``.

    A key may be written with or without the prefix ``scenario.`` that it has in a workflow's
    config. The files that the scenario names are read and checked at once.

    Args:
        path: A scenario file or a workflow's config, whose paths are relative to it. Or a mapping
            like `overrides`, or a `Scenario` to start from. None gives the paper's scenario.
        overrides: Dotted keys or nested mappings. Paths in them are relative to the working folder.

    Returns:
        The checked scenario. Keys that were not set have their values in arXiv:2505.17970.

    Raises:
        InputError: if anything is wrong, in those or in the files that they name.

    Examples:
        >>> import faultyris
        >>> scenario = faultyris.load_scenario({"faults.count": 20, "users": {"count": 2}})
        >>> scenario.faults.count, scenario.users.count, scenario.ris.elements
        (20, 2, 150)
        >>> faultyris.load_scenario(scenario, {"bs.power_dbm": 30}).faults.count
        20
    """
    if not isinstance(overrides, Mapping | None):
        raise InputError(
            f"overrides: must be a mapping, such as {{'faults.count': 20}}, not {overrides!r}"
        )
    changes = unprefixed(Settings.from_mapping(overrides or {}, "overrides"))
    return scenario_from(settings_of(path) | changes)


def as_scenario(scenario: ScenarioLike) -> Scenario:
    """A `Scenario` as it is, and anything else through `load_scenario`."""
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def unprefixed(settings: Settings) -> Settings:
    """The same settings, without the `scenario.` that begins their keys in a workflow's config."""
    short = {k: k[1:] if k[0] == "scenario" and len(k) > 1 else k for k in settings.values}
    return Settings(
        {short[key]: value for key, value in settings.values.items()},
        {short[key]: settings.origins[key] for key in settings.values},
    )


def settings_of(source: ScenarioLike) -> Settings:
    """The keys that `source` sets, not yet checked."""
    if isinstance(source, Scenario):
        return Settings.from_mapping(source.model_dump(), "scenario")
    if isinstance(source, Mapping):
        return unprefixed(Settings.from_mapping(source, "scenario"))
    if isinstance(source, str | PathLike | None):
        return file_settings(source)
    raise InputError(
        "scenario: must be a Scenario, the path of a YAML file, or a mapping such as "
        f"{{'faults.count': 20}}, not {type(source).__name__}"
    )


def file_settings(path: str | PathLike[str] | None) -> Settings:
    """From a scenario file, or from the `scenario` section of a workflow's config."""
    settings = Settings() if path is None else Settings.from_file(Path(path))
    if path is not None and not settings.values:
        raise InputError(
            f"{path}: is empty but for comments or headings; set a key, such as 'seed: 0', "
            "or name no file to get the paper's scenario"
        )
    return settings.under("scenario") if settings.under("scenario").values else settings


def scenario_from(settings: Settings) -> Scenario:
    """The scenario that the settings describe, with the files that it names checked."""
    return with_files_checked(validate(Scenario, settings))


def surface_scenario(settings: Settings) -> Scenario:
    """For the steps that measure a surface, and so use neither channels, faults nor the target.

    One file serves before and after them. So the files that it names for those need not exist
    yet, and the defaults of the paper need not fit the surface.
    """
    return validate(Scenario, settings, SURFACE_ONLY)


def intact_scenario(settings: Settings) -> Scenario:
    """For a diagnosis, which takes the scenario's channels and comes before its fault map."""
    intact = {"faults.count": 0, "faults.file": None, "faults.probability": None}
    return scenario_from(settings | Settings.from_mapping(intact, "the diagnosis"))


def with_files_checked(scenario: Scenario) -> Scenario:
    """Read the files that the scenario names. A fault map's count replaces `faults.count`."""
    if scenario.ris.states_file is not None:
        read_states_file(scenario)
    if scenario.channel.file is not None:
        read_channel_file(scenario)
    if scenario.channel.calibration is not None:
        read_calibration(scenario)
    if scenario.faults.file is None:
        return scenario
    count = int(read_fault_map(scenario).mask.sum())
    if count == scenario.faults.count:
        return scenario
    settled = varied(scenario, {"faults.count": count}, scenario.faults.file)
    if scenario.faults.count != Faults().count:
        settled.faults._overruled_count = scenario.faults.count
    return settled


def file_warnings(scenario: Scenario) -> list[str]:
    """Every warning about the files that the scenario names."""
    warnings, files = _read_files(scenario)
    if scenario.channel.calibration is not None:
        warnings += calibration_warnings(scenario)
    for file in {file.path.resolve(): file for file in files}.values():
        used = _used(files, file.path)  # one workspace may give both the channels and the faults
        has_design = file.matching(SURFACE + REFLECTION) and file.matching(BEAMFORMERS + COVARIANCE)
        if has_design:
            used |= {n for n in file.unused() if field_name(n) in DESIGN + EXPORTED}
        warnings += file.unused_warning([name for name in file.unused() if name not in used])
    return warnings


def named_files(scenario: Scenario) -> list[Path]:
    """Every file of the user's that the scenario reads, with those in a folder of states."""
    channel, states = scenario.channel, scenario.ris.states_file
    files = [
        Path(name) for name in (channel.file, channel.calibration, scenario.faults.file) if name
    ]
    if states is None:
        return files
    return files + (touchstone_files(Path(states)) if Path(states).is_dir() else [Path(states)])


def trials_allowed(scenario: Scenario) -> int | None:
    """How many realisations `channel.file` holds, or None if the files suit any trial."""
    count = 1 if scenario.channel.file is None else read_channel_file(scenario).realisations
    return count if count > 1 else None


def variables_used(scenario: Scenario, path: Path) -> set[str]:
    """The variables that the scenario takes from this file. If it names others, none is opened."""
    if path.resolve() not in [named.resolve() for named in named_files(scenario)]:
        return set()
    return _used(_read_files(scenario)[1], path)


def _read_files(scenario: Scenario) -> tuple[list[str], list[ArrayFile]]:
    warnings, files = states_warnings(scenario), []
    if scenario.channel.file is not None:
        channels = read_channel_file(scenario)
        warnings += channels.warnings
        files.append(channels.file)
    if scenario.faults.file is not None:
        faults = read_fault_map(scenario)
        warnings += faults.warnings + _overruled_keys(scenario.faults, faults)
        files += [faults.file] if faults.file else []
    return warnings, files


def _overruled_keys(keys: Faults, fault_map: FaultMap) -> list[str]:
    """Those that only the map's contents show to have no effect."""
    warnings = []
    if keys._overruled_count is not None:
        warnings.append(
            f"faults.count: {keys._overruled_count} has no effect, as faults.file gives the "
            f"faults: {keys.file} has {keys.count}"
        )
    for key in ("kind", "amplitude"):
        if fault_map.values is not None and getattr(keys, key) != getattr(Faults(), key):
            warnings.append(
                f"faults.{key}: {getattr(keys, key)} has no effect, as faults.file gives the "
                f"faults' values: {keys.file} has amplitudes and phases"
            )
    return warnings


def _used(files: list[ArrayFile], path: Path) -> set[str]:
    return {name for file in files if file.path.samefile(path) for name in file.used}
