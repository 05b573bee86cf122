"""Where a descent starts.

The base station reaches the users and the target mostly along one line of sight. At arbitrary
phases, a signal that spares the users loses nearly all its gain towards the target. In a good
design one user, the *sensing user*, has the sensing beam as its own stream, and a small turn of the
phases hides that beam from the others. Each candidate for that role is a local minimum of its own.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.errors import InfeasibleError
from faultyris.model.geometry import steering
from faultyris.model.streams import complex_normal
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.objectives import Crb
from faultyris.schemes.gradient.precoder import batch_inner
from faultyris.schemes.least_power import least_power, scaled_rows, serving_surface

# The CRB sees Rx through b and its two derivatives, so three sensing columns lose nothing.
SENSING_COLUMNS = 3
# The sensing columns start at this share of the beam's amplitude: at zero they could never grow.
_SEED_AMPLITUDE = 0.03
_NULLING_STEPS = 4  # of Gauss-Newton
_NULLING_REACH = 1.0  # rad, the largest turn in one step


@dataclass(frozen=True, eq=False)
class Start:
    """One design that serves the users, or a batch of them.

    Attributes:
        surface: v, (..., element).
        signal: L in √W, (..., antenna, column): the beamformers, then the sensing columns.
    """

    surface: Array
    signal: Array

    def design(self, system: System, assumed_surface: Array) -> Design:
        beamformers, sensing = np.split(self.signal, [system.users], axis=1)
        return Design(self.surface, assumed_surface, beamformers, sensing @ adjoint(sensing))


def stacked(starts: Sequence[Start]) -> Start:
    """The starts as one batch."""
    return Start(np.array([s.surface for s in starts]), np.array([s.signal for s in starts]))


def ranked_starts(system: System, commands: Iterable[Array]) -> list[Start]:
    """A start for each command and sensing user, lowest CRB first.

    Args:
        system: with its faults, if the design is to know them.
        commands: phases to start near, each (element,).

    Raises:
        InfeasibleError: if the users cannot be served near any of the commands.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> starts = ranked_starts(system, [np.ones(150)])
        >>> len(starts), starts[0].signal.shape  # four users, and three sensing columns
        (4, (32, 7))
    """
    ranked, refusals, crb = [], [], Crb(system)
    candidates = sensing_users(system)
    for command in commands:
        try:
            surface = serving_surface(system, system.realise(command))
        except InfeasibleError as refusal:
            refusals.append(refusal)
            continue
        plain = np.tile(surface, (len(candidates), 1))
        options = start_at(system, np.array([plain, _hidden_from_others(system, plain)]))
        values = _values(crb, options)
        for choice in zip(values.argmin(axis=0), candidates, strict=True):
            ranked.append((values[choice], Start(options.surface[choice], options.signal[choice])))
    if not ranked:
        raise refusals[0]
    return [start for _, start in sorted(ranked, key=lambda entry: entry[0])]


def sensing_users(system: System) -> Array:
    """The columns of L that can be the sensing beam. With no users, that is the first."""
    return np.arange(max(system.users, 1))


def start_at(system: System, surfaces: Array) -> Start:
    """The least-power beamformers, with the rest of the budget on the sensing user's beam.

    Args:
        system: gives the channels, γ and the budget.
        surfaces: v for each of `sensing_users`, (..., candidate, element).

    Returns:
        A batch (..., candidate). Where the users cannot be served, the transmit signal is zero.
    """
    rows, users = scaled_rows(system, surfaces), system.users
    served = least_power(rows, system.sinr_threshold)
    own_column = np.eye(users + SENSING_COLUMNS)[
        sensing_users(system), None
    ]  # (candidate, 1, column)
    right_inverse = np.linalg.pinv(rows)

    # The beam is what no user hears of b, plus its part that only the sensing user hears.
    beam = _target_beam(system, surfaces)[..., None]
    lengths = squared_modulus(right_inverse).sum(axis=-2, keepdims=True)
    private = right_inverse * own_column[..., :users]
    beam = beam - right_inverse @ (rows @ beam) + private / lengths @ (adjoint(private) @ beam)
    if users:
        own_row = own_column[..., :users] @ rows
        wanted = own_row @ served.beamformers @ own_column[..., :users].mT
        beam *= np.exp(1j * (np.angle(wanted) - np.angle(own_row @ beam)))

    seeds = complex_normal(system.random("sensing start"), system.antennas, SENSING_COLUMNS)
    signal = np.zeros((*rows.shape[:-2], system.antennas, own_column.shape[-1]), dtype=complex)
    signal[..., users:] = seeds - right_inverse @ (rows @ seeds)
    signal *= _SEED_AMPLITUDE / np.linalg.norm(seeds)
    signal += _unit(beam) * own_column
    signal = _unit(signal)

    overlap = batch_inner(signal[..., :users], served.beamformers) if users else 0.0
    spare = np.maximum(1 - served.share, 0)
    signal *= (np.sqrt(overlap**2 + spare) - overlap)[..., None, None]
    signal[..., :users] += served.beamformers
    return Start(surfaces, np.sqrt(system.power_budget) * signal * (spare > 0)[..., None, None])


def best_start_at(system: System, surface: Array) -> Start:
    """The start with the lowest CRB at exactly this surface (element,), of any sensing user."""
    options = start_at(system, np.tile(surface, (len(sensing_users(system)), 1)))
    return Start(surface, options.signal[_values(Crb(system), options).argmin()])


def _unit(matrices: Array) -> Array:
    return matrices / np.sqrt(batch_inner(matrices, matrices))[..., None, None]


def _values(crb: Crb, starts: Start) -> Array:
    """The CRB of each start of a batch. It is infinite where there is no signal, or no bound."""
    sending = starts.signal.any(axis=(-2, -1))
    values = np.full(sending.shape, np.inf)
    with suppress(np.linalg.LinAlgError):
        values[sending] = crb(starts.surface[sending], starts.signal[sending])[0]
    return np.where(values > 0, values, np.inf)


def _target_beam(system: System, surface: Array) -> Array:
    towards = steering(system.element_position, system.target_angles) * system.working
    return system.at_array(surface * towards)


def _hidden_from_others(system: System, surfaces: Array) -> Array:
    """Turn the phases (candidate, element) so that no other user hears the beam b."""
    users = system.users
    if users < 2:
        return surfaces
    others = (np.arange(users)[:, None] + np.arange(1, users)) % users  # (candidate, user − 1)
    for _ in range(_NULLING_STEPS):
        sent = _target_beam(system, surfaces).conj()
        lighting = sent @ system.bs_ris_channel
        paths = system.ris_user_channel[others] * (surfaces * lighting)[:, None]
        heard = paths.sum(axis=-1)
        if system.direct_channel.size:
            heard += (system.direct_channel[others] * sent[:, None]).sum(axis=-1)
        slope = np.concatenate([-paths.imag, paths.real], axis=1) * system.working
        wanted = -np.concatenate([heard.real, heard.imag], axis=1)
        turn = (wanted[:, None] @ np.linalg.pinv(slope.mT))[:, 0] * system.working
        reach = np.maximum(np.abs(turn).max(axis=1, keepdims=True) / _NULLING_REACH, 1)
        surfaces = surfaces * np.exp(1j * turn / reach)
    return surfaces
