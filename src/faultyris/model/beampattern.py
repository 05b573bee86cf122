"""The power that leaves the surface in each direction."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System

#: The raster's elevations and azimuths.
RASTER = np.radians(np.arange(-90.0, 91.0))
# The peak is found to 1° / 4⁸, far below any offset worth reporting.
_ZOOM_STEPS = 8


@dataclass(frozen=True, eq=False)
class Beampattern:
    gain: Array  #: in W, (elevation, azimuth) over `RASTER`
    peak_angles: Array
    peak_gain: float
    target_gain: float


def beam_gain(system: System, design: Design, angles: Array) -> Array:
    """bᴴ Rx b in W, with b through all the elements as they really are."""
    beam = Aperture.of(system, design.surface).beam(angles)
    return squared_modulus(beam.conj() @ design.factor).sum(axis=-1)


def beampattern(system: System, design: Design) -> Beampattern:
    aperture = Aperture.of(system, design.surface)
    beams = (aperture.beams_on_grid(np.cos(e) * np.sin(RASTER), np.sin([e]))[:, 0] for e in RASTER)
    gain = np.array([squared_modulus(row.conj() @ design.factor).sum(axis=-1) for row in beams])

    peak = RASTER[list(np.unravel_index(gain.argmax(), gain.shape))]
    window = np.stack(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2), axis=-1).reshape(-1, 2)
    for zoom in range(_ZOOM_STEPS):
        around = np.clip(peak + window * np.radians(1) / 4**zoom, -np.pi / 2, np.pi / 2)
        peak = around[beam_gain(system, design, around).argmax()]
    peak_gain, target_gain = beam_gain(system, design, np.stack([peak, system.target_angles]))
    return Beampattern(gain, peak, float(peak_gain), float(target_gain))
