"""`random`: random working phases under the transmit signal of `proposed` (Section VI).

On a surface with states, each working element takes one at random. `proposed` cannot design for
those, so the transmit signal is that of `direct`, which solves the same problem P1 on them. Either
way the signal was made for other phases, and the users are not served.
"""

from faultyris.model.streams import unit_phasors
from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    system = task.system
    random = system.random("random phases")
    if len(system.states):
        sent, surface = task.reference("direct"), random.choice(system.states, system.elements)
    else:
        sent, surface = task.reference("proposed"), unit_phasors(random, system.elements)
    return task.design(surface, sent.beamformers, sent.sensing_covariance)


SCHEME = Scheme(
    name="random",
    label="Random",
    design=design,
    needs=("perfect", "proposed"),
    settings=(),
    seconds=0.001,
    on_states=True,
    in_sequences=True,
    needs_on_states=("perfect", "direct"),
    needs_in_sequences=("perfect",),
    look=Look("#808080", "v", (6.4, 1.6, 1, 1.6)),
    order=4,
)
