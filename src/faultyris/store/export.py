"""A design for hardware and other tools: a table as CSV, or everything as a MATLAB file.

docs/hardware.md gives the conventions.
"""

import csv
import re
from pathlib import Path

import numpy as np
from scipy.io import savemat

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.communication import RELATIVE_TOLERANCE
from faultyris.model.element_order import in_file_order
from faultyris.model.states import nearest_state
from faultyris.model.system import Design, System
from faultyris.scenario.schema import Scenario
from faultyris.store.atomic import atomic_path
from faultyris.store.tables import cell

SUFFIXES = (".csv", ".mat")
_DECIMALS = 10  # of a phase to set, so that a state reads 90 and 0, not 89.999… and 359.999…
_WHOLE_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}")  # but not 01, whose zero a number would lose


def export_phases(path: Path, scenario: Scenario, system: System, design: Design) -> None:
    """Write the design as .csv or .mat, by the suffix of `path`.

    Raises:
        InputError: for any other suffix.
    """
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: phases are exported as .csv or .mat")
    shape = (*design.surface.shape[:-1], scenario.ris.rows, scenario.ris.columns)
    grids = {name: values.reshape(shape) for name, values in _columns(system, design).items()}
    with atomic_path(path) as temporary:
        if path.suffix.lower() == ".mat":
            _write_mat(temporary, grids, scenario, system, design)
        else:
            _write_csv(temporary, grids, scenario.faults.first_index)


def state_indices(system: System, design: Design) -> Array:
    """Which state each element is on, shaped like `design.surface`; −1 if it is on none.

    A faulty element is on none. But on a calibration every element has states of its own, and a
    faulty one gets the nearest.
    """
    surface = design.surface
    if system.element_states.size:
        distances = np.abs(surface[..., None] - system.element_states)
        on_one = distances.min(axis=-1) <= RELATIVE_TOLERANCE
        return np.where(on_one | system.faulty, distances.argmin(axis=-1), -1)
    nearest = nearest_state(system.states, surface.ravel()).reshape(surface.shape)
    on_one = np.abs(surface - system.states[nearest]) <= RELATIVE_TOLERANCE
    return np.where(on_one & system.working, nearest, -1)


def _columns(system: System, design: Design) -> dict[str, Array]:
    phases = np.degrees(np.angle(design.surface))
    columns = {
        "amplitude": np.abs(design.surface),
        "phase_deg": phases % 360,
        "faulty": np.broadcast_to(system.faulty, phases.shape),
        # The surface applies Θ = diag(v)ᴴ.
        "reflection_phase_deg": np.round(-phases % 360, _DECIMALS) % 360,
    }
    if system.state_labels.size:
        indices = state_indices(system, design)
        columns["state"] = np.where(indices < 0, "", system.state_labels[indices])
    return columns


def _write_csv(path: Path, grids: dict[str, Array], first_index: int) -> None:
    amplitudes = np.strings.mod("%.15g", grids["amplitude"])
    cells = grids | {"amplitude": amplitudes, "faulty": grids["faulty"].astype(int)}
    if "state" in grids:
        cells["state"] = np.vectorize(cell, otypes=[object])(grids["state"])
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*("pattern", "row", "column")[-amplitudes.ndim :], *cells])
        for at in np.ndindex(amplitudes.shape):
            writer.writerow([*np.add(at, first_index), *(grid[at] for grid in cells.values())])


def _write_mat(
    path: Path, grids: dict[str, Array], scenario: Scenario, system: System, design: Design
) -> None:
    file_order = in_file_order(np.arange(system.elements), scenario)
    arrays = grids | {
        "faulty": system.faulty.reshape(scenario.ris.rows, scenario.ris.columns),
        "v": design.surface[..., file_order],
        "v_assumed": design.assumed_surface[..., file_order],
        "W": design.beamformers,
        "Rs": design.sensing_covariance,
        "fault_aware": np.array(design.fault_aware),
    }
    if "state" in grids and all(map(_WHOLE_NUMBER.fullmatch, system.state_labels)):
        arrays["state"] = np.where(grids["state"] == "", "nan", grids["state"]).astype(float)
    elif "state" in grids:
        arrays["state"] = grids["state"].astype(object)  # a cell of text
    savemat(path, arrays, oned_as="column", appendmat=False)
