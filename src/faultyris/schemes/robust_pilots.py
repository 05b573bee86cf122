"""`robust-pilots`: `robust`, retuned once on the users' channels as pilots measure them."""

from faultyris.model.system import Design
from faultyris.schemes.adapt import with_pilots
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    return with_pilots(task.system, task.reference("robust"))


SCHEME = Scheme(
    name="robust-pilots",
    label="Robust + pilots",
    design=design,
    needs=("robust",),
    settings=(),
    seconds=0.05,
    on_states=True,
    look=Look("#fbafe4", ">", (5, 1)),
    order=10,
)
