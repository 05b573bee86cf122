"""From readings at a horn to a model of a real surface."""

import logging
from pathlib import Path

from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from xarray import Dataset

from faultyris.bench.calibration.fit import calibrated_surface
from faultyris.bench.calibration.measurement import checked_measurement
from faultyris.bench.calibration.summary import summary
from faultyris.bench.calibration.surface import CalibratedSurface
from faultyris.figures.drawing.calibration import plot_calibration
from faultyris.readers.scenario_file import ScenarioLike, settings_of, surface_scenario
from faultyris.readers.states_file import states_of, states_warnings
from faultyris.store import netcdf
from faultyris.store.calibration import calibration_dataset

logger = logging.getLogger(__name__)


class Calibration(CalibratedSurface):
    """What `calibrate` measured, with the errors that it states. It prints as a summary."""

    def __repr__(self) -> str:
        return summary(self)

    def plot(self, ax: Axes | None = None, first_index: int = 1) -> Axes:
        """Draw each element's gain as a colour, and mark those that are not sound.

        Args:
            ax: Where to draw; None opens a new figure.
            first_index: The number of the first row and column.

        Returns:
            The axes.
        """
        return plot_calibration(self, ax, first_index)

    def to_dataset(self) -> Dataset:
        """The variables of the file that `save` writes, with their dimensions and units."""
        return calibration_dataset(self)

    def save(self, path: str | Path) -> None:
        """Write a NetCDF file for ``channel.calibration``. It opens in xarray and MATLAB too.

        Args:
            path: The file, usually ending in .nc. One that exists is replaced.

        Raises:
            StorageError: if it cannot be written.
        """
        netcdf.save(Path(path), self.to_dataset())


def calibrate(
    scenario: ScenarioLike,
    patterns: ArrayLike,
    reference: ArrayLike,
    positions_m: ArrayLike,
    users: ArrayLike | None = None,
    *,
    horn_gain_dbi: float = 0.0,
) -> Calibration:
    r"""Measure a real surface, with whatever faults it has, so that a design can be made for it.

    A horn in front of the surface reads each antenna under many patterns. A linear fit gives what
    each element adds in each state. The horn's spherical wave is known from its position, and
    dividing it out leaves the BS-RIS channel and each element's own states. No fault map is needed,
    and a slow drift of the phase reference is followed.

    Args:
        scenario: Gives the surface's size, spacing, position and states, the number of antennas and
            the carrier. The rest is not used, so its ``channel.calibration`` need not exist yet.
        patterns: (reading, element): the complex reflection that each element was told to apply,
            row by row, as from `probe_patterns`. R elements of S states need about 2 R (S − 1).
        reference: The complex S21 from each antenna to the horn, (reading, position, antenna), in
            the order of time. A longer path lowers its phase, as on a network analyser.
        positions_m: The horn's x, y and z in the scenario's coordinates, (position, 3). Three
            positions round the target's direction, about 10° off it, are enough.
        users: The S21 from each antenna to each user under the same patterns,
            (reading, user, antenna). None calibrates for sensing alone.
        horn_gain_dbi: The horn's gain, with whatever else `reference` has gained or lost beyond
            free space. It does not move an angle, but sets the echo's strength that a design
            predicts.

    Returns:
        The calibration. It prints as a summary, and `.plot()` draws the surface. It holds each
        element's `verdict` and `element_states`, the errors `fit_error_db` and `angle_error_deg`,
        and the `warnings`, which are also logged. `.save(path)` writes the file that
        ``channel.calibration`` names.

    Raises:
        InputError: for a wrong shape or entry, too few readings, a horn behind the surface,
            positions that do not fit the readings, or a drift that is too fast to follow.

    Examples:
        A surface of 6 × 6 elements whose first is dead, read at one position, 1 m straight ahead:

        >>> import faultyris
        >>> import numpy as np
        >>> scenario = {"ris.rows": 6, "ris.columns": 6, "ris.bits": 1, "faults.count": 0}
        >>> system, patterns = faultyris.draw_system(scenario), faultyris.probe_patterns(scenario)
        >>> distance = np.hypot(93.4, np.linalg.norm(system.element_position, axis=1))  # in λ
        >>> wave = np.exp(-2j * np.pi * distance) / (4 * np.pi * distance) * (np.arange(36) > 0)
        >>> reference = (patterns * wave) @ system.bs_ris_channel.conj().T
        >>> calibration = faultyris.calibrate(scenario, patterns, reference[:, None], [[1, 40, 5]])
        >>> calibration.verdict[:2].tolist()
        ['dead or stuck', 'sound']
    """
    scenario = surface_scenario(settings_of(scenario))
    measured = checked_measurement(
        scenario, states_of(scenario), patterns, reference, positions_m, users, horn_gain_dbi
    )
    names = [f"reading {number}" for number in range(1, len(measured.commanded) + 1)]
    surface = calibrated_surface(scenario, measured, names)
    for warning in (*states_warnings(scenario), *surface.warnings):
        logger.warning("%s", warning)
    return Calibration(**vars(surface))
