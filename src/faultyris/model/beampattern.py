"""The power that leaves the surface in each direction."""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array, adjoint, local_maxima, squared_modulus
from faultyris.model.echo import Aperture, stacked
from faultyris.model.system import Design, System

#: The raster's elevations and azimuths, in radians.
RASTER = np.radians(np.arange(-90.0, 91.0))
_RASTER_STEP = np.radians(1)
# The peak is found to 1° / 4⁸, far below any offset worth reporting.
_REFINEMENTS = 8


@dataclass(frozen=True, eq=False)
class Beampattern:
    """bᴴ Rx b over the half-space in front of the surface, as in Figs. 4 and 11."""

    beam_gain: Array  #: in W, (elevation, azimuth) over `RASTER`
    peak_angles: Array  #: (2,), in radians
    peak_gain: float  #: in W
    gain_at_target: float  #: in W
    sidelobe_level: float  #: the second-highest lobe of the raster over the highest
    #: In steradians, of the directions within 3 dB of the peak. It counts points of the raster, so
    #: it is coarse for a beam that is only a few degrees wide.
    beam_area: float


def beampattern(system: System, design: Design) -> Beampattern:
    """The gain bᴴ Rx b = ‖Lᴴ b‖², with b through all the elements as they really are.

    The paper draws this pattern but gives no formula for it. For a sequence it is the mean over
    the patterns; `Design.each_pattern` gives them one by one.

    Args:
        system: gives the channel to the surface, and the target's angles.
        design: gives v and Rx.

    Returns:
        The gain on a 1° raster, with its peak refined beyond the raster.
    """
    # Each column of L takes the place of an antenna, so that this aperture's beam is Lᴴ b.
    aperture = Aperture.of(system, design.surface)
    channels = aperture.channel.reshape(design.patterns, system.antennas, system.elements)
    through = adjoint(design.signal) @ channels / np.sqrt(design.patterns)
    lit = replace(aperture, channel=stacked(through))
    gain = lit.power_on_raster(RASTER, RASTER)

    highest = np.unravel_index(gain.argmax(), gain.shape)
    peak = _refined_peak(lit, RASTER[list(highest)])
    peak_gain, target_gain = _gain(lit, np.stack([peak, system.target_angles]))
    solid_angles = np.cos(RASTER) * _RASTER_STEP**2  # of one point, by elevation
    area = solid_angles @ (gain > peak_gain / 2).sum(axis=1)
    levels = (peak_gain, target_gain, _sidelobe_level(gain), area)
    return Beampattern(gain, peak, *map(float, levels))


def _gain(lit: Aperture, angles: Array) -> Array:
    return squared_modulus(lit.beams(angles, 0)[..., 0, :]).sum(axis=-1)


def _refined_peak(lit: Aperture, peak: Array) -> Array:
    """The best of 9 × 9 points about `peak`, again and again, in a window a quarter as wide."""
    window = np.stack(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2), axis=-1).reshape(-1, 2)
    for refinement in range(_REFINEMENTS):
        around = np.clip(peak + window * _RASTER_STEP / 4**refinement, -np.pi / 2, np.pi / 2)
        peak = around[_gain(lit, around).argmax()]
    return peak


def _sidelobe_level(gain: Array) -> float:
    is_lobe = local_maxima(gain)
    # The first and the last row are each one direction, with the whole next row as neighbours.
    for pole, ring in (0, 1), (-1, -2):
        is_lobe[pole] = False
        is_lobe[pole, 0] = gain[pole, 0] >= gain[ring].max()
    lobes = np.sort(gain[is_lobe])
    return float(lobes[-2] / lobes[-1]) if len(lobes) > 1 else 0.0
