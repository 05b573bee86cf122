"""The fault model: elements burn out around a hot spot."""

from dataclasses import replace

import numpy as np

import faultyris

RAGGEDNESS_WAVELENGTHS = 0.5


def system(drawn: faultyris.System) -> faultyris.System:
    """As many faults as were drawn, but dead, and in a ragged disc about a random element."""
    random = drawn.random("hot spot")
    centre = random.choice(drawn.element_position)
    distance = np.linalg.norm(drawn.element_position - centre, axis=1)
    distance += RAGGEDNESS_WAVELENGTHS * random.standard_normal(drawn.elements)
    faulty = distance.argsort().argsort() < drawn.faulty.sum()
    return replace(drawn, faulty=faulty, fault_values=np.zeros(drawn.elements))
