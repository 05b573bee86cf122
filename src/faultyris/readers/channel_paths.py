"""An axis of paths, as ray tracers and QuaDRiGa give one: adding it up, and noticing it."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.readers.array_file import ArrayFile
from faultyris.readers.channel_layout import IF_PATHS, Link, link_layouts
from faultyris.readers.formats.variable import Variable
from faultyris.units import to_db

# Fading over a whole array changes its power far less than this from one realisation to the next.
_SPREAD_DB = 10
_STEADY_FALL_DB = 3  # from the first to the last, for paths that are sorted by power
_ONE_WAVE = 0.99  # how nearly an entry must be a single wave
_ENTRIES_TRIED = 16  # of a long axis


def sum_paths(file: ArrayFile, links: list[Link], convention: str) -> list[str]:
    """Replace each link's variable by the sum over its last axis, if that is one axis to spare.

    A link without one has a single path. Returns a warning if no link has one.
    """
    summed = []
    for link in links:
        given = file.variable(link.name)
        values = file.load(link.name)
        if given.shape[-1:] == (2,) and not np.iscomplexobj(values):  # (real, imaginary)
            values = values[..., 0] + 1j * values[..., 1]
        long = [axis for axis in range(given.listed, values.ndim) if values.shape[axis] > 1]
        if not long:
            continue
        file.variables[link.name] = _summed(given, values, long[-1])
        if link_layouts(file, link, convention):
            summed.append(link.name)
        else:
            file.variables[link.name] = given
    if summed:
        return []
    return [f"{file.path}: no link has a last axis of paths, so channel.sum_paths has no effect"]


def _summed(variable: Variable, values: Array, axis: int) -> Variable:
    total = values.sum(axis=axis)
    return replace(variable, shape=total.shape, read=lambda: total)


def doubt_of_paths(links: list[Link], arrays: dict[str, Array], *, summed: bool) -> str:
    """Sentences to add to a message, if what was read as realisations looks like paths.

    Args:
        links: Those of the file.
        arrays: By each link's key, (realisation, row, column).
        summed: Whether `channel.sum_paths` is set already.
    """
    for link in links:
        if sign := _sign_of_paths(arrays[link.key], between_arrays=link.key == "bs_ris"):
            advice = "channel.sum_paths adds up only a last axis, so save the paths there"
            return (
                f". The extra axis may be paths: along it, {link.name} {sign}. "
                f"{advice if summed else IF_PATHS}"
            )
    return ""


def _sign_of_paths(values: Array, *, between_arrays: bool) -> str:
    if len(values) == 1:
        return ""
    powers = squared_modulus(values).mean(axis=(1, 2))
    if not powers.any():
        return ""
    if not powers.all():
        return "is padded with zeros" if not powers[-1] else ""
    levels = to_db(powers)
    fall, spread = levels[0] - levels[-1], np.ptp(levels)
    if (np.diff(levels) < 0).all() and fall > _STEADY_FALL_DB:
        return f"falls steadily in power, by {fall:.0f} dB"
    if spread > _SPREAD_DB:
        return f"varies in power by {spread:.0f} dB"
    tried = values[:_ENTRIES_TRIED]
    if between_arrays:  # one path has rank one
        shares = np.linalg.svd(tried, compute_uv=False) ** 2
        single = shares[:, 0] >= _ONE_WAVE * shares.sum(axis=1)
    else:  # one path is equally strong all along the array
        single = np.abs(tried).min(axis=2) >= _ONE_WAVE * np.abs(tried).max(axis=2)
    return "is a single wave each time" if single.all() else ""
