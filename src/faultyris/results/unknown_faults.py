"""The warning that a real surface's fault values were drawn, with what that costs."""

import math
from collections.abc import Iterator

import numpy as np

from faultyris.arrays import trace
from faultyris.bounds.evaluation import Receiver
from faultyris.model.outage import served_share
from faultyris.model.system import Design, System
from faultyris.results.outage import percent
from faultyris.results.scored import ScoredDesign, is_retuned

DRAWS = 200  # the root of a mean squared error is then known to about 5%


def drawn_fault_values(result: ScoredDesign) -> Iterator[str]:
    system, design = result.system, result.design
    if not (system.fault_values_drawn and system.faulty.any()):
        return
    error = math.degrees(math.sqrt(error_over_fault_values(system, design)))
    served = ""
    if system.users and not system.has_errors and not is_retuned(result):
        share = percent(served_share(system, design, DRAWS).min())
        served = f", and a user is served in {share} of them"
    yield (
        "The fault map gives no values, so the faults' amplitudes and phases were drawn at random, "
        "and the bounds take that draw as known. Over fresh draws, with the exact echo, the angles "
        f"err by {error:.2g} deg rms{served}. Give their values in faults.file, or use calibrate."
    )


def error_over_fault_values(system: System, design: Design) -> float:
    """The regional LB in rad², if the faults have fresh values and the receiver is not told.

    The echo is the exact one. The paper's would hide the error, since it sends none of the target's
    echo through the faulty elements.
    """
    random, receiver = system.random("scoring targets"), Receiver(system, design)
    half_width = system.angle_uncertainty
    targets = system.target_angles + random.uniform(-half_width, half_width, (DRAWS, 2))
    estimates, fits = receiver.fitted(receiver.echo_with_fresh_faults(targets), targets)
    squared_bias = ((estimates - targets) ** 2).sum(axis=1)
    return float(np.mean(trace(fits.mcrb(receiver.noise)) + squared_bias))
