"""Warnings about how often the users are served when the channels are not known exactly."""

import math
from collections.abc import Iterator

from faultyris.model.outage import draw_count
from faultyris.results.scored import ScoredDesign, is_retuned
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import ERROR_KEYS, changed, in_words

#: A share of users served counts as short of its aim beyond this many standard errors.
STANDARD_ERRORS = 3


def misses_outage(result: ScoredDesign) -> bool:
    """Whether some user is served less often than asked, by more than sampling explains."""
    system, outage = result.system, result.system.outage
    least = 1 - outage - STANDARD_ERRORS * math.sqrt(outage * (1 - outage) / draw_count(system))
    return system.has_errors and bool((result.evaluation.served_probability < least).any())


def percent(share: float) -> str:
    """To a tenth, rounded down, so that 100% means every draw."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def missed_outage(result: ScoredDesign) -> Iterator[str]:
    if not misses_outage(result):
        return
    errors = in_words(changed(result.scenario, ERROR_KEYS) or ["the errors"])
    if is_retuned(result):
        errors = "the pilots' noise and the model's error in the change of phases"
    own = not is_retuned(result) and result.scheme not in built_in_schemes()
    yield (
        f"Under {errors}, a user is served in only "
        f"{percent(result.evaluation.served_probability.min())} of fresh draws, where "
        f"errors.outage asks for {percent(1 - result.system.outage)}."
        + " A design of yours is only scored under the errors, never adapted."
        * own
    )


def exact_direct_link(result: ScoredDesign) -> Iterator[str]:
    system = result.system
    modelled = system.users and system.direct_channel.size and not is_retuned(result)
    if modelled and system.has_errors and not system.direct_error:
        yield (
            "The direct link is taken as known exactly. An error in it would serve the users less "
            "often than these numbers say; set errors.direct_db to yours."
        )
