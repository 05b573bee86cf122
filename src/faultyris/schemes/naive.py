"""`naive`: the fault-free design, sent unchanged to the faulty surface."""

from faultyris.model.system import Design
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    perfect = task.reference("perfect")
    return task.design(perfect.surface, perfect.beamformers, perfect.sensing_covariance)
