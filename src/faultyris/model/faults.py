"""Where the faults are, and what a faulty element reflects."""

import math

import numpy as np

from faultyris.arrays import Array
from faultyris.model.streams import in_element_order


def fault_mask(
    pattern: str, count: int, rows: int, columns: int, random: np.random.Generator
) -> Array:
    """Exactly `count` faults. Clustered patterns fill from the top-left corner."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    if pattern == "random":
        rank = in_element_order(random.random((columns, rows)))
    elif pattern == "rows":
        rank = row
    elif pattern == "columns":
        rank = column
    else:
        width = min(columns, max(math.ceil(math.sqrt(count)), math.ceil(count / rows)))
        rank = np.where(column < width, row, rows)
    mask = np.zeros(rows * columns, dtype=bool)
    mask[np.argsort(rank, kind="stable")[:count]] = True
    return mask


def fault_coefficients(random: np.random.Generator, *shape: int) -> Array:
    """β exp(jθ) with β uniform on (0, 1) and θ uniform on (0, 2π)."""
    uniform = random.random((*shape, 2))
    return uniform[..., 0] * np.exp(2j * np.pi * uniform[..., 1])
