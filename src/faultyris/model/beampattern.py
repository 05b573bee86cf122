"""The power that leaves the surface in each direction."""

from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, local_maxima, squared_modulus
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System

#: The raster's elevations and azimuths.
RASTER = np.radians(np.arange(-90.0, 91.0))
# The peak is found to 1° / 4⁸, far below any offset worth reporting.
_ZOOM_STEPS = 8


@dataclass(frozen=True, eq=False)
class Beampattern:
    beam_gain: Array  #: in W, (elevation, azimuth) over `RASTER`
    peak_angles: Array
    peak_gain: float
    gain_at_target: float
    sidelobe_level: float  #: the second-highest lobe of the raster over the highest
    beam_area: float  #: in steradians, of the directions within 3 dB of the peak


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
    area = np.cos(RASTER) @ (gain > peak_gain / 2).sum(axis=1) * np.radians(1) ** 2
    levels = (peak_gain, target_gain, _sidelobe_level(gain), area)
    return Beampattern(gain, peak, *map(float, levels))


def _sidelobe_level(gain: Array) -> float:
    lobes = np.sort(gain[local_maxima(gain)])
    return float(lobes[-2] / lobes[-1]) if len(lobes) > 1 else 0.0
