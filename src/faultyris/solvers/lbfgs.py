"""L-BFGS for functions that are infinite outside their domain.

SciPy's L-BFGS-B stops at the first infinite value. Here the line search backs away from it, which
the power budget and the tracking of the pseudo-true parameter both rely on.

A search is a generator that asks for values, so several can share each call of a function that
takes many points. For small arrays, that call costs little more than one for a single point.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy.linalg import blas

from faultyris.arrays import Array

MEMORY = 30
WINDOW = 25  # iterations over which progress is judged
_SUFFICIENT_DECREASE = 1e-4
_MAX_BACKTRACKS = 25
_EPSILON = float(np.finfo(float).eps)

CONVERGED = "converged"
ITERATION_LIMIT = "iteration limit"

#: From points (..., size) to their values (...) and gradients (..., size).
Function = Callable[[Array], tuple[Any, Array]]
_Found = TypeVar("_Found")
_Asking = Generator[Array, tuple[float, Array], _Found]


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a search ended.

    Attributes:
        point: the last iterate, (size,).
        history: the value at the start and after each iteration.
        stop_reason: why it ended, in words.
    """

    point: Array
    history: Array
    stop_reason: str

    @property
    def value(self) -> float:
        return float(self.history[-1])


def minimise(
    function: Function,
    start: Array,
    tolerance: float,
    max_iterations: int,
    on_accept: Callable[[Array], bool] = lambda point: True,
) -> Minimum:
    """A local minimum of `function`.

    Args:
        function: its value is infinite outside its domain.
        start: (size,), real.
        tolerance: the search has converged when `WINDOW` iterations gain less than this.
        max_iterations: the search ends with `ITERATION_LIMIT` after this many.
        on_accept: called whenever the point last given to `function` becomes the iterate. It
            returns whether to go on.

    Examples:
        >>> found = minimise(lambda x: ((x - 3) @ (x - 3), 2 * (x - 3)), np.zeros(2), 1e-9, 100)
        >>> found.point.round(3).tolist()
        [3.0, 3.0]
    """
    search = _search(start, tolerance, max_iterations, on_accept)
    point = next(search)
    while True:
        value, gradient = function(point)
        try:
            point = search.send((float(value), gradient))
        except StopIteration as finished:
            return finished.value


def minimise_each(
    function: Function, starts: Array, tolerance: float, max_iterations: int
) -> list[Minimum]:
    """What `minimise` finds from each row of `starts` (n, size), with one call for all n points.

    Row i of every call belongs to start i. A search that has ended keeps its row.
    """
    searches = [_search(start, tolerance, max_iterations, lambda point: True) for start in starts]
    points = np.array([next(search) for search in searches])
    found: dict[int, Minimum] = {}
    while len(found) < len(searches):
        values, gradients = function(points)
        points = points.copy()
        for row, answer in enumerate(zip(values.tolist(), gradients, strict=True)):
            try:
                points[row] = found[row].point if row in found else searches[row].send(answer)
            except StopIteration as finished:
                found[row] = finished.value
    return [found[row] for row in range(len(searches))]


def _search(
    point: Array, tolerance: float, max_iterations: int, on_accept: Callable[[Array], bool]
) -> _Asking[Minimum]:
    value, gradient = yield point
    history = [value]
    if not np.isfinite(value):
        return Minimum(point, np.array(history), "the start is outside the domain")
    on_accept(point)
    curvature = _Curvature(len(point))
    reason = ITERATION_LIMIT
    for _ in range(max_iterations):
        found = yield from _line_search(point, value, gradient, curvature.direction(gradient))
        if found is None and curvature.pairs:
            curvature = _Curvature(len(point))
            continue
        if found is None:
            reason = "no descent step is left"
            break
        curvature.add(found[0] - point, found[2] - gradient)
        point, value, gradient = found
        history.append(value)
        if not on_accept(point):
            reason = "interrupted"
            break
        if len(history) > WINDOW and history[-1 - WINDOW] - value < tolerance:
            reason = CONVERGED
            break
    return Minimum(point, np.array(history), reason)


def _line_search(
    point: Array, value: float, gradient: Array, direction: Array
) -> _Asking[tuple[Array, float, Array] | None]:
    slope, step = float(gradient @ direction), 1.0
    if not slope < 0:
        return None
    for _ in range(_MAX_BACKTRACKS):
        trial = point + step * direction
        trial_value, trial_gradient = yield trial
        if trial_value < value + _SUFFICIENT_DECREASE * step * slope:
            return trial, trial_value, trial_gradient
        excess = trial_value - value - step * slope
        step *= max(-slope * step / (2 * excess), 0.1) if 0 < excess < np.inf else 0.25
    return None


class _Curvature:
    """The last few steps s and gradient changes y, with the two-loop recursion in matrix form."""

    def __init__(self, size: int) -> None:
        self.pairs = 0
        # The live pairs are rows `_first` onwards, oldest first. With room for twice as many, they
        # are moved only once in `MEMORY` iterations.
        self._first = 0
        self._steps, self._changes = np.empty((2, 2 * MEMORY, size))
        self._products = np.zeros((2 * MEMORY, 2 * MEMORY))  # s_i · y_j
        self._scale = 1.0

    def add(self, step: Array, change: Array) -> None:
        product, length = float(step.dot(change)), float(change.dot(change))
        if product <= _EPSILON * length:
            self._scale *= 2  # the function bends down here: look further
            return
        if self._first == MEMORY:
            self._steps[:MEMORY] = self._steps[MEMORY:]
            self._changes[:MEMORY] = self._changes[MEMORY:]
            self._products[:MEMORY, :MEMORY] = self._products[MEMORY:, MEMORY:]
            self._first = 0
        row = self._first + self.pairs
        if self.pairs == MEMORY:
            self._first += 1
        else:
            self.pairs += 1
        live = slice(self._first, row + 1)
        self._steps[row], self._changes[row] = step, change
        self._products[live, row] = self._steps[live].dot(change)
        self._scale = product / length

    def direction(self, gradient: Array) -> Array:
        if not self.pairs:
            return -self._scale * gradient / max(10 * float(np.linalg.norm(gradient)), 1.0)
        live = slice(self._first, self._first + self.pairs)
        steps, changes = self._steps[live], self._changes[live]
        upper = np.asfortranarray(self._products[live, live])  # or BLAS copies it for each solve
        first = blas.dtrsv(upper, steps.dot(gradient))
        middle = self._scale * (first.dot(changes) - gradient)
        second = blas.dtrsv(upper, upper.diagonal() * first + changes.dot(middle), trans=1)
        return middle - second.dot(steps)
