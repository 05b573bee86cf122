"""Distant peaks of the likelihood that fit the echo as well as the target's, and their cure."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from faultyris.arrays import Array
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.system import System
from faultyris.schemes.gradient.descent import TOLERANCE, Descent, Optimum
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.cases import Cases, TrueEchoes, as_rows
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.mismatch import BoundTimesMismatch, Mismatch
from faultyris.schemes.gradient.objectives.misspecified import MisspecifiedBound
from faultyris.schemes.gradient.parametrisation import Variables

# Far more than a design needs, since the descent on the bound that follows spends some of it.
SOUGHT_MARGIN = 50.0
_ROUNDS = 4
_ROUND_ITERATIONS = 60
# A margin may be zero or infinite. Within these, no case takes all the weight or loses it for good.
_WEIGHED_MARGINS = (0.3, 1e4)


@dataclass(frozen=True, eq=False)
class LowMismatchDesign:
    """A design whose true echo is close to the assumed one.

    Attributes:
        optimum: the design, with continuous phases.
        mismatch: weighted towards the cases in which a distant peak comes close.
        objective: what the design minimises, the CRB times that mismatch. It tracks no peak.
    """

    optimum: Optimum
    mismatch: Mismatch
    objective: Objective


@dataclass(frozen=True, eq=False)
class AmbiguityCheck:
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

    def margins(self, design: Variables) -> Array:
        """In each case, the best other peak's misfit over that of the target's. Shape (case,)."""
        truth = TrueEchoes(self.system, self.cases, exact_echo=self.exact_echo)
        _, echoes = truth(design.surface, design.signal)
        return self.search.margins(design.signal, as_rows(echoes), self.cases.target_angles)

    def error(self, design: Variables) -> float:
        """The mean LB, eq. (26), in rad², about whichever peak wins in each case."""
        bound = MisspecifiedBound(
            self.system, self.search, self.cases, bias=True, exact_echo=self.exact_echo
        )
        bound.restart(design.surface, design.signal)
        return float(bound(design.surface, design.signal)[0])

    def lower_mismatch(self, start: Variables) -> LowMismatchDesign:
        """Lower the mismatch until no other peak comes close, or the rounds run out.

        After each round, weight moves to the cases with the least margin.
        """
        system, cases = self.system, self.cases
        for _ in range(_ROUNDS):
            mismatch = Mismatch(system, self.search.aperture, cases, exact_echo=self.exact_echo)
            objective = BoundTimesMismatch(Crb(system), mismatch, exponent=1.0)
            start = found = Descent(system, objective, start).run(TOLERANCE, _ROUND_ITERATIONS)
            margins = self.margins(found)
            if margins.min() >= SOUGHT_MARGIN:
                break
            weights = cases.weights / np.sqrt(np.clip(margins, *_WEIGHED_MARGINS))
            cases = replace(cases, weights=weights / weights.sum())
        return LowMismatchDesign(found, mismatch, objective)
