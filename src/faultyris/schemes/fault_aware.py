"""`fault-aware`: the receiver knows the faults too, and the design minimises its CRB.

The scatterer is taken as static clutter, whose echo the receiver has measured and subtracts. Every
evaluation also gives the CRB of a receiver that must estimate the scatterer instead.
"""

from faultyris.model.system import Design
from faultyris.schemes.adapt import knowing_faults
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.gradient.lowest_crb import lowest_crb
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    system = task.system
    best = lowest_crb(system)
    return knowing_faults(system, best.design(system, best.surface))


SCHEME = Scheme(
    name="fault-aware",
    label="Fault-aware",
    design=design,
    needs=(),
    settings=(),
    seconds=0.3,
    on_states=True,
    in_sequences=True,
    on_calibrations=True,
    designs_for_errors=True,
    look=Look("#de8f05", "h", (3.7, 1.6)),
    order=8,
)
