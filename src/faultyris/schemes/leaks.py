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

from faultyris.arrays import Array, adjoint, psd_factor, squared_modulus
from faultyris.model.communication import effective_channels, sinr
from faultyris.model.system import Design, System
from faultyris.schemes.gradient.objectives import Crb

_WEAKEST_BEAM = 1e-6  # of the strongest sensing beam's power; a weaker one is not worth a turn
_GAUSS_NEWTON_STEPS = 10
_CHOICES = 4  # the states nearest an element's turned value, among which it may move
_PAIRED_MOVES = 512  # the best single moves, of which every pair is tried
_LEAST_PRICE = 0.25  # of a turn's: even a change that spares the CRB brings the model's error
_LEAST_GAIN = 1e-9  # of the cost; less is rounding error


def beams_of(design: Design) -> Array:
    """The users' beamformers, and then the sensing signal's beams: (antenna, beam), in √W."""
    return np.hstack([design.beamformers, psd_factor(design.sensing_covariance, _WEAKEST_BEAM)])


def harmless_leaks(system: System, design: Design) -> Array:
    """What each user hears of `beams_of`, scaled down for a user whose SINR cannot bear it.

    Returns:
        (user, beam), in √W.
    """
    heard = effective_channels(system, design.surface) @ beams_of(design)
    bearable = np.minimum(sinr(system, design) / system.sinr_threshold, 1)
    return heard * np.sqrt(bearable)[:, None]


def with_leaks_cancelled(
    system: System, design: Design, allowed: Array, doubt: float = 0.0
) -> Design:
    """The design with its working phases turned or, on states, with a few states changed.

    The transmit signal stays, and so does the surface that the receiver assumes. Of the system's
    faults, only the users' rows through them are used.

    Args:
        system: gives the users' channels as they really are.
        design: with the faulty elements as the system has them.
        allowed: the leaks to leave, as `harmless_leaks` gives them.
        doubt: on states, a change also costs this many times its own effect on the leaks, for the
            margin that the model's error in that effect will take.
    """
    if not system.users or not design.covariance.any():
        return design
    leaks = _Leaks.of(system, design, allowed)
    values = _turned(leaks, 1 / system.elements)
    if len(system.states):
        nearest = np.argsort(np.abs(values[:, None] - system.states), axis=1, kind="stable")
        choices = system.states[nearest[:, :_CHOICES]]
        effects = squared_modulus(leaks.slopes).sum(axis=1, keepdims=True)
        margins = doubt * effects * squared_modulus(choices - leaks.start[:, None])
        values = _switched(leaks, choices, _prices(system, design, choices) + margins)
    surface = design.surface.copy()
    surface[system.working] = values
    return replace(design, surface=surface)


@dataclass(frozen=True, eq=False)
class _Leaks:
    """The conjugate of h̄⁺ L / √tr(Rx), flattened. It is affine in the working entries of v."""

    start: Array  #: those entries, (working,)
    at_start: Array  #: (leak,)
    slopes: Array  #: (working, leak)

    @classmethod
    def of(cls, system: System, design: Design, allowed: Array) -> "_Leaks":
        beams, working = beams_of(design), system.working
        rows = effective_channels(system, design.surface)
        others = ~np.eye(system.users, beams.shape[1], dtype=bool)
        # The triangular factor of h̄⁺ gives the same norms with fewer entries.
        metric = np.linalg.qr(np.linalg.pinv(rows)).R / np.linalg.norm(beams)
        at_start = metric @ ((rows @ beams - allowed) * others)
        lit = adjoint(system.bs_ris_channel[:, working]) @ beams
        through = adjoint(system.ris_user_channel[:, working])[:, :, None] * lit[:, None, :]
        slopes = (metric @ (through * others)).reshape(len(lit), -1)
        return cls(design.surface[working], at_start.ravel().conj(), slopes.conj())

    def at(self, values: Array) -> Array:
        return self.at_start + (values - self.start) @ self.slopes


def _turned(leaks: _Leaks, price: float) -> Array:
    """The entries that minimise ‖leaks‖² + price · ‖turns‖², by the Gauss-Newton method."""
    turns, best, lowest = np.zeros(len(leaks.start)), leaks.start, np.inf
    for _ in range(_GAUSS_NEWTON_STEPS):
        values = leaks.start * np.exp(1j * turns)
        left = leaks.at(values).view(float)
        if (cost := left @ left + price * turns @ turns) < lowest:
            best, lowest = values, cost
        by_turn = np.ascontiguousarray(1j * values[:, None] * leaks.slopes).view(float)
        normal = by_turn.T @ by_turn + price * np.eye(len(left))
        turns = by_turn @ np.linalg.solve(normal, turns @ by_turn - left)
    return best


def _prices(system: System, design: Design, choices: Array) -> Array:
    """What it costs to put each working element on each of `choices` (working, choice).

    A change of state is large, so it pays for the share by which it raises the CRB.
    """
    changes = choices - design.surface[system.working, None]
    value, gradient, _ = Crb(system)(design.surface, design.signal)
    rise = (gradient[system.working, None].conj() * changes).real / value
    return _LEAST_PRICE * squared_modulus(changes) / system.elements + np.maximum(rise, 0)


def _switched(leaks: _Leaks, choices: Array, prices: Array) -> Array:
    """One of `choices` (working, choice) for each element, at a low sum of ‖leaks‖² and prices.

    From each element's first choice, the best one or two elements move while that sum falls. One
    move is coarse beside a null. Two that nearly cancel are much finer.
    """
    taken, each = np.zeros(len(choices), dtype=int), np.arange(len(choices))
    elements, options = np.indices(choices.shape).reshape(2, -1)
    for _ in each:
        values, paid = choices[each, taken], prices[each, taken]
        steps = (choices - values[:, None]).reshape(-1, 1) * leaks.slopes[elements]
        alone = np.vecdot(steps, steps + 2 * leaks.at(values)).real
        alone += (prices - paid[:, None]).ravel()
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
