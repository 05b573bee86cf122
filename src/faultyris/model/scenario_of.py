"""From a system back to a scenario, for a system that a user has built or changed."""

import math
from operator import attrgetter
from typing import Any

import numpy as np

from faultyris.errors import InputError
from faultyris.model.states import even_states
from faultyris.model.system import System
from faultyris.scenario.schema import Scenario
from faultyris.scenario.surface import Ris
from faultyris.scenario.varying import varied
from faultyris.units import dbm_from_watts, to_db

_EVEN_STATES = ("bits", "min_amplitude", "amplitude_offset_deg", "amplitude_exponent")


def scenario_of(system: System) -> Scenario:
    """The scenario that the system was drawn from, or else the paper's, brought up to date.

    Sizes, budgets and errors are the system's. The rest, such as the `solver` and `evaluation`
    options, is kept. Drawing from the result does not give a changed channel again.

    Raises:
        InputError: if the system is beyond the limits of a scenario.
    """
    scenario = system.scenario or Scenario()
    changes = {
        key: value
        for key, value in _settings(system, scenario).items()
        if not _is_same(value, attrgetter(key)(scenario))
    }
    return varied(scenario, changes, "system") if changes else scenario


def _settings(system: System, scenario: Scenario) -> dict[str, Any]:
    rows, columns = _grid(system, scenario)
    errors = {name: getattr(system, f"{name}_error") for name in ("ris_user", "bs_ris", "direct")}
    settings = {
        "seed": system.seed,
        "ris.rows": rows,
        "ris.columns": columns,
        "bs.antennas": system.antennas,
        "bs.power_dbm": float(dbm_from_watts(system.power_budget)),
        "users.count": system.users,
        "users.sinr_threshold_db": float(to_db(system.sinr_threshold)),
        "users.noise_dbm": float(dbm_from_watts(system.user_noise)),
        "sensing.snapshots": int(system.snapshots),
        "sensing.patterns": int(system.patterns),
        "sensing.noise_dbm": float(dbm_from_watts(system.sensing_noise)),
        "sensing.angle_uncertainty_deg": math.degrees(system.angle_uncertainty),
        "errors.outage": system.outage,
        "errors.phase_deg": math.degrees(system.phase_error) or None,
    }
    if scenario.ris.bits and not _has_even_states(system, scenario.ris):
        settings |= {f"ris.{key}": getattr(Ris(), key) for key in _EVEN_STATES}
    if scenario.counts_faults:
        settings["faults.count"] = min(int(system.faulty.sum()), system.elements - 1)
    if scenario.channel.calibration is None:  # which states errors of its own
        settings |= {f"errors.{n}_db": float(to_db(e)) if e else None for n, e in errors.items()}
    return settings


def _has_even_states(system: System, ris: Ris) -> bool:
    """A calibration has only those of the surface's states that its patterns took."""
    even = even_states(ris).values
    same = even.shape == system.states.shape and np.allclose(even, system.states)
    return same or system.calibration_error != 0


def _grid(system: System, scenario: Scenario) -> tuple[int, int]:
    """The rows and columns in which the surface is drawn and exported."""
    columns, rows = (len(np.unique(axis.round(6))) for axis in system.element_position.T)
    if rows * columns == system.elements:
        return rows, columns
    if scenario.ris.elements == system.elements:
        return scenario.ris.rows, scenario.ris.columns
    raise InputError(
        f"system.element_position: its {system.elements} elements form no grid; start from a "
        "system whose ris.rows and ris.columns give as many"
    )


def _is_same(first: float | None, second: float | None) -> bool:
    """But for the rounding of a conversion of units."""
    if isinstance(first, float) and second is not None:
        return math.isclose(first, second, abs_tol=1e-9)
    return first == second
