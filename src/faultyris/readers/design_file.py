"""A design made elsewhere. docs/files.md gives the conventions."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.model.element_order import in_reading_order
from faultyris.model.system import System
from faultyris.readers.array_file import ArrayFile, describe, field_name, holds_arrays, opened
from faultyris.readers.axes import by_pattern, is_shaped, layouts, pattern_layout
from faultyris.readers.element_table import PHASES, is_header, read_element_table
from faultyris.readers.formats.variable import Shape
from faultyris.readers.scenario_file import variables_used
from faultyris.readers.system import draw_system
from faultyris.readers.table_file import TABLE_SUFFIXES, read_rows
from faultyris.readers.variable_names import (
    ASSUMED_SURFACE,
    BEAMFORMERS,
    BS_RIS,
    COVARIANCE,
    DIRECT,
    EXPORTED,
    FAULT_AWARE,
    REFLECTION,
    RIS_USER,
    SURFACE,
)
from faultyris.scenario.schema import Scenario
from faultyris.scenario.settings import Settings

AGREEMENT = 1e-5  # relative; single precision keeps 1e-7


@dataclass(frozen=True, eq=False)
class DesignFile:
    """What a file gives, and what its owner should know of how it was read."""

    arguments: dict[str, Any]  #: keywords of `faultyris.evaluate`
    warnings: list[str]  #: each begins with the file's path


def read_design_file(
    path: Path, scenario: Scenario, trial: int = 0, system: System | None = None
) -> DesignFile:
    """The design in an array file, or in a table such as `--phases FILE.csv` writes.

    Args:
        path: The file. A table gives the surface alone, and no transmit signal.
        scenario: Sets the shapes, and the order of the elements.
        trial: The one to be scored. Channels and faults in the file are compared with its own.
        system: The system to be scored, if it is not that trial's.

    Raises:
        InputError: naming the file, the variable and the cause.
    """
    system = system or draw_system(scenario, trial)
    if _is_table(path):
        return _table_design(path, scenario, system)
    file = opened(path, scenario)
    arguments = _as_arguments(_surfaces(file, scenario, system) | _transmit_signal(file, system))
    if name := file.find(FAULT_AWARE):
        flag = file.load(name)
        if flag.size != 1 or flag.item() not in (0, 1):
            raise InputError(f"{path}: {name}: must be a single 0 or 1")
        arguments["fault_aware"] = bool(flag.item())
    return DesignFile(arguments, _warnings(file, scenario, system, arguments))


def stored_scenario(path: Path) -> tuple[Settings, int]:
    """The scenario and the trial that a file of `faultyris design` names; else the defaults."""
    if _is_table(path) or not (file := ArrayFile(path)).is_ours:
        return Settings(), 0
    try:
        settings = Settings.from_mapping(json.loads(file.attributes["scenario"]), str(path))
    except (json.JSONDecodeError, AttributeError):
        raise InputError(
            f"{path}: its attribute 'scenario' is not ours; name a scenario file"
        ) from None
    if file.attributes.get("scheme") == "perfect":  # which was made for the surface without faults
        intact = {"faults.count": 0, "faults.probability": None, "faults.file": None}
        settings |= Settings.from_mapping(intact, str(path))
    return settings, int(file.load("trial"))


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES and not holds_arrays(path)


def _table_design(path: Path, scenario: Scenario, system: System) -> DesignFile:
    rows = read_rows(path, None, "keep the design on a sheet of its own")
    start = next((index for index, row in enumerate(rows) if is_header(row)), None)
    if start is None:
        raise InputError(f"{path}: has no header; a design needs row,column,phase_deg")
    # A calibration measures amplitudes against the typical element's, so some are above 1.
    most_amplitude = math.ceil(np.abs(system.element_states).max(initial=1))
    table = read_element_table(rows[start], rows[start + 1 :], scenario, most_amplitude)
    if not table.has_phases:
        raise InputError(f"{rows[start].where}: a design needs the column {' or '.join(PHASES)}")
    count, grid = len(table.patterns), table.faulty.shape
    if count != system.patterns:
        advice = f"set it to {count}" if "pattern" in table.names else "add a column 'pattern'"
        raise InputError(
            f"{path}: has {count} pattern{'s' * (count != 1)}, and sensing.patterns is "
            f"{system.patterns}; {advice}"
        )
    missing = np.argwhere(~table.listed & ~system.faulty.reshape(grid))
    if len(missing):
        row, column = missing[0, 1:] + scenario.faults.first_index
        of_pattern = f" of pattern {table.patterns[missing[0, 0]]}" * (count > 1)
        raise InputError(
            f"{path}: has no line for row {row}, column {column}{of_pattern}; every working "
            f"element of the {describe(grid)} surface needs one"
        )
    faults = _other_faults(path, table.faulty, system) if "faulty" in table.names else []
    arguments = _as_arguments({"surface": table.values.reshape(count, -1)})
    return DesignFile(arguments, table.warnings + faults)


def _as_arguments(arrays: dict[str, Array]) -> dict[str, Any]:
    """A design of one pattern has no axis for it."""
    return {key: values if len(values) > 1 else values[0] for key, values in arrays.items()}


def _surfaces(file: ArrayFile, scenario: Scenario, system: System) -> dict[str, Array]:
    """v, and the receiver's if the file has it, as (pattern, element)."""
    found = {}
    for key, names in (("surface", SURFACE), ("assumed_surface", ASSUMED_SURFACE)):
        if name := file.find(names):
            found[key] = _coefficients(file, name, scenario, system)
    for name in file.matching(REFLECTION):
        # In lower case, a vector may be angles, v or its conjugate: each is in use.
        may_be_vector = field_name(name).istitle() and "surface" not in found
        is_vector = may_be_vector and _holds(file, name, system, (system.elements,))
        if not (is_vector or _holds(file, name, system, (system.elements,) * 2)):
            continue
        surface = _coefficients(file, name, scenario, system).conj()
        given = found.setdefault("surface", surface)
        if not np.allclose(given[:, system.working], surface[:, system.working], atol=AGREEMENT):
            raise InputError(
                f"{file.path}: {name}: is not diag(v)ᴴ of the file's other surface; keep one. "
                f"If your users hear h_rᴴ {field_name(name)} G x, keep {name}"
            )
    if "surface" not in found:
        file.refuse_unknown_parts(REFLECTION)
        raise file.lacks(
            (*SURFACE, REFLECTION[0]),
            ". Give Theta = diag(exp(1j*phase)) with the reflection's phase in radians, or v, "
            "the conjugate of its diagonal"
            + f", for each of {system.patterns} patterns (sensing.patterns)"
            * (system.patterns > 1),
        )
    return found


def _holds(file: ArrayFile, name: str, system: System, shape: Shape) -> bool:
    """Whether the variable has an array of this shape for each pattern."""
    return name in file.variables and bool(pattern_layout(file, name, system.patterns, shape))


def _loaded(file: ArrayFile, name: str, system: System, shape: Shape, meaning: str) -> Array:
    spare_axis = "if its other axis counts patterns, set sensing.patterns to their number"
    return by_pattern(file, name, system.patterns, shape, meaning, spare_axis)


def _coefficients(file: ArrayFile, name: str, scenario: Scenario, system: System) -> Array:
    """(pattern, element), row by row, from grids, vectors or the diagonals of Θ."""
    grid = (scenario.ris.rows, scenario.ris.columns)
    if _holds(file, name, system, grid):  # as seen from the front
        values = _loaded(file, name, system, grid, "ris.rows by ris.columns")
        values = values.reshape(system.patterns, -1)
    else:
        if _holds(file, name, system, (system.elements,) * 2):
            values = _diagonals(file, name, system)
        else:
            meaning = f"one entry for each element, or a grid of {describe(grid)}"
            values = _loaded(file, name, system, (system.elements,), meaning)
        if field_name(name) not in ("surface", "assumed_surface"):
            values = in_reading_order(values, scenario)
    if not (file.is_ours or system.element_states.size):  # whose states may be any numbers
        _refuse_angles(f"{file.path}: {name}", values[:, system.working].ravel(), system.states)
    return values


def _diagonals(file: ArrayFile, name: str, system: System) -> Array:
    elements = system.elements
    if field_name(name) not in REFLECTION:
        raise InputError(
            f"{file.path}: {name}: is {elements} × {elements}; it must be a vector. "
            "If it is the matrix Θ of y = h_rᴴ Θ G x, name it Theta"
        )
    matrices = _loaded(file, name, system, (elements, elements), "elements each way")
    off_diagonal = matrices[:, ~np.eye(elements, dtype=bool)]
    if np.abs(off_diagonal).max() > AGREEMENT * np.abs(matrices).max():
        raise InputError(
            f"{file.path}: {name}: is not diagonal, and the model has no coupling between "
            "elements; for phases, give diag(exp(1j*phase))"
        )
    return matrices.diagonal(axis1=1, axis2=2)


def _refuse_angles(where: str, values: Array, states: Array) -> None:
    """Real values are a surface only as ±1, perhaps with a loss, or as the surface's states."""
    if values.imag.any() and values.real.any():
        return
    numbers = values.real + values.imag
    largest = np.abs(numbers).max()
    if 0 < largest <= 1 + AGREEMENT and np.allclose(np.abs(numbers), largest, rtol=AGREEMENT):
        return
    if states.size and np.abs(values[:, None] - states).min(axis=1).max() < AGREEMENT:
        return
    whole = bool(not (numbers % 1).any() and numbers.min() >= 0)
    if whole and largest < 45:
        what, phase = "bits or numbers of states", "2*pi*n/2^bits"
    elif largest <= 2 * np.pi + 0.01:
        what, phase = "angles in radians", "radians"
    else:
        what, phase = "angles in degrees" + " or numbers of states" * whole, "pi/180*degrees"
    raise InputError(
        f"{where}: is {'imaginary' if values.imag.any() else 'real'}, from {numbers.min():.3g} to "
        f"{numbers.max():.3g}, which looks like {what}; it must hold complex coefficients. For "
        f"phases of the reflection, give Theta = diag(exp(1j*{phase})), or v = conj(diag(Theta))"
    )


def _transmit_signal(file: ArrayFile, system: System) -> dict[str, Array]:
    found, antennas = {}, system.antennas
    if system.users and (name := file.find(BEAMFORMERS)):
        meaning = "bs.antennas by users.count: a column w_k for each user, as in x = Σ w_k s_k"
        found["beamformers"] = _loaded(file, name, system, (antennas, system.users), meaning)
    elif system.users:
        raise file.lacks(BEAMFORMERS)
    if name := file.find(COVARIANCE):
        shape = (antennas, antennas)
        found["sensing_covariance"] = _loaded(file, name, system, shape, "bs.antennas each way")
    elif not system.users:
        raise file.lacks(COVARIANCE)
    return found


def _warnings(
    file: ArrayFile, scenario: Scenario, system: System, arguments: dict[str, Any]
) -> list[str]:
    file.used |= variables_used(scenario, file.path)
    warnings = _own_channels(file, system)
    if file.is_ours:
        return warnings or _other_faults_or_target(file, system)
    grid = (scenario.ris.rows, scenario.ris.columns)
    if "faulty" in file.variables and file.variables["faulty"].shape == grid:
        warnings += _other_faults(file.path, file.load("faulty") != 0, system)
        file.used.update(EXPORTED)
    square = (system.antennas, system.antennas)
    for name in file.unused():
        is_square = name in file.variables and is_shaped(file.variables[name], *square)
        if is_square and "sensing_covariance" not in arguments:
            file.used.add(name)
            warnings.append(
                f"{file.path}: {name}: is not used, so no sensing signal is sent; "
                "if it is that signal's covariance, name it Rs"
            )
    return warnings + file.unused_warning(file.unused())


def _own_channels(file: ArrayFile, system: System) -> list[str]:
    ours = (system.bs_ris_channel, system.ris_user_channel)

    def is_channel(name: str) -> bool:
        if field_name(name) in (*BS_RIS, *RIS_USER, *DIRECT):
            return True
        # A vector of the surface's length could be anything.
        shapes = [link.shape for link in ours if len(link) > 1 and not file.is_ours]
        return any(is_shaped(file.variables[name], *shape) for shape in shapes)

    def is_scored(name: str) -> bool:
        return any(
            _equals(file, name, link) for link in (*ours, system.direct_channel) if link.size
        )

    present = [name for name in file.unused() if name in file.variables]
    names = [name for name in present if is_channel(name)]
    file.used.update(names)
    others = [name for name in names if not is_scored(name)]
    if not others:
        return []
    is_retuned = "measured_surface" in file.variables and file.peek("measured_surface").size > 0
    if system.element_states.size or (is_retuned and system.patterns > 1):  # no channel.file can
        return [_not_its_own(file.path, f"channels ({', '.join(others)})")]
    direct = any(field_name(name) in DIRECT for name in others) and not system.direct_channel.size
    return [
        f"{file.path}: its own channels ({', '.join(others)}) are not used: the design is scored "
        f"on the scenario's. To score it on the file's, add --set channel.file={file.path}"
        + " --set channel.direct_link=true"
        * direct
    ]


def _equals(file: ArrayFile, name: str, values: Array) -> bool:
    return any(
        np.allclose(layout.applied(file.peek(name)), values, rtol=AGREEMENT, atol=0)
        for layout in layouts(file, name, values.shape)
    )


def _other_faults_or_target(file: ArrayFile, system: System) -> list[str]:
    """A design of ours may be for a changed `System`, which its scenario does not give again."""
    compared = {
        "faulty": ("faulty elements", system.faulty),
        "fault_values": ("fault values", system.fault_values),
        "target_angles_rad": ("target angles", system.target_angles),
    }
    others = [
        what
        for name, (what, values) in compared.items()
        if name in file.variables and not _equals(file, name, values)
    ]
    return [_not_its_own(file.path, " and ".join(others))] if others else []


def _not_its_own(path: Path, what: str) -> str:
    return (
        f"{path}: was made for other {what} than the scenario's, on which it is scored here. "
        "In Python, load_result gives it with its own."
    )


def _other_faults(path: Path, faulty: Array, system: System) -> list[str]:
    if np.array_equal(faulty.ravel(), system.faulty):
        return []
    return [
        f"{path}: marks other elements as faulty than this scenario and trial have; the design "
        f"is scored with the scenario's. To use the file's, add --set faults.file={path}"
    ]
