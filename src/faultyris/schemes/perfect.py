"""`perfect`, the paper's UB: the lowest CRB on a surface with no faults.

One pattern minimises it at the design angle, and a sequence minimises its mean over the region.
"""

from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.gradient.lowest_crb import lowest_crb
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    system = task.system.without_faults()
    best = lowest_crb(system)
    return best.design(system, assumed_surface=best.surface)


SCHEME = Scheme(
    name="perfect",
    label="Perfect (UB)",
    design=design,
    needs=(),
    settings=(),
    seconds=0.3,
    fault_free=True,
    on_states=True,
    in_sequences=True,
    designs_for_errors=True,
    look=Look("#000000", "o"),
    order=1,
)
