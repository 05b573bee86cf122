"""Where a descent starts.

The base station reaches the users and the target mostly along one line of sight. At arbitrary
phases, a signal that spares the users loses nearly all its gain towards the target. In a good
design one user, the *sensing user*, has the sensing beam as its own stream, and a small turn of the
phases hides that beam from the others. Each candidate for that role is a local minimum of its own.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.errors import InfeasibleError
from faultyris.model.echo import Aperture
from faultyris.model.streams import complex_normal
from faultyris.model.system import System
from faultyris.schemes.gradient.inverses import originals, with_inverses
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.parametrisation import Variables
from faultyris.schemes.gradient.precoder import matrix_inner
from faultyris.schemes.least_power import least_power, scaled_rows, serving_surface
from faultyris.solvers.lbfgs import minimise_each

# At one angle the CRB sees Rx through b and its two derivatives, so three columns lose nothing.
SENSING_COLUMNS = 3
# The sensing columns start at this share of the beam's amplitude: at zero they could never grow.
_SEED_AMPLITUDE = 0.03
_NULLING_STEPS = 4  # of Gauss-Newton
_NULLING_REACH = 1.0  # rad, the largest turn in one step
_MOST_PATTERNS_TRIED = 32  # over all the sensing users, so a long sequence tries only a few
_SQUINT = 0.5  # beamwidths: the beams of a sequence spread at least this far from the target
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SHAPED_STARTS = 8
_JITTER = 0.9  # rad, the spread of their phases about a plain beam's
_SHAPING_ITERATIONS = 60
_SHAPING_TOLERANCE = 2e-5


def beam_directions(system: System, patterns: int) -> Array:
    """Where each pattern's beam points at the start, (pattern, 2), in radians.

    One pattern points at the target. The beams of a sequence are spread evenly round it, on a
    sunflower's spiral, so that the ratios of their echoes change with the target's angles.
    """
    index = originals(system, patterns)
    if not index.any():
        return np.tile(system.target_angles, (patterns, 1))
    beamwidth = Aperture(system.bs_ris_channel, system.element_position).beamwidth
    reach = max(_SQUINT * beamwidth, system.angle_uncertainty)
    radius, turn = reach * np.sqrt((index + 0.5) / (index.max() + 1)), _GOLDEN_ANGLE * index
    return system.target_angles + radius[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])


def plain_beams(system: System) -> Array:
    """The phases (pattern, element) of the strongest path to each of `beam_directions`."""
    strongest = [
        np.linalg.svd(system.bs_ris_channel * towards, full_matrices=False).Vh[0].copy()
        for towards in _steering_of_patterns(system, system.patterns)
    ]
    return np.exp(-1j * np.angle(strongest))


def shaped_beams(system: System, plain: Array) -> Array:
    """Phases (start, element) near one pattern's `plain` (element,), for an array that lights b.

    One pattern has two families of local minima: the array lights the beam b, or it lights b's
    derivatives. At the paper's settings the first is about 25% lower, and a descent from a plain
    beam often ends in the second. So these starts lower the CRB with all the power along b.
    """
    jitter = _JITTER * system.random("starts").standard_normal((_SHAPED_STARTS, system.elements))
    starts = plain * np.exp(1j * jitter)
    crb, scale = Crb(system), np.sqrt(system.elements)
    through = system.bs_ris_channel * _steering_of_patterns(system, 1)

    def log_crb(turns: Array) -> tuple[Array, Array]:
        surface = starts * np.exp(1j * scale * turns)
        beam = surface @ through.T
        value, by_surface, by_signal = crb(surface[:, None], beam[:, None, :, None])
        value, power = value[:, None], np.vecdot(beam, beam).real[:, None]
        by_beam = by_signal[:, 0, :, 0] / value + 2 * beam / power
        gradient = by_surface[:, 0] / value + (by_beam.conj() @ through).conj()
        return np.log(value * power)[:, 0], scale * (gradient * surface.conj()).imag

    found = minimise_each(log_crb, np.zeros(starts.shape), _SHAPING_TOLERANCE, _SHAPING_ITERATIONS)
    return starts * np.exp(1j * scale * np.array([each.point for each in found]))


def ranked_starts(system: System, commands: Iterable[Array]) -> list[Variables]:
    """A start for each command and sensing user, lowest CRB first. Each serves the users.

    Args:
        system: with its faults, if the design is to know them.
        commands: phases to start near, each ([pattern,] element).

    Raises:
        InfeasibleError: if the users cannot be served near any of the commands.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario())
        >>> starts = ranked_starts(system, [np.ones(150)])
        >>> len(starts), starts[0].signal.shape  # one pattern; four users and three sensing columns
        (4, (1, 32, 7))
    """
    ranked, refusals, crb = [], [], Crb(system)
    for command in commands:
        try:
            surface = [serving_surface(system, v) for v in system.realise(np.atleast_2d(command))]
        except InfeasibleError as refusal:
            refusals.append(refusal)
            continue
        candidates = _sensing_users(system, len(surface))
        plain = np.array([surface] * len(candidates))
        surfaces = with_inverses(system, np.array([plain, hidden_from_others(system, plain)]))
        options = _with_signals(system, surfaces)
        values = _crbs(crb, options)
        for at in zip(values.argmin(axis=0), candidates, strict=True):
            ranked.append((values[at], Variables(options.surface[at], options.signal[at])))
    if not ranked:
        raise refusals[0]
    return [start for _, start in sorted(ranked, key=lambda entry: entry[0])]


def starts_at(system: System, surface: Array) -> Variables:
    """A start for each sensing user, on a leading axis, at exactly this v (pattern, element)."""
    return _with_signals(system, np.array([surface] * len(_sensing_users(system, len(surface)))))


def best_start_at(system: System, surface: Array) -> Variables:
    """The one of `starts_at` with the lowest CRB."""
    options = starts_at(system, surface)
    return Variables(surface, options.signal[_crbs(Crb(system), options).argmin()])


def hidden_from_others(system: System, surfaces: Array) -> Array:
    """Turn the phases (sensing user, pattern, element) so that no other user hears the beam b."""
    users = system.users
    if users < 2:
        return surfaces
    others = (np.arange(len(surfaces))[:, None, None] + np.arange(1, users)) % users
    towards = _steering_of_patterns(system, surfaces.shape[-2])
    for _ in range(_NULLING_STEPS):
        sent = system.at_array(surfaces * towards).conj()
        paths = system.ris_user_channel[others] * (surfaces * system.at_surface(sent))[..., None, :]
        heard = paths.sum(axis=-1)  # (sensing user, pattern, other user)
        if system.direct_channel.size:
            heard += (system.direct_channel[others] * sent[..., None, :]).sum(axis=-1)
        slope = np.concatenate([-paths.imag, paths.real], axis=-2) * system.working
        wanted = -np.concatenate([heard.real, heard.imag], axis=-1)
        turn = (wanted[..., None, :] @ np.linalg.pinv(slope.mT))[..., 0, :] * system.working
        reach = np.maximum(np.abs(turn).max(axis=-1, keepdims=True) / _NULLING_REACH, 1)
        surfaces = surfaces * np.exp(1j * turn / reach)
    return surfaces


def _sensing_users(system: System, patterns: int) -> Array:
    """The columns of L that can be the sensing beam. With no users, that is the first."""
    return np.arange(max(min(system.users, _MOST_PATTERNS_TRIED // patterns), 1))


def _with_signals(system: System, surfaces: Array) -> Variables:
    """The least-power beamformers, with the rest of the budget on the sensing user's beam.

    Args:
        system: gives the channels, γ and the budget.
        surfaces: v, (..., sensing user, pattern, element).

    Returns:
        In a pattern that cannot serve the users, the signal is zero.
    """
    rows, users = scaled_rows(system, surfaces), system.users
    served = least_power(rows, system.sinr_threshold)
    columns, patterns = users + SENSING_COLUMNS, surfaces.shape[-2]
    own_column = np.eye(columns)[_sensing_users(system, patterns)].reshape(-1, 1, 1, columns)
    right_inverse = np.linalg.pinv(rows)

    # The beam is what no user hears of b, plus its part that only the sensing user hears.
    beam = system.at_array(surfaces * _steering_of_patterns(system, patterns))[..., None]
    lengths = squared_modulus(right_inverse).sum(axis=-2, keepdims=True)
    private = right_inverse * own_column[..., :users]
    beam = beam - right_inverse @ (rows @ beam) + private / lengths @ (adjoint(private) @ beam)
    if users:
        own_row = own_column[..., :users] @ rows
        wanted = own_row @ served.beamformers @ own_column[..., :users].mT
        beam *= np.exp(1j * (np.angle(wanted) - np.angle(own_row @ beam)))

    seeds = complex_normal(system.random("sensing start"), system.antennas, SENSING_COLUMNS)
    signal = np.zeros((*rows.shape[:-2], system.antennas, columns), dtype=complex)
    signal[..., users:] = seeds - right_inverse @ (rows @ seeds)
    signal *= _SEED_AMPLITUDE / np.linalg.norm(seeds)
    signal += _unit(beam) * own_column
    signal = _unit(signal)

    overlap = matrix_inner(signal[..., :users], served.beamformers) if users else 0.0
    spare = np.maximum(1 - served.share, 0)
    signal *= (np.sqrt(overlap**2 + spare) - overlap)[..., None, None]
    signal[..., :users] += served.beamformers
    return Variables(surfaces, np.sqrt(system.power_budget) * signal * (spare > 0)[..., None, None])


def _unit(matrices: Array) -> Array:
    return matrices / np.sqrt(matrix_inner(matrices, matrices))[..., None, None]


def _crbs(crb: Crb, starts: Variables) -> Array:
    """The CRB of each start. It is infinite if a pattern has no signal, or there is no bound."""
    sending = starts.signal.any(axis=(-2, -1)).all(axis=-1)
    values = np.full(sending.shape, np.inf)
    if sending.any():
        with suppress(np.linalg.LinAlgError):
            values[sending] = crb(starts.surface[sending], starts.signal[sending])[0]
    return values


def _steering_of_patterns(system: System, patterns: int) -> Array:
    """a(φ) at the working elements, for each of `beam_directions`. Shape (pattern, element)."""
    return system.steering(beam_directions(system, patterns)) * system.working
