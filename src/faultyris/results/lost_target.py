"""The warning that a design has not found its target: where, why, and what to try."""

import math
from collections.abc import Iterator

import numpy as np

from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.lost_target import lost_target
from faultyris.model.geometry import direction_cosines, region_rule
from faultyris.model.rank import channel_rank
from faultyris.model.region import scoring_nodes
from faultyris.results.scored import ScoredDesign
from faultyris.units import from_db

# A path weaker than the strongest by more than this is about as weak as the mismatch itself.
STRONG_PATH_DB = 20
# With no more strong paths than this, distant directions give nearly the same echo.
FEW_PATHS = 12
# From this many on, the ratios between the patterns' echoes tell directions apart by themselves.
ENOUGH_PATTERNS = 4


def target_not_found(result: ScoredDesign) -> Iterator[str]:
    """Say so if, for a target anywhere in the region, a distant peak fits the echo best."""
    if _bias_rules_it_out(result):
        return
    exact_echo = result.scenario.evaluation.echo == "exact"
    lost = lost_target(Receiver(result.system, result.design, exact_echo=exact_echo))
    if not (lost.share or lost.at_centre):
        return
    places = ["at the centre"] * lost.at_centre
    places += [f"in about {max(lost.share, 0.01):.0%}"] * (lost.share > 0)
    cause, remedies = _cause(result)
    *others, last = [*_better_designs(result), *remedies]
    advice = f"{'; '.join(others)}; or {last}" if others else last
    yield (
        f"This design has not found the target {' and '.join(places)} of its region: even without "
        f"noise, another direction, up to {math.degrees(lost.furthest):.0f} deg away, fits the "
        f"echo best. {cause} More snapshots do not help. Try {advice}."
    )


def _bias_rules_it_out(result: ScoredDesign) -> bool:
    """An error of a beamwidth at any node would show in the biases, which are known already."""
    system, scores = result.system, result.evaluation
    if system.bs_ris_error or system.phase_error:  # those biases are of other echoes
        return False
    weights = region_rule(system.angle_uncertainty, scoring_nodes(system))[1]
    largest = max(scores.bias**2, (scores.regional_lb - scores.regional_mcrb) / weights.min())
    return bool(largest < np.ptp(system.element_position, axis=0).max() ** -2)


def _cause(result: ScoredDesign) -> tuple[str, list[str]]:
    """The likely cause, and the changes to the scenario that remove it."""
    system, scenario = result.system, result.scenario
    if _has_grating_lobe(result) or (scenario.ris.spacing_wavelengths > 0.5 and _is_exact(result)):
        cause = "Elements more than half a wavelength apart have grating lobes."
        return cause, ["a ris.spacing_wavelengths of 0.5"]
    narrower = "a smaller sensing.angle_uncertainty_deg"
    paths = channel_rank(system, from_db(-STRONG_PATH_DB) ** 0.5)
    if paths > FEW_PATHS:
        return (
            "The true echo differs more from the one that the receiver assumes than that of "
            "another direction does.",
            [narrower],
        )
    more = ["more antennas" if paths == system.antennas else "a BS-RIS channel with more paths"]
    if system.patterns < ENOUGH_PATTERNS:
        more.append(f"a sequence of {ENOUGH_PATTERNS} patterns (sensing.patterns)")
    return (
        f"The BS-RIS channel has only {paths} singular value{'s' * (paths > 1)} within "
        f"{STRONG_PATH_DB} dB of its largest, so distant directions give nearly the same echo, "
        "and a small mismatch decides between them.",
        [narrower, *more],
    )


def _has_grating_lobe(result: ScoredDesign) -> bool:
    """Whether another visible direction has the steering vector of one in the target's region.

    Steering vectors repeat every 1/d in each direction cosine, for a spacing of d wavelengths.
    """
    system, period = result.system, 1 / result.scenario.ris.spacing_wavelengths
    corners = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * system.angle_uncertainty
    shifts = period * np.array([(-1, 0), (1, 0), (0, -1), (0, 1)])
    lobes = direction_cosines(system.target_angles + corners)[:, None] + shifts
    return bool((np.linalg.norm(lobes, axis=-1) < 1).any())


def _is_exact(result: ScoredDesign) -> bool:
    """Whether the receiver's model is the truth, so that only an exact ambiguity can mislead it."""
    return result.design.fault_aware or not result.system.faulty.any()


def _better_designs(result: ScoredDesign) -> list[str]:
    if _is_exact(result) or _has_grating_lobe(result):
        return []
    found = ["the scheme regional, which designs against this"] * (result.scheme != "regional")
    found += ["a surface with more states"] * bool(result.system.states.size)
    return [*found, "the scheme fault-aware, if the receiver can be told the faults"]
