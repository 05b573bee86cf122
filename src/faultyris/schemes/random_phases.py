"""`random`: random working phases under the transmit signal of `proposed`."""

from faultyris.model.streams import unit_phasors
from faultyris.model.system import Design
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    proposed = task.reference("proposed")
    phases = unit_phasors(task.system.random("random phases"), task.system.elements)
    return task.design(phases, proposed.beamformers, proposed.sensing_covariance)
