"""What each element does in each of its states, and whether that is what it should do."""

from dataclasses import dataclass

import numpy as np
import scipy

from faultyris.arrays import Array, squared_modulus, trace

_FALSE_ALARM = 1e-5  # for each element, so that a whole surface rarely has one
# Of the typical element's power. One below the first is of no use, however well it is measured, and
# one above the second is not given up, however noisy the readings are.
_USELESS, _USEFUL = 0.01, 0.25
# The share of an element's response that the typical states leave unexplained. A lost bit of two
# leaves a half or more, and one lost state of four leaves 0.29.
_UNLIKE = 0.1


@dataclass(frozen=True, eq=False)
class Elements:
    """Each element's terms, as a response at the horns times its own states.

    Attributes:
        response: (element, position, antenna); zero if the element does not switch.
        swing: its reflection in each state, less the mean over the states; (element, state). Its
            size and phase are those of the nominal states, since only the product is measured.
        switches: bool, (element,).
        short_of_states: bool, (element,).
        typical_swing: that of the sound elements, (state,).
        certain: whether the noise is low enough to tell every element that switches.
    """

    response: Array
    swing: Array
    switches: Array
    short_of_states: Array
    typical_swing: Array
    certain: bool


def split_terms(terms: Array, noise: Array, term_variance: Array, nominal: Array) -> Elements:
    """Factor each element's terms, and compare it with the noise and with the other elements.

    Args:
        terms: (position, antenna, element, state), as in `Responses`.
        noise: (position, antenna, antenna), likewise.
        term_variance: (element,), likewise.
        nominal: the reflections that the states are meant to have, (state,).
    """
    by_element = np.moveaxis(terms, 2, 0).reshape(terms.shape[2], -1, len(nominal))
    power = squared_modulus(by_element).sum(axis=(1, 2))
    by_chance = term_variance * _noise_quantile(noise, len(nominal) - 1)
    typical = np.median(power[power >= min(np.median(by_chance), power.max())])
    switches = power > np.clip(by_chance, _USELESS * typical, _USEFUL * typical)

    shape = np.linalg.svd(by_element, full_matrices=False)[2][:, 0]  # the best fit of rank one
    nominal_swing = nominal - nominal.mean()
    typical_shape = _turned_to(_typical_shape(shape[switches]), nominal_swing)
    unlike = 1 - squared_modulus(shape @ typical_shape.conj())
    size = np.linalg.norm(nominal_swing)
    swing = size * _turned_to(shape, typical_shape) * switches[:, None]
    return Elements(
        response=np.einsum("pars,rs->rpa", terms, swing.conj()) / size**2,
        swing=swing,
        switches=switches,
        short_of_states=switches & (unlike > _UNLIKE) & (unlike * power > by_chance),
        typical_swing=size * typical_shape,
        certain=bool(np.median(by_chance) < _USEFUL * typical),
    )


def _noise_quantile(noise: Array, dimensions: int) -> float:
    """The power that noise alone rarely gives to an element's terms, for a `term_variance` of 1.

    It is a weighted sum of exponential variables, taken as the gamma variable with the same mean
    and variance. Coupling gives noise that the antennas share, and so a long tail.
    """
    mean = dimensions * trace(noise).real.sum()
    variance = dimensions * squared_modulus(noise).sum()
    return float(scipy.special.gammainccinv(mean**2 / variance, _FALSE_ALARM) * variance / mean)


def _typical_shape(shapes: Array) -> Array:
    """The unit vector that most of `shapes` (element, state) lie along, whatever their phases."""
    first = np.linalg.svd(shapes, full_matrices=False)[2][0]
    likeness = np.abs(shapes @ first.conj())
    return np.linalg.svd(shapes[likeness >= np.median(likeness)], full_matrices=False)[2][0]


def _turned_to(shapes: Array, model: Array) -> Array:
    """Each of `shapes` (..., state), with the common phase that brings it nearest to `model`."""
    return shapes * np.exp(1j * np.angle(np.vecdot(shapes, model)))[..., None]
