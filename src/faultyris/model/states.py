"""The few states that the elements of a real surface can take.

A state is held as its entry of v. The surface applies Θ = diag(v)ᴴ, so that entry is the conjugate
of the reflection coefficient that a laboratory measures. A data sheet gives one table of states for
all the elements, and a calibration gives each element its own.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from faultyris.arrays import Array
from faultyris.scenario.surface import Ris

_LONG_TABLE = 256  # with more states, a tree beats measuring the distance to each
_NEARLY_A_LINE = 0.1  # the width of a cloud of states over its length


@dataclass(frozen=True, eq=False)
class States:
    """A table of states."""

    values: Array  #: the entries of v, (state,)
    labels: Array  #: what the hardware calls each, as text, (state,)

    @classmethod
    def reflecting(cls, amplitudes: Array, phases: Array, labels: Array) -> "States":
        """From linear amplitudes and reflection phases in radians, each (state,)."""
        return cls(amplitudes * np.exp(-1j * phases), np.asarray(labels, dtype=str))


def even_states(ris: Ris) -> States:
    """The states of `ris.bits`, or none without it. State n reflects with a phase of 2πn/2^bits."""
    count = 0 if ris.bits is None else 2**ris.bits
    phases = np.linspace(0, 2 * np.pi, count, endpoint=False)
    amplitudes = reflection_amplitude(
        phases, ris.min_amplitude, np.radians(ris.amplitude_offset_deg), ris.amplitude_exponent
    )
    return States.reflecting(amplitudes, phases, np.array([str(n) for n in range(count)]))


def reflection_amplitude(phases: Array, least: float, offset: float, exponent: float) -> Array:
    """β(θ) = (1 − β_min) · ((sin(θ − φ) + 1) / 2)^κ + β_min.

    This is the model of Abeywickrama, Zhang, Wu and Yuen for an element that loses amplitude near
    its resonance.

    Args:
        phases: θ, reflection phases in radians, of any shape.
        least: β_min, the linear amplitude at θ = φ − π/2.
        offset: φ, in radians.
        exponent: κ; the larger it is, the wider the dip.

    Returns:
        Linear amplitudes from β_min to 1, shaped like `phases`.
    """
    return (1 - least) * ((np.sin(phases - offset) + 1) / 2) ** exponent + least


def nearest_state(states: Array, surface: Array) -> Array:
    """The index of the state nearest to each entry of `surface`.

    Args:
        states: (state,) if the elements share them, or each element's own, (element, state).
        surface: v, (..., element).

    Returns:
        (..., element).
    """
    if states.ndim == 1 and len(states) > _LONG_TABLE:
        return scipy.spatial.KDTree(_as_points(states)).query(_as_points(surface))[1]
    return np.abs(surface[..., None] - states).argmin(axis=-1)


def _as_points(values: Array) -> Array:
    return np.stack([values.real, values.imag], axis=-1)


def round_to_states(states: Array, surface: Array) -> Array:
    """`surface` (..., element) with each entry moved to its `nearest_state`."""
    elements = np.arange(surface.shape[-1])
    table = np.broadcast_to(states, (len(elements), states.shape[-1]))
    return table[elements, nearest_state(states, surface)]


def of_elements(states: Array, elements: Array) -> Array:
    """The states of some `elements`, given by a mask or by indices. Shared states stay whole."""
    return states[elements] if states.ndim == 2 else states


def circle_through(states: Array) -> tuple[complex, float]:
    """The centre and the radius of the circle in the complex plane that fits the states best.

    A tunable resonator's reflection moves on such a circle, which its loss puts off centre. For
    two states, or states near one line, the circle has them on a diameter.
    """
    mean = states.mean()
    offsets = states - mean
    # |s − c|² = ρ² is linear in c and in ρ² − |c|², and the latter drops out about the mean.
    squares = np.abs(offsets) ** 2
    points = np.column_stack([offsets.real, offsets.imag])
    shift = np.linalg.lstsq(2 * points, squares - squares.mean(), rcond=_NEARLY_A_LINE)[0]
    centre = complex(mean + complex(*shift))
    return centre, float(np.sqrt(np.mean(np.abs(states - centre) ** 2)))


def distance_from_allowed(states: Array, surface: Array) -> Array:
    """How far each entry of v is from the nearest state or, with no states, from modulus 1."""
    if not states.size:
        return np.abs(np.abs(surface) - 1)
    return np.abs(surface - round_to_states(states, surface))
