r"""A small turn of the working phases that restores the users' nulls.

A design hides its strong beams from the other users. If the users' channels are not those that it
was made for, the beams leak. New beamformers alone can stop that only by giving up the beam that
senses. The surface has far more phases than there are leaks, so a small turn does it for less.

With L the leaks that are left, and :math:`\bar h^+` the pseudo-inverse of the users' rows,
:math:`\bar h^+ L` is the least change of the transmit signal that would remove them. The turn
minimises the sum of the two relative changes,

.. math:: \|\bar h^+ L(v)\|^2 / \operatorname{tr} R_x + \|v - v_0\|^2 / R.
"""

from dataclasses import dataclass, replace

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.model.communication import effective_channels, sinr_through
from faultyris.model.system import Design, System, signal_of
from faultyris.schemes.gradient.objectives.crb import Crb

_WEAKEST_BEAM = 1e-6  # of the strongest sensing beam's power; a weaker one is not worth a turn
_GAUSS_NEWTON_STEPS = 10
_CHOICES = 4  # the states nearest an element's turned value, among which it may move
_PAIRED_MOVES = 512  # the best single moves, of which every pair is tried
_LEAST_COST = 0.25  # of a turn's: even a change that spares the CRB brings the model's error
_LEAST_GAIN = 1e-9  # of the cost; less is rounding error


def beams_of(design: Design) -> Array:
    """The users' beamformers, and then the sensing signal's beams.

    Returns:
        ([pattern,] antenna, beam), in √W. A pattern with fewer beams than another has zeros.
    """
    sensing = signal_of(design.sensing_covariance)
    powers = squared_modulus(sensing).sum(axis=-2)
    strong = powers > _WEAKEST_BEAM * powers[..., :1]
    sensing = (sensing * strong[..., None, :])[..., : strong.sum(axis=-1).max()]
    return np.concatenate([design.beamformers, sensing], axis=-1)


def harmless_leaks(system: System, design: Design) -> Array:
    """What each user hears of `beams_of`, scaled down for a user whose SINR cannot bear it.

    Returns:
        ([pattern,] user, beam), in √W.
    """
    rows = effective_channels(system, design.surface)
    bearable = np.minimum(sinr_through(system, design, rows) / system.sinr_threshold, 1)
    return rows @ beams_of(design) * np.sqrt(bearable)[..., None]


def with_leaks_cancelled(
    system: System, design: Design, allowed: Array, margin: float = 0.0
) -> Design:
    """The design with its working phases turned or, on states, with a few states changed.

    The transmit signal stays, and so does the surface that the receiver assumes. Of the system's
    faults, only the users' rows through them are used.

    Args:
        system: gives the users' channels as they really are.
        design: with the faulty elements as the system has them.
        allowed: the leaks to leave, as `harmless_leaks` gives them.
        margin: on states, a change also costs this many times its own effect on the leaks, for the
            power that the users will need against the model's error in that effect.
    """
    if not system.users or not design.covariance.any(axis=(-2, -1)).all():
        return design
    count, working = design.patterns, system.working
    surfaces = np.atleast_2d(design.surface).copy()
    beams, allowed = (each.reshape(count, *each.shape[-2:]) for each in (beams_of(design), allowed))
    crb_slopes = _crb_slopes(system, design) if system.has_states else None
    for pattern, own in enumerate(system.each_pattern(count)):
        leaks = _Leaks.of(own, surfaces[pattern], beams[pattern], allowed[pattern])
        values = _turned(leaks, 1 / system.elements)
        if crb_slopes is not None:
            choices = _nearest_states(system, values)
            costs = _costs(system, leaks, choices, crb_slopes[pattern], margin)
            values = _switched(leaks, choices, costs)
        surfaces[pattern, working] = values
    return replace(design, surface=surfaces.reshape(design.surface.shape))


@dataclass(frozen=True, eq=False)
class _Leaks:
    """The conjugate of h̄⁺ L / √tr(Rx), flattened. It is affine in the working entries of v."""

    start: Array  #: those entries, (working,)
    at_start: Array  #: (leak,)
    slopes: Array  #: (working, leak)

    @classmethod
    def of(cls, system: System, surface: Array, beams: Array, allowed: Array) -> "_Leaks":
        working, rows = system.working, effective_channels(system, surface)
        others = ~np.eye(system.users, beams.shape[1], dtype=bool)
        # The triangular factor of h̄⁺ gives the same norms with fewer entries.
        metric = np.linalg.qr(np.linalg.pinv(rows)).R / np.linalg.norm(beams)
        at_start = metric @ ((rows @ beams - allowed) * others)
        lit = adjoint(system.bs_ris_channel[:, working]) @ beams
        through = adjoint(system.ris_user_channel[:, working])[:, :, None] * lit[:, None, :]
        slopes = (metric @ (through * others)).reshape(len(lit), -1)
        return cls(surface[working], at_start.ravel().conj(), slopes.conj())

    def at(self, values: Array) -> Array:
        return self.at_start + (values - self.start) @ self.slopes


def _turned(leaks: _Leaks, weight: float) -> Array:
    """The entries that minimise ‖leaks‖² + weight · ‖turns‖², by the Gauss-Newton method."""
    turns, best, lowest = np.zeros(len(leaks.start)), leaks.start, np.inf
    for _ in range(_GAUSS_NEWTON_STEPS):
        values = leaks.start * np.exp(1j * turns)
        left = leaks.at(values).view(float)
        if (cost := left @ left + weight * turns @ turns) < lowest:
            best, lowest = values, cost
        by_turn = np.ascontiguousarray(1j * values[:, None] * leaks.slopes).view(float)
        normal = by_turn.T @ by_turn + weight * np.eye(len(left))
        turns = by_turn @ np.linalg.solve(normal, turns @ by_turn - left)
    return best


def _nearest_states(system: System, values: Array) -> Array:
    """The states nearest each working element's value, the nearest first: (working, choice)."""
    table = system.allowed_states
    states = np.broadcast_to(table, (system.elements, table.shape[-1]))[system.working]
    nearest = np.argsort(np.abs(values[:, None] - states), axis=1, kind="stable")
    return np.take_along_axis(states, nearest[:, :_CHOICES], axis=1)


def _crb_slopes(system: System, design: Design) -> Array:
    """The gradient of the log of the CRB by the working entries of v, (pattern, working).

    It is per pattern: each pattern's leaks count in full, and so must its share of the bound.
    """
    surface = np.atleast_2d(design.surface)
    signal = design.signal.reshape(design.patterns, system.antennas, -1)
    value, gradient, _ = Crb(system)(surface, signal)
    return design.patterns * gradient[:, system.working] / value


def _costs(system: System, leaks: _Leaks, choices: Array, crb_slope: Array, margin: float) -> Array:
    """What it costs to put each working element on each of `choices` (working, choice).

    A change of state is large, so it pays for the share by which it raises the CRB.
    """
    changes = choices - leaks.start[:, None]
    rise = np.maximum((crb_slope[:, None].conj() * changes).real, 0)
    effects = squared_modulus(leaks.slopes).sum(axis=1, keepdims=True)
    return rise + (_LEAST_COST / system.elements + margin * effects) * squared_modulus(changes)


def _switched(leaks: _Leaks, choices: Array, costs: Array) -> Array:
    """One of `choices` (working, choice) for each element, at a low sum of ‖leaks‖² and costs.

    From each element's first choice, the best one or two elements move while that sum falls. One
    move is coarse beside a null. Two that nearly cancel are much finer.
    """
    taken, each = np.zeros(len(choices), dtype=int), np.arange(len(choices))
    elements, options = np.indices(choices.shape).reshape(2, -1)
    for _ in each:
        values, paid = choices[each, taken], costs[each, taken]
        steps = (choices - values[:, None]).reshape(-1, 1) * leaks.slopes[elements]
        alone = np.vecdot(steps, steps + 2 * leaks.at(values)).real
        alone += (costs - paid[:, None]).ravel()
        moves = np.argsort(alone, kind="stable")[:_PAIRED_MOVES]
        steps, alone = steps[moves], alone[moves]
        paired = alone[:, None] + alone + 2 * (steps @ adjoint(steps)).real
        paired[elements[moves, None] == elements[moves]] = np.inf
        np.fill_diagonal(paired, alone)
        if paired.min() > -_LEAST_GAIN:
            break
        best = moves[list(np.unravel_index(paired.argmin(), paired.shape))]
        taken[elements[best]] = options[best]
    return choices[each, taken]
