"""`regional`: the lowest LB, eq. (26), averaged over the target's uncertainty, at the given T."""

from faultyris.model.geometry import region_rule
from faultyris.model.region import FEWEST_NODES, design_nodes, even_grid
from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.gradient.lowest_mcrb import lowest_mcrb
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    """The design with the lowest mean of tr(LB), eq. (26), over the target's region."""
    system = task.system
    nodes = design_nodes(system)

    def cases(count: int) -> Cases:
        return Cases.known(system, *region_rule(system.angle_uncertainty, count))

    # A narrow beam has nulls in the region. The errors peak there too sharply for any rule, and a
    # long descent would gain at the nodes what it loses between them.
    held_out = cases(nodes + 1) if nodes > FEWEST_NODES else None
    checked = Cases.known(system, *even_grid(system))
    return lowest_mcrb(task, cases(nodes), bias=True, held_out=held_out, checked=checked)


SCHEME = Scheme(
    name="regional",
    label="Regional",
    design=design,
    settings=("echo",),
    seconds=0.35,
    on_states=True,
    in_sequences=True,
    designs_for_errors=True,
    look=Look("#029e73", "P"),
    order=7,
)
