"""`robust`: the faults' positions are known; their values, and the scatterer, are not.

It minimises the regional LB averaged over draws of both, and meets the SINRs on the mean channel,
to which a faulty element adds nothing. On the real channel the users' nulls are lost:
`robust-pilots` restores them.
"""

import math
from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.model.draw import random_directions
from faultyris.model.faults import draw_fault_values
from faultyris.model.geometry import region_rule
from faultyris.model.region import design_nodes, even_grid
from faultyris.model.streams import unit_phasors
from faultyris.model.system import Design, System
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.gradient.lowest_mcrb import lowest_mcrb
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.task import Task

CASES = 64  # draws of the faults and the scatterer, shared among the nodes; each has one at least


def design(task: Task) -> Design:
    """As `regional`, with the LB also averaged over the faults' values and the scatterer."""
    system = task.system
    mean = replace(system.without_errors(), fault_values=np.zeros_like(system.fault_values))
    checked = _drawn_cases(system, *even_grid(system), "robust watching")
    found = lowest_mcrb(
        replace(task, system=mean), _training_cases(system), bias=True, checked=checked
    )
    return replace(found, surface=system.realise(found.surface))


def _training_cases(system: System) -> Cases:
    offsets, weights = region_rule(system.angle_uncertainty, design_nodes(system) - 1)
    draws = math.ceil(CASES / len(weights))
    offsets, weights = np.tile(offsets, (draws, 1)), np.tile(weights, draws) / draws
    return _drawn_cases(system, offsets, weights, "robust training")


def _drawn_cases(system: System, offsets: Array, weights: Array, stream: str) -> Cases:
    """A target at each offset (n, 2), each with its own draw of the faults and the scatterer."""
    count, random = len(weights), system.random(stream)
    return Cases(
        weights=weights,
        target_angles=system.target_angles + offsets,
        fault_values=draw_fault_values(system, random, count, system.elements) * system.faulty,
        scatterer_angles=random_directions(random, count),
        scatterer_gains=abs(system.scatterer_gain) * unit_phasors(random, count),
    )


SCHEME = Scheme(
    name="robust",
    label="Robust",
    design=design,
    settings=("echo",),
    seconds=1.1,
    on_states=True,
    look=Look("#56b4e9", "<", (3, 1, 1, 1, 1, 1)),
    order=9,
)
