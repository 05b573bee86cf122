"""Where a descent starts.

The array reaches the users and the target mostly along one line of sight. At arbitrary phases, a
signal that spares the users therefore loses nearly all its gain towards the target. In a good
design one user, the *carrier*, has the sensing beam as its own stream, and a small turn of the
phases hides that beam from the others. Each choice of carrier is a local minimum of its own.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, inner
from faultyris.bounds.crb import angle_crb
from faultyris.errors import InfeasibleError
from faultyris.model.echo import Aperture
from faultyris.model.streams import complex_normal
from faultyris.model.system import System
from faultyris.schemes.least_power import least_power, scaled_rows, serving_surface

# The CRB sees Rx through b and its two derivatives, so three sensing columns lose nothing.
SENSING_COLUMNS = 3
# The sensing columns start at this share of the beam's amplitude: at zero they could never grow.
_SEED_AMPLITUDE = 0.03
_NULLING_STEPS = 4  # of Gauss-Newton
_NULLING_REACH = 1.0  # rad, the largest turn in one step


@dataclass(frozen=True, eq=False)
class Start:
    surface: Array
    factor: Array  #: Z in √W: the beamformers, then the sensing columns


def ranked_starts(system: System, commands: Iterable[Array]) -> list[Start]:
    """A start for each command and carrier, lowest CRB first. Raises InfeasibleError if none."""
    starts, refusals = [], []
    for command in commands:
        try:
            surface = serving_surface(system, system.realise(command))
        except InfeasibleError as refusal:
            refusals.append(refusal)
            continue
        for carrier in range(max(system.users, 1)):
            hidden = _hidden_from_others(system, surface, carrier)
            options = [start_at(system, each, carrier) for each in (surface, hidden)]
            starts.append(min((_crb(system, start), i, start) for i, start in enumerate(options)))
    if not starts:
        raise refusals[0]
    return [start for *_, start in sorted(starts, key=lambda entry: entry[0])]


def start_at(system: System, surface: Array, carrier: int = 0) -> Start:
    """The least-power beamformers, with the rest of the budget on the carrier's sensing beam.

    Where the users cannot be served, the transmit signal is zero.
    """
    rows, users = scaled_rows(system, surface), system.users
    factor = np.zeros((system.antennas, users + SENSING_COLUMNS), dtype=complex)
    served = least_power(rows, system.sinr_threshold)
    if served.share >= 1:
        return Start(surface, factor)
    others, beam = np.delete(rows, slice(carrier, carrier + 1), 0), _target_beam(system, surface)
    beam = beam - np.linalg.pinv(others) @ (others @ beam)
    if users:
        beam *= np.exp(
            1j * np.angle(rows[carrier] @ served.beamformers[:, carrier] / (rows[carrier] @ beam))
        )
    seeds = complex_normal(system.random("sensing start"), system.antennas, SENSING_COLUMNS)
    factor[:, users:] = seeds - np.linalg.pinv(rows) @ (rows @ seeds)
    factor *= _SEED_AMPLITUDE / np.linalg.norm(seeds)
    factor[:, carrier] += beam / np.linalg.norm(beam)
    factor /= np.linalg.norm(factor)

    overlap = inner(factor[:, :users], served.beamformers)
    factor *= np.sqrt(overlap**2 + 1 - served.share) - overlap
    factor[:, :users] += served.beamformers
    return Start(surface, np.sqrt(system.power_budget) * factor)


def _crb(system: System, start: Start) -> float:
    return angle_crb(system, start.surface * system.working, start.factor)


def _target_beam(system: System, surface: Array) -> Array:
    return Aperture.of(system, surface * system.working).beam(system.target_angles)


def _hidden_from_others(system: System, surface: Array, carrier: int) -> Array:
    others = np.delete(system.ris_user_channel, slice(carrier, carrier + 1), 0)
    for _ in range(_NULLING_STEPS if len(others) else 0):
        paths = others * surface * (_target_beam(system, surface).conj() @ system.bs_ris_channel)
        heard, slope = paths.sum(axis=1), 1j * paths * system.working
        wanted = -np.concatenate([heard.real, heard.imag])
        turn = np.linalg.lstsq(np.vstack([slope.real, slope.imag]), wanted)[0] * system.working
        surface = surface * np.exp(1j * turn / max(np.abs(turn).max() / _NULLING_REACH, 1))
    return surface
