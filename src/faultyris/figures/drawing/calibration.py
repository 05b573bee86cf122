"""A calibrated surface, as seen from the front."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from faultyris.arrays import squared_modulus
from faultyris.bench.calibration.surface import (
    DEAD_OR_STUCK,
    MISPLACED,
    SHORT_OF_STATES,
    CalibratedSurface,
)
from faultyris.figures.drawing.theme import BLACK, RED
from faultyris.figures.drawing.verdicts import plot_verdicts, surface_picture
from faultyris.units import to_db

_MARKS = {
    DEAD_OR_STUCK: ("X", RED, "white"),
    SHORT_OF_STATES: ("v", "white", BLACK),
    MISPLACED: ("D", BLACK, "white"),
}


def plot_calibration(surface: CalibratedSurface, ax: Axes | None, first_index: int) -> Axes:
    """Draw how strongly each element switches as a colour, and mark those that are not sound."""
    power = squared_modulus(surface.bs_ris_channel).sum(axis=0)
    gain_db = np.where(surface.faulty, np.nan, to_db(power / np.median(power[~surface.faulty])))
    verdict, gain_db = (each.reshape(surface.rows, -1) for each in (surface.verdict, gain_db))
    return plot_verdicts(verdict, gain_db, _MARKS, ax, first_index)


def save_calibration_picture(path: Path, surface: CalibratedSurface, first_index: int) -> None:
    """Write that picture, in the format that the suffix names."""
    with surface_picture(path, surface.rows, surface.columns) as ax:
        plot_calibration(surface, ax, first_index)
