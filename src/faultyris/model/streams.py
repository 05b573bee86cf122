"""Random streams, keyed by what they are for and never by the order in which they are used."""

import zlib

import numpy as np

from faultyris.arrays import Array


def stream(seed: int, trial: int, name: str) -> np.random.Generator:
    key = np.random.SeedSequence(seed, spawn_key=(trial, zlib.crc32(name.encode())))
    return np.random.default_rng(key)


def complex_normal(random: np.random.Generator, *shape: int) -> Array:
    """Circular, of unit variance. A longer first axis leaves the earlier entries as they were."""
    return random.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def unit_phasors(random: np.random.Generator, *shape: int) -> Array:
    return np.exp(2j * np.pi * random.random(shape))


def in_element_order(by_column: Array) -> Array:
    """From (column, row, ...) to (element, ...).

    Draws are made column by column, so that a wider surface keeps those of a narrower one.
    """
    columns, rows, *rest = by_column.shape
    return by_column.swapaxes(0, 1).reshape(rows * columns, *rest)
