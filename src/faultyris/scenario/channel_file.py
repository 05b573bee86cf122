"""Measured or ray-traced channels. docs/files.md gives the conventions."""

from pathlib import Path

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InputError
from faultyris.scenario.array_file import ArrayFile
from faultyris.scenario.schema import Scenario

BS_RIS_NAMES = ("H", "H_BR", "bs_ris_channel")
RIS_USER_NAMES = ("h", "h_k", "ris_user_channel")


def read_channels(scenario: Scenario) -> tuple[Array, Array]:
    """H as (antenna, element) and h_k as (user, element), in the library's order of elements."""
    assert scenario.channel.file is not None
    file, ris = ArrayFile.open(Path(scenario.channel.file)), scenario.ris

    def read(names: tuple[str, ...], count: int, key: str) -> Array:
        if not count:
            return np.empty((0, ris.elements), dtype=complex)
        name = str(file.find(names))
        values = file.load_complex(name, (count, ris.elements), f"{key} by ris.rows · ris.columns")
        if not values.any():
            raise InputError(f"{file.path}: {name}: is all zero; it must hold linear amplitudes")
        values = in_reading_order(values, scenario)
        return values.conj() if scenario.channel.conjugate else values

    return (
        read(BS_RIS_NAMES, scenario.bs.antennas, "bs.antennas"),
        read(RIS_USER_NAMES, scenario.users.count, "users.count"),
    )


def in_reading_order(values: Array, scenario: Scenario) -> Array:
    """Reorder a last axis of elements from `channel.element_order` to row by row."""
    if scenario.channel.element_order == "rows":
        return values
    by_column = values.reshape(*values.shape[:-1], scenario.ris.columns, scenario.ris.rows)
    return by_column.mT.reshape(values.shape)


def in_file_order(values: Array, scenario: Scenario) -> Array:
    """The inverse of `in_reading_order`, for a vector."""
    return values[np.argsort(in_reading_order(np.arange(len(values)), scenario))]
