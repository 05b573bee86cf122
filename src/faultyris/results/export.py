"""What to tell someone who is about to load a design on a real surface."""

from collections.abc import Iterator

from faultyris.model.outage import TOLERATED_LOSS_DB
from faultyris.results.scored import ScoredDesign, is_calibrated, is_retuned
from faultyris.results.summary import elements_off_states
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.setting_use import error_keys, in_words
from faultyris.units import to_db

#: An export warns below this. No measurement of a surface's channels comes near it.
FRAGILE_BELOW_DB = -40.0


def how_to_load(result: ScoredDesign) -> str:
    """Which part of an export goes to the hardware, and by what conventions."""
    system, first = result.system, result.scenario.faults.first_index
    column = "state (or reflection_phase_deg)" if system.states.size else "reflection_phase_deg"
    text = (
        f"Load {column}, not phase_deg. That is for time as exp(+j omega t), in which a delay is "
        "a negative phase."
    )
    if is_calibrated(result):
        text = "Load state. The phases are what each element was measured to do in that state."
    text += (
        f" Seen from the front, facing the reflecting side, row {first} is at the top and column "
        f"{first} at the left."
    )
    if system.patterns > 1:
        text += f" Hold each of the {system.patterns} patterns for the same time."
    if off := elements_off_states(result):
        text += f" {off} working elements are on no state, so their state is left empty."
    return text


def export_warnings(result: ScoredDesign) -> list[str]:
    """Why the exported phases may not work on the user's real surface."""
    return [*_random_draws(result), *_fragile(result)]


def _random_draws(result: ScoredDesign) -> Iterator[str]:
    scenario, system = result.scenario, result.system
    if is_calibrated(result):
        return
    modelled_users = bool(system.users) and not is_retuned(result)
    if scenario.channel.file is None:
        loss = "serve real users" if modelled_users else "reach these bounds on a real one"
        yield (
            f"This design is for a random channel, and will not {loss}. "
            "Give your measured channels in channel.file."
        )
    if not system.faulty.any():
        return
    no_map = scenario.faults.file is None
    if no_map and scenario.faults.pattern.startswith("random"):
        yield "Its faults are at random places. Give your own in faults.file."
    elif modelled_users and (system.fault_values_drawn or (no_map and system.fault_values.any())):
        yield (
            "The amplitudes and phases of its faults are drawn at random, and the users' SINR "
            "depends on them. Give the measured ones in faults.file."
        )


def _fragile(result: ScoredDesign) -> Iterator[str]:
    """If no real system knows its channels as well as the design needs."""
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
    weakness = (
        f"Users lose more than {loss} of SINR once their channels are off by "
        f"{to_db(tolerance):.1f} dB, and measured channels are far less exact than that."
        if tolerance > 0
        else f"A user is more than {loss} short of its SINR even with exactly known channels."
    )
    yield (
        f"{weakness} Set {in_words(error_keys(result.scenario))} to your errors, and errors.outage "
        "to the share of misses that you accept. These schemes then design for them: "
        f"{in_words(able)}. Or load this design, measure the users' channels, and use retune."
    )
