"""The measured states that an element can take, at the carrier. See docs/files.md."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.states import States, even_states
from faultyris.readers.formats.touchstone import is_touchstone, read_touchstone, touchstone_files
from faultyris.readers.rows import cleaned, listed
from faultyris.readers.state_sweep import FrequencySweep, at_carrier, in_polar
from faultyris.readers.state_table import read_state_table
from faultyris.readers.table_file import TABLE_SUFFIXES
from faultyris.scenario.schema import Scenario
from faultyris.scenario.text import MAX_TEXT_BYTES, require_file


@dataclass(frozen=True, eq=False)
class StatesFile:
    states: States  #: in the file's order, at the carrier
    warnings: list[str]  #: each begins with the file's name


def states_of(scenario: Scenario) -> States:
    """Those of `ris.states_file` or `ris.bits`; none if the phases are continuous."""
    return even_states(scenario.ris) if scenario.ris.states_file is None else read_states(scenario)


def states_warnings(scenario: Scenario) -> list[str]:
    """Those about `ris.states_file`, if there is one."""
    return [] if scenario.ris.states_file is None else list(read_states_file(scenario).warnings)


def read_states(scenario: Scenario) -> States:
    """The states of `read_states_file`."""
    return read_states_file(scenario).states


def read_states_file(scenario: Scenario) -> StatesFile:
    """The table, or the folder of Touchstone files, that `ris.states_file` names.

    Its phases are reflection phases, so each state's entry of v is the conjugate of its row.

    Raises:
        InputError: naming the file, the line and the cause.
    """
    assert scenario.ris.states_file is not None
    path, carrier = Path(scenario.ris.states_file), scenario.channel.carrier_ghz
    if path.is_dir():
        sweeps, warnings = _from_touchstone(path)
    else:
        _require_table(path)
        sweeps, warnings = read_state_table(path, carrier)
    polar = [at_carrier(label, sweep, carrier, warnings) for label, sweep in sweeps.items()]
    amplitudes, phases = np.array(polar).T
    states = States.reflecting(amplitudes, phases, np.array(list(sweeps)))
    if len(np.unique(states.values.round(9))) < 2:
        raise InputError(f"{path}: needs at least two states that differ, to steer with")
    return StatesFile(states, warnings)


def _from_touchstone(folder: Path) -> tuple[dict[str, FrequencySweep], list[str]]:
    """Each file is a state, and gives it its name."""
    sweeps: dict[str, FrequencySweep] = {}
    several_ports = []
    for path in touchstone_files(folder):
        hertz, parameters = read_touchstone(path)
        label = cleaned(path.stem)
        if label in sweeps:
            raise InputError(f"{path}: is a second file for the state {label}; keep one")
        sweeps[label] = _sweep(str(path), hertz, parameters[:, 0, 0])
        several_ports += [path.name] * (parameters.shape[1] > 1)
    if not sweeps:
        raise InputError(
            f"{folder}: is a folder with no Touchstone file (.s1p); ris.states_file names a table, "
            "or a folder with one such file for each state"
        )
    warning = (
        f"{folder}: S11 is taken as the reflection, of the ports in {listed(several_ports, 4)}"
    )
    return sweeps, [warning] * bool(several_ports)


def _sweep(where: str, hertz: Array, reflections: Array) -> FrequencySweep:
    return FrequencySweep(
        where, (hertz / 1e9).tolist(), lambda index: in_polar(where, reflections[index])
    )


def _require_table(path: Path) -> None:
    if is_touchstone(path):
        raise InputError(
            f"{path}: is one state; set ris.states_file to a folder with such a file for each state"
        )
    if path.suffix.lower() not in TABLE_SUFFIXES:
        require_file(path, MAX_TEXT_BYTES)
        raise InputError(
            f"{path}: unknown kind of table for ris.states_file; use .csv, .xlsx, or a folder of "
            "Touchstone files"
        )
