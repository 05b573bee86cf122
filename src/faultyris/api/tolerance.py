"""What to say of a design under channel errors: how much it bears, and whom it still serves."""

import math
from collections.abc import Iterator

from faultyris.api.scored import ScoredDesign
from faultyris.model.outage import TOLERATED_LOSS_DB, draw_count
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import ERROR_KEYS, changed, in_words
from faultyris.units import to_db

#: An export warns below this. No measurement of a surface's channels comes near it.
FRAGILE_BELOW_DB = -40.0
#: A share of users served counts as short of its aim beyond this many standard errors.
STANDARD_ERRORS = 3


def is_retuned(result: ScoredDesign) -> bool:
    """Whether the users' channels are those measured through the surface, not the scenario's."""
    return bool(result.system.measured_surface.size)


def misses_outage(result: ScoredDesign) -> bool:
    """Whether some user is served less often than asked, by more than sampling explains."""
    system, outage = result.system, result.system.outage
    least = 1 - outage - STANDARD_ERRORS * math.sqrt(outage * (1 - outage) / draw_count(system))
    return system.has_errors and bool((result.evaluation.served_probability < least).any())


def percent(share: float) -> str:
    """To a tenth, rounded down, so that 100% means every draw."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def tolerance_text(result: ScoredDesign) -> str:
    """The summary's line."""
    tolerance, loss = result.evaluation.error_tolerance, f"{TOLERATED_LOSS_DB:g} dB"
    if tolerance == 0:
        return f"none: a user is more than {loss} short already"
    return f"{to_db(tolerance):.0f} dB of RIS-user channel error; then users lose more than {loss}"


def outage_warnings(result: ScoredDesign) -> Iterator[str]:
    system, retuned = result.system, is_retuned(result)
    if misses_outage(result):
        errors = in_words(changed(result.scenario, ERROR_KEYS) or ["errors"])
        if retuned:
            errors = "the pilots' noise and the model's error in the change of phases"
        own = not retuned and result.scheme not in built_in_schemes()
        yield (
            f"Under {errors}, a user is served in only "
            f"{percent(result.evaluation.served_probability.min())} of fresh draws, where "
            f"errors.outage asks for {percent(1 - system.outage)}."
            + " A design of yours is only scored under the errors, never adapted."
            * own
        )
    if system.has_errors and system.users and system.direct_channel.size and not retuned:
        yield (
            "The direct link is taken as known exactly: no key of errors applies to it. An error "
            "in it would serve the users less often than these numbers say."
        )


def fragility_warnings(result: ScoredDesign) -> Iterator[str]:
    """For an export, if no real system knows its channels as well as the design needs."""
    tolerance, loss = result.evaluation.error_tolerance, f"{TOLERATED_LOSS_DB:g} dB"
    if tolerance > 0 and to_db(tolerance) >= FRAGILE_BELOW_DB:
        return
    if is_retuned(result) and tolerance > 0:
        yield (
            f"It is retuned for the channels as they were measured. Users lose more than {loss} of "
            f"SINR once those drift by {to_db(tolerance):.1f} dB; measure and retune again then."
        )
        return
    able = [name for name, scheme in built_in_schemes().items() if scheme.designs_for_errors]
    finding = (
        f"Users lose more than {loss} of SINR once their channels are off by "
        f"{to_db(tolerance):.1f} dB, and measured channels are far less exact than that."
        if tolerance > 0
        else f"A user is more than {loss} short of its SINR even with exactly known channels."
    )
    yield (
        f"{finding} Set {in_words(ERROR_KEYS)} to your errors, and errors.outage to the share of "
        "misses that you accept."
        f" These schemes then design for them: {in_words(able)}."
        " Or load this design, measure the users' channels, and use retune."
    )
