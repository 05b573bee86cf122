"""A calibration in words."""

import numpy as np

from faultyris.bench.calibration.surface import (
    DEAD_OR_STUCK,
    MISPLACED,
    SHORT_OF_STATES,
    SOUND,
    VERDICTS,
    CalibratedSurface,
)
from faultyris.units import to_db

_SIGNS = {SOUND: ".", DEAD_OR_STUCK: "X", SHORT_OF_STATES: "s", MISPLACED: "m"}


def summary(surface: CalibratedSurface) -> str:
    """What was found and how well, and then each warning on a line."""
    positions, users = len(surface.horn_position_m), len(surface.ris_user_channel)
    counts = {name: int((surface.verdict == name).sum()) for name in VERDICTS}
    distances = np.linalg.norm(surface.horn_position_m - surface.ris_position_m, axis=1)
    rows = {
        "elements": ", ".join(f"{count} {name}" for name, count in counts.items() if count),
        "horn": ", ".join(f"{each:.3g}" for each in distances) + " m from the surface's centre",
        "fit's error": f"{surface.fit_error_db:.1f} dB, on readings that it did not see",
        "channels' errors": _channel_errors(surface),
        "drift": f"followed over {surface.drift_deg:.0f} deg" if surface.drift_deg >= 1 else "",
        "angle's error": _angle_error(surface),
    }
    heading = (
        f"Calibration of {surface.rows} × {surface.columns} elements with {len(surface.states)} "
        f"states at {surface.carrier_ghz:g} GHz: {surface.readings_used} readings, {positions} "
        f"position{'s' * (positions != 1)}, {users or 'no'} user{'s' * (users != 1)}"
    )
    lines = [f"  {name:20}{text}" for name, text in rows.items() if text]
    return "\n".join([heading, *lines, *(f"Warning: {text}" for text in surface.warnings)])


def verdict_map(surface: CalibratedSurface) -> str:
    """The surface as text, with a sign for each element."""
    key = ", ".join(f"{sign} is {name}" for name, sign in _SIGNS.items() if name != SOUND)
    grid = surface.verdict.reshape(surface.rows, -1)
    lines = (" ".join(_SIGNS[verdict] for verdict in row) for row in grid)
    return "\n".join([f"Seen from the front; {key}:", *lines])


def _channel_errors(surface: CalibratedSurface) -> str:
    errors = {"BS-RIS": surface.bs_ris_error}
    if len(surface.ris_user_channel):
        errors |= {"RIS-user": surface.ris_user_error, "direct": surface.direct_error}
    return ", ".join(f"{name} {to_db(error):.0f} dB" for name, error in errors.items())


def _angle_error(surface: CalibratedSurface) -> str:
    if np.isnan(surface.angle_error_deg):
        return "cannot tell from one position"
    misses = ", ".join(f"{each:.2g}" for each in surface.horn_error_deg)
    return f"{surface.angle_error_deg:.2g} deg rms (left out in turn, the horn is {misses} deg off)"
