r"""A linear model from the powers of its outputs alone.

For each link it minimises

.. math:: \sum_n \left(\sqrt{|(U w)_n|^2 + f} - y_n\right)^2

over the weights w of an orthonormal basis U, and over the floor f: the receiver's own noise, which
a power meter adds to what it reads. y is the root of the power.
"""

import numpy as np

from faultyris.arrays import Array, adjoint, squared_modulus
from faultyris.bench.switching import Switching

_MOMENTUM = 0.9
_STEPS_A_ROUND = 20
_MAX_ROUNDS = 25
_LEAST_GAIN = 2e-3  # a link is finished when a round lowers its cost by a smaller share
_POWER_ITERATIONS = 40
_LEAST_FLOOR = 1e-12  # of the mean power; it keeps the cost smooth where the field vanishes
_RIDGE = 1e-6  # a direction that the powers do not show gets this information in place of none


def amplitudes_of(fields: Array, floor: Array) -> Array:
    """The root of the power that is read for `fields` (reading, link) over a `floor` (link,)."""
    return np.sqrt(squared_modulus(fields) + floor)


def projected(basis: Array, fields: Array) -> Array:
    """Uᴴ times `fields` (reading, link), without a copy of U."""
    return adjoint(adjoint(fields) @ basis)


def retrieve(
    basis: Array, amplitudes: Array, start: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """The weights (column, link) and the floor (link,) that fit best, of a few local optima.

    Args:
        basis: U, (reading, column), orthonormal, in single precision.
        amplitudes: y, (reading, link).
        start: Weights and a floor to refine. Without them it starts twice: from a strong direct
            path, and from none.
    """
    scale = np.sqrt(np.mean(amplitudes**2, axis=0))
    scaled = (amplitudes / scale).astype(np.float32)
    if start is None:
        starts = [_strong_direct_path(basis, scaled), _spectral(basis, scaled)]
    else:
        starts = [(start[0] / scale, start[1] / scale**2)]
    found = [_descend(basis, scaled, *each) for each in starts]
    weights, floors, costs = zip(*found, strict=True)
    best = np.argmin(costs, axis=0)
    return np.choose(best, weights) * scale, np.choose(best, floors) * scale**2


def _strong_direct_path(basis: Array, amplitudes: Array) -> tuple[Array, Array]:
    """All phases near zero. Exactly zero would be a saddle point if there are two states."""
    floor = 0.9 * amplitudes.min(axis=0) ** 2
    fields = np.sqrt(amplitudes**2 - floor)
    quadrature = np.random.default_rng(0).standard_normal((len(basis), 1)) * fields.std(axis=0)
    return projected(basis, (fields + 1j * quadrature).astype(np.complex64)), floor


def _spectral(basis: Array, amplitudes: Array) -> tuple[Array, Array]:
    """The field that is strong where the readings are: the leading eigenvectors of Uᴴ T(y) U.

    T(y) = 1 − 1/y², cut off below. With two states the eigenvectors are real, and the leading two
    are the field's two parts.
    """
    emphasis = 2 - 1 / np.maximum(amplitudes**2, 0.5)
    random = np.random.default_rng(0)
    shape = (2, basis.shape[1], 1)
    pair = random.standard_normal(shape) * np.ones(amplitudes.shape[1], np.complex64)
    first, second = pair.astype(np.complex64)
    for _ in range(_POWER_ITERATIONS):
        first, second = (projected(basis, emphasis * (basis @ each)) for each in (first, second))
        first /= np.linalg.norm(first, axis=0)
        second -= first * (first.conj() * second).sum(axis=0)
        second /= np.maximum(np.linalg.norm(second, axis=0), _LEAST_FLOOR)
    # Either part may be any multiple of a real field: turn the second into quadrature.
    one, other = basis @ first, basis @ second
    turn = np.exp(0.5j * np.angle((one**2).sum(axis=0) * (other**2).sum(axis=0).conj()))
    realness = np.abs((one**2).sum(axis=0))
    weights = first + 0.7j * realness * turn * second
    weights *= np.sqrt(len(basis)) / np.linalg.norm(weights, axis=0)
    return weights, 0.5 * amplitudes.min(axis=0) ** 2


def _descend(
    basis: Array, amplitudes: Array, weights: Array, floor: Array
) -> tuple[Array, Array, Array]:
    """Take the phases from the model and solve for the weights, in turn, with momentum."""
    weights = weights.astype(np.complex64)
    floor = np.maximum(floor, _LEAST_FLOOR).astype(np.float32)
    earlier, cost = weights.copy(), np.full(len(floor), np.inf)
    active = np.arange(len(floor))
    for _ in range(_MAX_ROUNDS):
        now, before, level = weights[:, active], earlier[:, active], floor[active]
        wanted = amplitudes[:, active]
        for _ in range(_STEPS_A_ROUND):
            fields = basis @ (now + _MOMENTUM * (now - before))
            ratio = wanted / amplitudes_of(fields, level)
            before, now = now, projected(basis, fields * ratio)
            # The cost's slope in the floor is Σ (1 − ratio).
            level = np.maximum(level * np.clip(ratio.mean(axis=0), 0.8, 1.2) ** 4, _LEAST_FLOOR)
        weights[:, active], earlier[:, active], floor[active] = now, before, level
        reached = np.mean((amplitudes_of(basis @ now, level) - wanted) ** 2, axis=0)
        gaining = reached < (1 - _LEAST_GAIN) * cost[active]
        cost[active] = reached
        active = active[gaining]
        if not active.size:
            break
    return weights, floor, cost


def coefficient_covariance(switching: Switching, fields: Array, floor: Array) -> Array:
    """Var Re c, Var Im c and their covariance, (3, element, link), for noise of unit variance.

    Inverting the whole Fisher information would cost the cube of the elements for every link. So
    each element's 2 × 2 block is inverted alone, for the part of its switching that no other
    element shares. Fitting p real unknowns to N readings then raises it by N / (N − p), as it does
    for random equations.

    Args:
        switching: Of the patterns.
        fields: The fitted ones, (reading, link).
        floor: (link,).
    """
    slopes = fields.conj() / amplitudes_of(fields, floor)  # of an amplitude, by its field
    to_own = np.pad(switching.to_coefficients, ((0, 0), (1, 0)))
    own = switching.basis.astype(np.complex64) @ adjoint(to_own).astype(np.complex64)
    length = np.maximum(squared_modulus(to_own).sum(axis=1, keepdims=True), np.finfo(float).tiny)
    seen = squared_modulus(slopes)
    # The block is [[a + Re b, −Im b], [−Im b, a − Re b]] / 2, over the squared length.
    a = squared_modulus(own).T @ seen.astype(np.float32) / length + _RIDGE
    b = (own**2).T @ (slopes**2).astype(np.complex64) / length
    readings = seen.sum(axis=0) ** 2 / (seen**2).sum(axis=0)  # one at the floor counts for less
    spare = np.maximum(1 - 2 * switching.basis.shape[1] / readings, _RIDGE)
    scale = 2 * length / (spare * np.maximum(a**2 - squared_modulus(b), _RIDGE * a))
    return scale * np.array([a - b.real, a + b.real, b.imag])
