"""Warnings that an estimator's real error will not be what the bounds suggest."""

import math
from collections.abc import Iterator

import numpy as np

from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.threshold import BEAMWIDTH_SHARE, LEAST_SLOPE
from faultyris.model.echo import Aperture
from faultyris.model.rank import channel_rank
from faultyris.results.scored import ScoredDesign

#: `regional` is advised if noise would let it cut the regional LB by this factor.
LEAST_REGIONAL_IMPROVEMENT = 2.0
#: A channel with less of its power than this outside its strongest path counts as a single path.
#: The paper's has 9%.
LEAST_SCATTERED_SHARE = 0.005
#: A real echo is mentioned if it raises the error by this factor.
REAL_ECHO_FACTOR = 2.0

TWO_ANTENNAS = (
    "With two antennas the two angles can hardly be told apart: apart from its unknown amplitude, "
    "the echo holds only two real numbers, and other directions give the same two. More snapshots "
    "cannot separate those; use three or more antennas (bs.antennas)."
)


def two_antennas(result: ScoredDesign) -> Iterator[str]:
    yield TWO_ANTENNAS


def is_limited_by_two_antennas(result: ScoredDesign) -> bool:
    """If so, the other warnings about accuracy are left out, since their advice would not help."""
    system = result.system
    return system.antennas == 2 and system.patterns == 1 and _is_poor(result)


def rank_two(result: ScoredDesign) -> Iterator[str]:
    system = result.system
    if system.patterns == 1 and system.antennas > 2 and channel_rank(system) == 2:
        yield (
            "The BS-RIS channel has rank two. Apart from its unknown gain, the echo then holds "
            "only two real numbers, and other directions give the same two, so these bounds hold "
            "only for an estimator that knows roughly where to look. More paths remove that "
            "ambiguity, and so does a sequence (sensing.patterns)."
        )


def too_few_snapshots(result: ScoredDesign) -> Iterator[str]:
    scores = result.evaluation
    if not _is_below_threshold(result):
        return
    if math.isinf(scores.threshold_snapshots):
        yield (
            "Another direction fits the echo as well as the best one, so an estimator does not "
            "follow these bounds at any number of snapshots."
        )
        return
    beamwidth = Aperture.of(result.system, result.design.assumed_surface).beamwidth
    cause = (
        "These bounds are too large to mean anything as errors."
        if scores.mcrb > (BEAMWIDTH_SHARE * beamwidth) ** 2
        else "Noise can make another direction fit the echo best, which these bounds leave out."
    )
    yield (
        f"{cause} An estimator follows them only from about "
        f"T = {scores.threshold_snapshots:.2g} (sensing.snapshots)."
    )


def worse_than_guessing(result: ScoredDesign) -> Iterator[str]:
    if _is_poor(result) and not _is_below_threshold(result):
        yield (
            "Across the target's region, the error is larger than that of not measuring at all "
            "and guessing the region's centre."
        )


def single_path(result: ScoredDesign) -> Iterator[str]:
    if result.system.patterns > 1 or not _is_poor(result):
        return
    powers = np.linalg.svd(result.system.bs_ris_channel, compute_uv=False) ** 2
    if powers[1:].sum() < LEAST_SCATTERED_SHARE * powers.sum():
        yield (
            "The BS-RIS channel is nearly a single path, through which a move of the target looks "
            "like a change in the strength of its echo. Only further paths reveal the angles, or "
            "a sequence of patterns (sensing.patterns)."
        )


def low_slope(result: ScoredDesign) -> Iterator[str]:
    slope = np.trace(result.evaluation.slope) / 2
    if slope < LEAST_SLOPE:
        yield (
            f"A target that moves 1 deg is reported to move {slope:.2f} deg, so the MCRB flatters "
            "this design." + " Try the scheme regional." * _regional_helps(result)
        )


def worse_on_a_real_echo(result: ScoredDesign) -> Iterator[str]:
    """A sequence can cancel its bias so exactly that the form of the echo matters."""
    system, design = result.system, result.design
    if system.patterns == 1 or design.fault_aware or not system.faulty.any():
        return
    real = sum(Receiver(system, design, exact_echo=True, reciprocal=True).regional_errors())
    if real > REAL_ECHO_FACTOR**2 * result.evaluation.regional_lb:
        yield (
            "These bounds are for the paper's form of the echo. On the exact and reciprocal echo "
            f"that real hardware gives, the root regional LB is {np.degrees(real**0.5):.2g} deg. "
            "The scheme fault-aware does not depend on that."
        )


def _is_below_threshold(result: ScoredDesign) -> bool:
    return result.system.snapshots < result.evaluation.threshold_snapshots


def _is_poor(result: ScoredDesign) -> bool:
    scores = result.evaluation
    return _is_below_threshold(result) or scores.regional_lb > scores.prior_error > 0


def _regional_helps(result: ScoredDesign) -> bool:
    """Whether `regional` can be expected to err clearly less, and to follow the target.

    It removes bias, and cannot remove noise. The CRB of a receiver that knows the faults is what
    this beam would leave without bias. That must be well below the present error, and well below
    the region's own spread, or else `regional` too pulls its estimate to the centre.
    """
    scores, options = result.evaluation, result.scenario.evaluation
    designs_for_this = options.phase_bits is None and options.assumed_surface == "nominal"
    to_beat = min(scores.regional_lb, scores.prior_error)
    noise_allows = to_beat > LEAST_REGIONAL_IMPROVEMENT * scores.fault_aware_crb
    return result.scheme != "regional" and designs_for_this and noise_allows
