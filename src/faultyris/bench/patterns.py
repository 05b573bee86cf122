"""Patterns to measure, and what a simulated bench reads under them."""

import numpy as np

from faultyris.arrays import Array
from faultyris.model.communication import effective_channels
from faultyris.model.streams import complex_normal
from faultyris.model.system import System

# Powers alone need about 6, after a tenth is held out, and a calibration of four states 6.
PATTERNS_AN_ELEMENT = 8
_DIRECTIONS = 4  # a quarter of a turn apart; more would show nothing more


def probing_states(
    reflections: Array, readings: int, elements: int, random: np.random.Generator
) -> Array:
    """Which state each element takes in each pattern, (reading, element).

    It uses up to four states, each equally often, in an order that is random and independent for
    each element. Of more than four, it takes those that lie furthest apart.

    Args:
        reflections: Of the states, (state,).
        readings: The number of patterns.
        elements: The number of elements.
        random: The source of the order.
    """
    few = len(reflections) <= _DIRECTIONS
    used = np.arange(len(reflections)) if few else _furthest_apart(reflections)
    return random.permuted(np.tile(np.resize(used, readings)[:, None], elements), axis=0)


def _furthest_apart(reflections: Array) -> Array:
    offsets = reflections - reflections.mean()
    widest = np.angle(offsets[np.abs(offsets).round(9).argmax()])
    directions = np.exp(1j * (widest + 2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS))
    return np.unique((directions.conj()[:, None] * offsets).real.round(9).argmax(axis=1))


def element_channels(system: System) -> Array:
    """C, (user, antenna, element): the effective channels are C conj(v), beside a direct link."""
    return (system.ris_user_channel[:, None] * system.bs_ris_channel).conj()


def simulated_responses(
    system: System, patterns: Array, snr: float, random: np.random.Generator
) -> Array:
    """Each user's channel from each antenna under each pattern, (reading, user, antenna).

    Args:
        system: With its faults.
        patterns: The commanded reflections, (reading, element).
        snr: The mean power of a user's readings over that of their noise, linear.
        random: The source of the noise.
    """
    rows = effective_channels(system, system.realise(patterns.conj()))
    level = np.sqrt(np.mean(np.abs(rows) ** 2, axis=(0, 2), keepdims=True) / snr)
    return rows + level * complex_normal(random, *rows.shape)
