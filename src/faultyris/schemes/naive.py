"""`naive`: the fault-free design, sent unchanged to the faulty surface.

On a surface with states it is the fault-free design on those states. The faults spoil its nulls,
so the users are not served.
"""

from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    perfect = task.reference("perfect")
    return task.design(perfect.surface, perfect.beamformers, perfect.sensing_covariance)


SCHEME = Scheme(
    name="naive",
    label="Naive",
    design=design,
    settings=(),
    seconds=0.001,
    on_states=True,
    in_sequences=True,
    look=Look("#0173b2", "^", (3.7, 1.6)),
    order=3,
)
