"""What `direct`, `regional` and `robust` share: a descent on the MCRB or LB itself."""

from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.schemes.smooth.descent import Descent
from faultyris.schemes.smooth.objectives import Cases, MisspecifiedBound
from faultyris.schemes.smooth.starts import ranked_starts

TOLERANCE = 1e-3
MAX_ITERATIONS = 400


def lowest_bound(system: System, nominal: Design, cases: Cases, bias: bool) -> Design:
    """From the naive phases, for a receiver that assumes the `nominal` design's surface."""
    search = AngleSearch(Aperture.of(system, nominal.surface))
    start = ranked_starts(system, [nominal.surface])[0]
    descent = Descent(system, MisspecifiedBound(system, search, cases, bias), start)
    return descent.run(TOLERANCE, MAX_ITERATIONS).design(system, nominal.surface)
