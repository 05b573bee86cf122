"""Finding the faulty elements of a real surface from what a receiver reads."""

import logging

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from faultyris.arrays import Array
from faultyris.bench.diagnosis import diagnose_known, diagnose_one_user, diagnose_unknown
from faultyris.bench.patterns import PATTERNS_AN_ELEMENT, element_channels, probing_states
from faultyris.bench.readings import by_user, checked_patterns, checked_readings
from faultyris.errors import InputError
from faultyris.model.states import States, even_states
from faultyris.model.streams import stream
from faultyris.readers.scenario_file import (
    ScenarioLike,
    file_warnings,
    intact_scenario,
    settings_of,
    surface_scenario,
)
from faultyris.readers.states_file import states_of, states_warnings
from faultyris.readers.system import draw_system
from faultyris.results.diagnosis import UNKNOWN, Wording, as_dataset
from faultyris.scenario.schema import Scenario
from faultyris.scenario.surface import Ris
from faultyris.schemes.running import one_blas_thread

logger = logging.getLogger(__name__)

_MOST_ENTRIES = 2 * 10**8


def diagnose(
    patterns: ArrayLike,
    power_dbm: ArrayLike | None = None,
    *,
    response: ArrayLike | None = None,
    scenario: ScenarioLike = None,
    trial: int = 0,
) -> xr.Dataset:
    r"""Tell the working elements from the faulty ones, by what is read under known patterns.

    A link is a receiver's position, an antenna or a frequency. Link :math:`l` is fitted as

    .. math:: y_l = d_l + \sum_r c_{lr} x_r,

    for the commanded reflections :math:`x`. A dead or stuck element has :math:`c = 0` on every
    link. It is called faulty only if no plausible law of fading explains its weakness. Without
    known channels, powers need about six patterns an element, and complex readings a little over
    one. Whatever cannot be told is "not observed", and a warning is logged that says why.

    A few bad readings, such as a receiver's dropouts, are left out and named.

    "Working" means only that an element switches. Crossed control lines fit this model perfectly,
    and a lost control bit can hide in powers, so both may pass as working. `calibrate` finds them.

    Args:
        patterns: (reading, element): the complex reflection that each element was told to apply,
            row by row. That is the conjugate of v. Two states may be any two numbers, such as 0
            and 1, unless there is a `scenario`.
        power_dbm: The received powers, (reading,) or (reading, link), in dBm or any other dB.
        response: Complex readings in their place, with a phase reference that holds throughout.
        scenario: Use its channels, which takes far fewer readings. Its faults are not looked at.
            The links are then as in `effective_channels`: (reading, user, antenna), or
            (reading, antenna) for one user. None assumes no channel.
        trial: Which of the scenario's draws has those channels.

    Returns:
        By `element`: `verdict`, which is "working", "faulty" or "not observed"; the `reason` for
        the last; `gain_db`, against the typical element; and `fault_probability`. `check_first`
        lists the elements that are not observed, from the likeliest fault down. `fit_error_db` is
        the error on readings that the fit did not see, over the variance of the readings, and
        `reading_used` is false for a bad reading. By `link`: `link_fit_error_db`, `link_used`, and
        the fitted `direct` and `coefficient`, in √mW for powers, which leave each link's phase
        open. What could not be estimated is NaN. ``attrs["warnings"]`` lists the warnings, which
        count rows and elements from 0, and ``attrs["blind_spots"]`` says what cannot be seen.

    Raises:
        InputError: for a wrong shape or entry, or unless just one kind of reading is given.

    References:
        Sun et al., arXiv:2101.03792, diagnose a surface whose channels are known.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system(faultyris.load_scenario({"faults.count": 5}))
        >>> patterns = faultyris.probe_patterns({"ris.bits": 1}, count=32)
        >>> rows = faultyris.effective_channels(system, system.realise(patterns.conj()))
        >>> found = faultyris.diagnose(patterns, response=rows, scenario={})
        >>> bool(((found["verdict"] == "faulty") == system.faulty).all())
        True
    """
    known = None if scenario is None else intact_scenario(settings_of(scenario))
    found = diagnosed(patterns, power_dbm, response, known, trial, Wording())
    for warning in [*(file_warnings(known) if known else []), *found.attrs["warnings"]]:
        logger.warning("%s", warning)
    return found


def diagnosed(
    patterns: ArrayLike,
    power_dbm: ArrayLike | None,
    response: ArrayLike | None,
    scenario: Scenario | None,
    trial: int,
    wording: Wording,
) -> xr.Dataset:
    """`diagnose`, without logging, and with the command's names for things in its warnings."""
    commanded = checked_patterns(patterns)
    readings = checked_readings(power_dbm, response, len(commanded))
    if scenario is None:
        found = diagnose_unknown(commanded, readings.reshape(len(readings), -1))
        return as_dataset(found, UNKNOWN, wording)
    channels = element_channels(draw_system(scenario, trial))
    readings = by_user(commanded, readings, channels)
    with one_blas_thread():
        if readings.shape[1] == len(channels):
            return as_dataset(diagnose_known(commanded, readings, channels), "known", wording)
        found, user = diagnose_one_user(commanded, readings[:, 0], channels)
    return as_dataset(found, f"known, of user {user}", wording)


def probe_patterns(scenario: ScenarioLike = None, count: int | None = None) -> Array:
    """Patterns to measure for `diagnose` or `calibrate`.

    Each element takes up to four states that lie far apart, each equally often, in a random order
    of its own. The order follows from the scenario's seed.

    Args:
        scenario: Gives the surface's size and states. Continuous phases go in steps of 90°.
        count: How many. The default of 8 for each element is enough for either.

    Returns:
        (reading, element): the complex reflections to command, row by row.

    Raises:
        InputError: if `count` is no whole number from 2 up.

    Examples:
        >>> import faultyris
        >>> faultyris.probe_patterns({"ris.bits": 1}).shape
        (1200, 150)
    """
    loaded = surface_scenario(settings_of(scenario))
    for warning in states_warnings(loaded):
        logger.warning("%s", warning)
    return probed_states(loaded).values.conj()[probe_indices(loaded, count)]


def probed_states(scenario: Scenario) -> States:
    """The surface's states or, for continuous phases, four."""
    return states_of(scenario) if scenario.ris.has_states else even_states(Ris(bits=2))


def probe_indices(scenario: Scenario, count: int | None) -> Array:
    """Which of `probed_states` each element takes in each pattern, (reading, element)."""
    elements = scenario.ris.elements
    count = PATTERNS_AN_ELEMENT * elements if count is None else count
    if not isinstance(count, int | np.integer) or not 2 <= count <= _MOST_ENTRIES // elements:
        raise InputError(
            f"count: must be a whole number from 2 to {_MOST_ENTRIES // elements}, not {count!r}"
        )
    random = stream(scenario.seed, 0, "probing patterns")
    return probing_states(probed_states(scenario).values.conj(), count, elements, random)
