"""Warnings that the numbers rest on an assumption which the user may not share."""

import math
from collections.abc import Iterator

from faultyris.bounds.stuck_echo import inverse_pairs
from faultyris.model.channels import SPEED_OF_LIGHT
from faultyris.results.scored import ScoredDesign, is_calibrated, is_retuned
from faultyris.scenario.schema import Errors, Scenario
from faultyris.schemes.external import EXTERNAL, MADE_ELSEWHERE
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import unheeded_settings
from faultyris.schemes.task import ASSUMED_BY_DEFAULT

NO_TRANSMIT_SIGNAL = (
    "The design has no transmit signal, so it is scored with the one nearest a full-power beam on "
    "the target that meets every SINR. To score your own, give W and Rs too, as a .mat export does."
)


def ignored_settings(result: ScoredDesign) -> Iterator[str]:
    """A user's scheme may read any setting, so only ours are said to ignore one."""
    scheme, scenario = built_in_schemes().get(result.scheme), result.scenario
    if is_retuned(result):  # which allows for the errors, whatever the scheme did
        scenario = scenario.model_copy(update={"errors": Errors()})
    if result.system.direct_error and result.system.direct_channel.size:  # a changed `System`'s too
        channel = scenario.channel.model_copy(update={"direct_link": True})
        scenario = scenario.model_copy(update={"channel": channel})
    yield from unheeded_settings(scenario, [scheme] if scheme else [])


def rounded_phases(result: ScoredDesign) -> Iterator[str]:
    bits = result.scenario.evaluation.phase_bits
    if bits is not None and result.design.stop_reason == MADE_ELSEWHERE:
        yield (
            f"These numbers are for the rounded design, not the one given: evaluation.phase_bits "
            f"rounded its phases to {2**bits} levels, and the transmit signal was solved again. "
            "Set that key to null to score the design as given."
        )


def default_receiver(result: ScoredDesign) -> Iterator[str]:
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


def uncertain_calibration(result: ScoredDesign) -> Iterator[str]:
    if not is_calibrated(result):
        return
    if not inverse_pairs(result.design.surface):
        cause, advice = "in a sequence without such pairs", "Add each pattern's inverse."
        if result.system.patterns % 2:
            cause, advice = "with an odd number of patterns", "Set sensing.patterns to 8."
        yield (
            "A calibration cannot measure the elements that do not switch. They cancel only "
            f"between a pattern and its inverse, so {cause} the angle can err by several times "
            f"what is stated. {advice}"
        )
    if math.isnan(result.system.calibration_error):
        yield (
            "The calibration cannot tell the angle's error, which is usually far above the noise. "
            "Calibrate with the horn at three positions."
        )


def near_field(result: ScoredDesign) -> Iterator[str]:
    scenario = result.scenario
    limit = far_field_distance(scenario)
    places = {}
    if math.isinf(result.system.target_range):  # or else its wave is modelled as spherical
        places["target"] = scenario.target.position_m
    if not (scenario.channel.file or scenario.channel.calibration):  # which hold at any distance
        places["base station"] = scenario.bs.position_m
    for name, position in places.items():
        if (distance := math.dist(position, scenario.ris.position_m)) < limit:
            yield (
                f"The {name} is {distance:.3g} m from the surface, inside its far-field distance "
                f"of {limit:.3g} m. The model assumes plane waves, so a real beam will be less "
                "sharp than these numbers suppose."
            )


def far_field_distance(scenario: Scenario) -> float:
    """The Fraunhofer distance 2D²/λ in metres, where D is the diagonal of the surface."""
    ris = scenario.ris
    diagonal = ris.spacing_wavelengths * math.hypot(ris.rows, ris.columns)  # in wavelengths
    return 2 * diagonal**2 * SPEED_OF_LIGHT / (scenario.channel.carrier_ghz * 1e9)
