"""`robust-pilots`: `robust`, with the beamformers solved again on channels measured by pilots."""

from faultyris.model.system import Design
from faultyris.schemes.adapt import solve_beamformers_again
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    return solve_beamformers_again(task.system, task.reference("robust"))
