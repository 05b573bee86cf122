"""Every warning about a result. docs/hardware.md says what each one means.

A warning states what is true of this result. It gives advice only where following it would help.
"""

import math
from collections.abc import Iterator

import numpy as np

from faultyris.api.finding import lost_target_warnings
from faultyris.api.scored import EXTERNAL, MADE_ELSEWHERE, ScoredDesign
from faultyris.api.tolerance import fragility_warnings, is_retuned, outage_warnings
from faultyris.bounds.threshold import BEAMWIDTH_SHARE, LEAST_SLOPE
from faultyris.errors import InputError
from faultyris.model.channels import SPEED_OF_LIGHT
from faultyris.model.communication import RELATIVE_TOLERANCE
from faultyris.model.echo import Aperture
from faultyris.readers.fault_map import read_fault_map
from faultyris.scenario.schema import Errors, Scenario
from faultyris.schemes.bcd.stops import SOLVER_FAILED
from faultyris.schemes.gradient.tolerant import SENSING_GIVEN_UP
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import unheeded_settings
from faultyris.schemes.task import ASSUMED_BY_DEFAULT
from faultyris.solvers.lbfgs import ITERATION_LIMIT

#: `regional` is advised if noise would let it cut the regional LB by this factor.
LEAST_REGIONAL_IMPROVEMENT = 2.0
#: A channel with less of its power than this outside its strongest path counts as a single path.
#: The paper's has 9%.
LEAST_SCATTERED_SHARE = 0.005

TWO_ANTENNAS = (
    "With two antennas the two angles can hardly be told apart: apart from its unknown amplitude, "
    "the echo holds only two real numbers, and other directions give the same two. More snapshots "
    "cannot separate those; use three or more antennas (bs.antennas)."
)
NO_TRANSMIT_SIGNAL = (
    "The design has no transmit signal, so it is scored with the one nearest a full-power beam on "
    "the target that meets every SINR. To score your own, give W and Rs too, as a .mat export does."
)


def warnings_about(result: ScoredDesign) -> list[str]:
    """What was scored and whether it is valid, then how far its bounds can be trusted."""
    checks = (
        _settings,
        _rounded,
        _assumed_by_default,
        _broken_constraints,
        outage_warnings,
        _rank_above_snapshots,
        _near_field,
        _unfinished,
        _poor_bounds,
    )
    return [*result.input_warnings, *(text for check in checks for text in check(result))]


def export_cautions(result: ScoredDesign) -> list[str]:
    """Why the exported phases may not work on the user's real surface."""
    scenario, system, found = result.scenario, result.system, []
    modelled_users = bool(system.users) and not is_retuned(result)
    if scenario.channel.file is None:
        loss = "serve real users" if modelled_users else "reach these bounds on a real one"
        found.append(
            f"This design is for a random channel, and will not {loss}. "
            "Give your measured channels in channel.file."
        )
    if system.faulty.any() and scenario.faults.file is None and scenario.faults.pattern == "random":
        found.append("Its faults are at random places. Give your own in faults.file.")
    elif system.faulty.any() and modelled_users and _draws_fault_values(scenario):
        found.append(
            "The amplitudes and phases of its faults are drawn at random, and the users' SINR "
            "depends on them. Give the measured ones in faults.file."
        )
    return [*found, *fragility_warnings(result)]


def _draws_fault_values(scenario: Scenario) -> bool:
    try:
        return scenario.faults.file is None or read_fault_map(scenario).values is None
    except InputError:  # a stored result may have outlived its map
        return False


def far_field_distance(scenario: Scenario) -> float:
    """The Fraunhofer distance 2D²/λ in metres, where D is the diagonal of the surface."""
    ris = scenario.ris
    diagonal = ris.spacing_wavelengths * math.hypot(ris.rows, ris.columns)  # in wavelengths
    return 2 * diagonal**2 * SPEED_OF_LIGHT / (scenario.channel.carrier_ghz * 1e9)


def _settings(result: ScoredDesign) -> Iterator[str]:
    """A user's scheme may read any setting, so only ours are said to ignore one."""
    scheme, scenario = built_in_schemes().get(result.scheme), result.scenario
    if is_retuned(result):  # which allows for the errors, whatever the scheme did
        scenario = scenario.model_copy(update={"errors": Errors()})
    yield from unheeded_settings(scenario, [scheme] if scheme else [])


def _assumed_by_default(result: ScoredDesign) -> Iterator[str]:
    if not result.design.assumed_by_default or result.scheme in built_in_schemes():
        return
    if result.scheme == EXTERNAL:
        yield (
            "The receiver is taken to assume the phases of the scheme perfect, and this design has "
            "others. Unless it was made for that receiver, its bounds can be far too low or too "
            "high. Give the phases that the receiver assumes, as v_assumed in a .mat file or "
            "assumed_surface= in Python, or set evaluation.assumed_surface to commanded."
        )
    else:
        yield ASSUMED_BY_DEFAULT


def _rank_above_snapshots(result: ScoredDesign) -> Iterator[str]:
    """A direction with a negligible share of the power counts only if a user depends on it."""
    design, snapshots = result.design, result.system.snapshots
    if snapshots >= result.system.antennas:
        return
    rank = np.linalg.matrix_rank(design.covariance, rtol=RELATIVE_TOLERANCE, hermitian=True)
    if design.beamformers.size:
        rank = max(rank, np.linalg.matrix_rank(design.beamformers))
    if snapshots < rank:
        yield (
            f"The transmit covariance has rank {rank}, which no signal of T = {snapshots} "
            f"snapshots has, so these bounds hold for no real signal. Set sensing.snapshots to "
            f"{rank} or more."
        )


def _rounded(result: ScoredDesign) -> Iterator[str]:
    bits = result.scenario.evaluation.phase_bits
    if bits is not None and result.design.stop_reason == MADE_ELSEWHERE:
        yield (
            f"These numbers are for the rounded design, not the one given: evaluation.phase_bits "
            f"rounded its phases to {2**bits} levels, and the transmit signal was solved again. "
            "Set that key to null to score the design as given."
        )


def _broken_constraints(result: ScoredDesign) -> Iterator[str]:
    if result.evaluation.violations:
        yield f"The design breaks its constraints: {result.evaluation.violations}."


def _near_field(result: ScoredDesign) -> Iterator[str]:
    scenario = result.scenario
    limit = far_field_distance(scenario)
    places = {"target": scenario.target.position_m}
    if scenario.channel.file is None:  # a measured channel holds at any distance
        places["base station"] = scenario.bs.position_m
    for name, position in places.items():
        if (distance := math.dist(position, scenario.ris.position_m)) < limit:
            yield (
                f"The {name} is {distance:.3g} m from the surface, inside its far-field distance "
                f"of {limit:.3g} m. The model assumes plane waves, so a real beam will be less "
                "sharp than these numbers suppose."
            )


def _unfinished(result: ScoredDesign) -> Iterator[str]:
    if result.design.stop_reason == ITERATION_LIMIT:
        scheme = built_in_schemes().get(result.scheme)
        adjustable = scheme is not None and "max_rounds" in (scheme.settings or ())
        yield (
            "The optimiser stopped at its iteration limit, before it converged."
            + " Raise solver.max_rounds to let it go on." * adjustable
        )
    elif result.design.stop_reason == SENSING_GIVEN_UP:
        yield (
            "The outage is only just feasible: this design serves the users, and was not optimised "
            "for sensing. Raise errors.outage or bs.power_dbm, or lower users.sinr_threshold_db."
        )
    elif result.design.stop_reason == SOLVER_FAILED:
        only_start = len(result.design.mcrb_history) == 1
        yield (
            "The optimiser stopped at an SDP that its solver could not solve. This is the best "
            "design found before that."
            + " No round improved on the start, so it is not an optimised design."
            * only_start
        )


def _poor_bounds(result: ScoredDesign) -> Iterator[str]:
    system, scores = result.system, result.evaluation
    too_few_snapshots = system.snapshots < scores.threshold_snapshots
    worse_than_prior = scores.regional_lb > scores.prior_error > 0
    if system.antennas == 2 and (too_few_snapshots or worse_than_prior):
        yield TWO_ANTENNAS
        return
    yield from lost_target_warnings(result)
    if too_few_snapshots:
        yield _below_threshold(result)
    elif worse_than_prior:
        yield (
            "Across the target's region, the error is larger than that of not measuring at all "
            "and guessing the region's centre."
        )
    if (too_few_snapshots or worse_than_prior) and _is_single_path(result):
        yield (
            "The BS-RIS channel is nearly a single path, through which a move of the target looks "
            "like a change in the strength of its echo. Only further paths reveal the angles."
        )
    slope = np.trace(scores.slope) / 2
    if slope < LEAST_SLOPE:
        yield (
            f"A target that moves 1 deg is reported to move {slope:.2f} deg, so the MCRB flatters "
            "this design." + " Try the scheme regional." * _regional_helps(result)
        )


def _below_threshold(result: ScoredDesign) -> str:
    scores = result.evaluation
    if math.isinf(scores.threshold_snapshots):
        return (
            "Another direction fits the echo as well as the best one, so an estimator does not "
            "follow these bounds at any number of snapshots."
        )
    beamwidth = Aperture.of(result.system, result.design.assumed_surface).beamwidth
    cause = (
        "These bounds are too large to mean anything as errors."
        if scores.mcrb > (BEAMWIDTH_SHARE * beamwidth) ** 2
        else "Noise can make another direction fit the echo best, which these bounds leave out."
    )
    return (
        f"{cause} An estimator follows them only from about "
        f"T = {scores.threshold_snapshots:.2g} (sensing.snapshots)."
    )


def _is_single_path(result: ScoredDesign) -> bool:
    powers = np.linalg.svd(result.system.bs_ris_channel, compute_uv=False) ** 2
    return bool(powers[1:].sum() < LEAST_SCATTERED_SHARE * powers.sum())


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
