"""Watch the region for distant peaks that fit the echo as well as the target's, and outrun them."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.system import System
from faultyris.schemes.gradient.descent import TOLERANCE, Descent, Iterate
from faultyris.schemes.gradient.objectives import Cases, Crb, MisspecifiedBound, Objective
from faultyris.schemes.gradient.resemblance import Resembling, TrueEchoes, UnexplainedShare
from faultyris.schemes.gradient.starts import Start

# Far more than a design needs, since the descent on the bound that follows spends some of it.
SOUGHT_MARGIN = 50.0
_ROUNDS = 4
_ROUND_ITERATIONS = 60
# A margin may be zero or infinite. Within these, no case takes all the weight or loses it for good.
_WEIGHED_MARGINS = (0.3, 1e4)


@dataclass(frozen=True, eq=False)
class Resemblance:
    """A design whose true echo resembles the assumed one.

    Attributes:
        iterate: the design, with continuous phases.
        share: the unexplained share, weighted towards the cases that have close rivals.
        objective: what the design minimises, the CRB times that share. It follows no peak.
    """

    iterate: Iterate
    share: UnexplainedShare
    objective: Objective


@dataclass(frozen=True, eq=False)
class Watch:
    """The cases in which the target's own peak of the likelihood has to win.

    Attributes:
        system: gives the channels and which elements work.
        search: for the surface that the receiver assumes.
        cases: what the truth may be.
        exact_echo: whether to keep the cross paths that Remark 1 drops.
    """

    system: System
    search: AngleSearch
    cases: Cases
    _: KW_ONLY
    exact_echo: bool = False

    def margins(self, design: Start) -> Array:
        """In each case, the best rival's misfit over that of the target's peak. Shape (case,)."""
        truth = TrueEchoes(self.system, self.cases, exact_echo=self.exact_echo)
        _, echoes = truth(design.surface, design.signal)
        return self.search.margins(design.signal, echoes, self.cases.target_angles)

    def error(self, design: Start) -> float:
        """The mean LB, eq. (26), in rad², about whichever peak wins in each case."""
        bound = MisspecifiedBound(
            self.system, self.search, self.cases, bias=True, exact_echo=self.exact_echo
        )
        bound.lock_on(design.surface, design.signal)
        return float(bound(design.surface, design.signal)[0])

    def seek(self, start: Start) -> Resemblance:
        """Lower the unexplained share until no rival is near, or the rounds run out.

        After each round, weight moves to the cases with the least margin.

        Args:
            start: serves the users, as every design on the way does.
        """
        system, cases = self.system, self.cases
        for _ in range(_ROUNDS):
            share = UnexplainedShare(
                system, self.search.aperture, cases, exact_echo=self.exact_echo
            )
            objective = Resembling(Crb(system), share, exponent=1.0)
            start = found = Descent(system, objective, start).run(TOLERANCE, _ROUND_ITERATIONS)
            margins = self.margins(found)
            if margins.min() >= SOUGHT_MARGIN:
                break
            weights = cases.weights / np.sqrt(np.clip(margins, *_WEIGHED_MARGINS))
            cases = replace(cases, weights=weights / weights.sum())
        return Resemblance(found, share, objective)
