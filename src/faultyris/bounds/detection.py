"""Whether an echo holds a target, at a given rate of false alarms.

The test is the share of the echo's energy that the best direction of the search grid explains. A
share does not depend on the noise's power, so the rate holds even if that is not known.

On white noise of n complex entries, one direction explains more than the share t with the
probability (1 − t)ⁿ⁻¹. The search tries thousands of directions, and neighbours rise and fall
together. So a false alarm is as likely as if some smaller number of independent directions were
tried, and that number is found by simulation.
"""

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.grid import Grid
from faultyris.model.echo import stacked
from faultyris.model.streams import complex_normal

# The count depends a little on the threshold, which depends on the count. Two short passes settle
# the threshold, and the last gives the rate to about a tenth of itself.
_DRAWS_BY_PASS = (32, 64, 400)


def noisy_entries(signal: Array) -> Array:
    """Which entries (row, column) of an echo hold a measurement, and are no padding of `signal`."""
    sent = np.broadcast_to(signal.any(axis=-2, keepdims=True), signal.shape)
    return stacked(sent.reshape(-1, *signal.shape[-2:]))


def threshold_share(false_alarm: float, directions: float, entries: int) -> float:
    """The share that noise of so many `entries` exceeds at the rate `false_alarm`.

    Args:
        false_alarm: a probability.
        directions: from `independent_directions`.
        entries: n, the complex numbers in the echo.
    """
    return float(1 - (false_alarm / directions) ** (1 / (entries - 1)))


def independent_directions(
    grid: Grid, signal: Array, false_alarm: float, random: np.random.Generator
) -> float:
    """How many independent directions would raise as many false alarms as the grid's do.

    Plain simulation would need thousands of echoes for each false alarm. Importance sampling draws
    only noise that raises one: it picks one of the M directions, and draws the noise given that
    this direction is over the threshold. If N directions are then over it, the same noise could
    have come from any of them. So the count is M times the mean of 1/N.

    Args:
        grid: of the search.
        signal: L, ([pattern,] antenna, column), in √W.
        false_alarm: the rate at which the count is wanted.
        random: the source of the noise.
    """
    points, entries = np.flatnonzero(grid.visible), noisy_entries(signal)
    directions = float(len(points))
    for draws in _DRAWS_BY_PASS:
        threshold = threshold_share(false_alarm, directions, int(entries.sum()))
        chosen = grid.angles(random.choice(points, draws))
        models = (grid.aperture.echo(angles, signal) for angles in chosen)
        alarms = (_noise_that_resembles(model, entries, threshold, random) for model in models)
        over = [np.count_nonzero(shares >= threshold) for shares in grid.explained(signal, alarms)]
        directions = len(points) * float(np.mean(1 / np.maximum(over, 1)))
    return max(directions, 1.0)


def _noise_that_resembles(
    model: Array, entries: Array, threshold: float, random: np.random.Generator
) -> Array:
    """White noise of unit energy, given that `model` explains more than `threshold` of it."""
    along = model / np.linalg.norm(model)
    across = complex_normal(random, *model.shape) * entries
    across -= along * np.vdot(along, across)
    unexplained = (1 - threshold) * random.random() ** (1 / (entries.sum() - 1))
    return np.sqrt(1 - unexplained) * along + np.sqrt(unexplained) * across / np.linalg.norm(across)
