"""Where the faults are, and what a faulty element reflects."""

import math

import numpy as np

from faultyris.arrays import Array, squared_modulus
from faultyris.model.streams import in_element_order
from faultyris.model.system import System
from faultyris.scenario.schema import Faults


def fault_mask(faults: Faults, rows: int, columns: int, random: np.random.Generator) -> Array:
    """Which elements are faulty. From one state of `random`, fewer faults are a subset of more.

    A pattern puts the elements in an order, and the first F of them fail, so a cluster's last row
    or column may be partial. With `faults.probability`, F is binomial. For the pattern "random"
    that is the same as each element failing by itself.

    Args:
        faults: gives the pattern, and the count or the probability.
        rows: Rz.
        columns: Ry.
        random: the source of the places.

    Returns:
        bool, (element,).
    """
    lots = in_element_order(random.random((columns, rows)))
    count = faults.count if faults.probability is None else int((lots < faults.probability).sum())
    row, column = np.divmod(np.arange(rows * columns), columns)
    match faults.pattern:
        case "random":
            rank = lots
        case "rows":
            rank = row
        case "columns":
            rank = column
        case "block":
            width = min(columns, max(math.ceil(math.sqrt(count)), math.ceil(count / rows)))
            rank = np.where(column < width, row, rows)
        case "random-rows":
            rank = random.random(rows)[row]
        case "random-columns":
            rank = random.random(columns)[column]
        case "random-block":
            rank = _growing_block(rows, columns, *random.random(2)).ravel()
    mask = np.zeros(rows * columns, dtype=bool)
    mask[np.argsort(rank, kind="stable")[:count]] = True
    return mask


def _growing_block(rows: int, columns: int, down: float, across: float) -> Array:
    """The area of a block, as square as fits, when it first covers each element; (row, column).

    `down` and `across`, from 0 to 1, share out the room that the block leaves. So it lies anywhere
    with equal chance at each size, and contains every smaller one.
    """
    area = np.zeros((rows, columns), dtype=int)
    for side in range(max(rows, columns), 0, -1):
        for height, width in ((side, side), (side - 1, side)):
            height, width = min(height, rows), min(width, columns)
            top, left = int(down * (rows - height + 1)), int(across * (columns - width + 1))
            area[top : top + height, left : left + width] = height * width
    return area


def draw_fault_values(system: System, random: np.random.Generator, *shape: int) -> Array:
    """Independent draws of what a faulty element of this system reflects.

    The kind "random" is the paper's. A "dead" element reflects nothing. A "stuck" one is at any of
    the surface's states or, if it has none, at any phase with amplitude 1. `fault_amplitude`, if
    it is set, replaces the amplitude.

    Args:
        system: gives the kind, the amplitude and the states.
        random: the source of the draws.
        *shape: of the result.

    Returns:
        Complex entries of v.
    """
    if (values := _possible_values(system)).size:
        return values[(random.random(shape) * len(values)).astype(int)]
    drawn, fixed = fault_coefficients(random, *shape), _fixed_amplitude(system)
    return drawn if fixed is None else fixed * np.exp(1j * np.angle(drawn))


def fault_coefficients(random: np.random.Generator, *shape: int) -> Array:
    """β exp(jθ) with β uniform on (0, 1) and θ uniform on (0, 2π), as in Section II-B2."""
    uniform = random.random((*shape, 2))
    amplitude, turn = uniform[..., 0], uniform[..., 1]
    return amplitude * np.exp(2j * np.pi * turn)


def fault_moments(system: System) -> tuple[complex, float]:
    """The mean and the variance of `draw_fault_values`."""
    if (values := _possible_values(system)).size:
        return complex(values.mean()), float(squared_modulus(values - values.mean()).mean())
    fixed = _fixed_amplitude(system)
    return 0j, 1 / 3 if fixed is None else fixed**2


def _possible_values(system: System) -> Array:
    """All the values that a fault can take, if they are few. It is empty if any phase can occur."""
    if system.fault_kind == "dead":
        return np.zeros(1, dtype=complex)
    if system.fault_kind != "stuck":
        return np.empty(0, dtype=complex)
    if math.isnan(system.fault_amplitude):
        return system.states
    return system.fault_amplitude * np.exp(1j * np.angle(system.states))


def _fixed_amplitude(system: System) -> float | None:
    if not math.isnan(system.fault_amplitude):
        return system.fault_amplitude
    return 1.0 if system.fault_kind == "stuck" else None
