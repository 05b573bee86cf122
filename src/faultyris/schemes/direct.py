"""`direct`: the paper's P1 itself, problem (29), by gradient descent on tr(MCRB).

It shows what that objective rewards: an estimate that sticks to the design angle. Do not use it
to measure a target.
"""

import numpy as np

from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.gradient.lowest_mcrb import lowest_mcrb
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    """The design with the lowest tr(MCRB), eq. (28), at the centre of the target's region."""
    cases = Cases.known(task.system, np.zeros((1, 2)), np.ones(1))
    return lowest_mcrb(task, cases, bias=False)


SCHEME = Scheme(
    name="direct",
    label="Direct",
    design=design,
    settings=("echo",),
    seconds=0.25,
    on_states=True,
    designs_for_errors=True,
    look=Look("#cc78bc", "D", (6.4, 1.6, 1, 1.6)),
    order=6,
)
