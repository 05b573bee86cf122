"""`random`: random working phases under the transmit signal of `proposed` (Section VI).

`proposed` designs neither for states nor for sequences. On states, each working element takes one
at random, under the signal of `direct`, which solves the same problem P1 on them. In a sequence,
every pattern is drawn afresh, under the signals of `perfect`. The signal was always made for other
phases, so the users are not served.
"""

from faultyris.model.streams import unit_phasors
from faultyris.model.system import Design
from faultyris.schemes.declaration import Look, Scheme
from faultyris.schemes.task import Task


def design(task: Task) -> Design:
    system = task.system
    random = system.random("random phases")
    if system.patterns > 1:
        sent = task.reference("perfect")
    else:
        sent = task.reference("direct" if system.has_states else "proposed")
    shape = sent.surface.shape
    surface = (
        random.choice(system.states, shape) if system.has_states else unit_phasors(random, *shape)
    )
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
