"""Finding the faulty elements of a real surface from what a receiver reads."""

import logging

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from faultyris.arrays import Array
from faultyris.bench.diagnosis import Diagnosis, diagnose_known, diagnose_unknown
from faultyris.bench.patterns import element_channels, probing_states
from faultyris.errors import InputError
from faultyris.model.states import States, even_states
from faultyris.model.streams import stream
from faultyris.readers.array_file import describe
from faultyris.readers.log_states import states_of
from faultyris.readers.scenario_file import ScenarioLike, as_scenario
from faultyris.readers.system import draw_system
from faultyris.scenario.schema import Scenario
from faultyris.scenario.surface import MAX_ELEMENTS, Ris
from faultyris.schemes.running import one_blas_thread
from faultyris.units import to_db

logger = logging.getLogger(__name__)

PATTERNS_AN_ELEMENT = 8  # powers alone need about 6, after a tenth is held out
_MOST_ENTRIES = 2 * 10**8
_MOST_DBM = 300
_PASSIVE = 1.5  # no reflection is larger, whatever it was normalised to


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
        the last; `gain_db`, against the typical element; and `fault_probability`. Then
        `fit_error_db`, the error on readings that the fit did not see, over the variance of the
        readings. By `link`: `link_fit_error_db`, `link_used`, and the fitted `direct` and
        `coefficient`, in √mW for powers, which leave each link's phase open. What could not be
        estimated is NaN. ``attrs["warnings"]`` lists the warnings.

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
    known = None if scenario is None else as_scenario(scenario)
    found = diagnosed(patterns, power_dbm, response, known, trial)
    for warning in found.attrs["warnings"]:
        logger.warning("%s", warning)
    return found


def diagnosed(
    patterns: ArrayLike,
    power_dbm: ArrayLike | None,
    response: ArrayLike | None,
    scenario: Scenario | None,
    trial: int,
) -> xr.Dataset:
    """`diagnose`, without logging."""
    commanded = _patterns(patterns)
    readings = _readings(power_dbm, response, len(commanded))
    flat = readings.reshape(len(readings), -1)
    if scenario is None:
        return _dataset(diagnose_unknown(commanded, flat), "unknown")
    channels = _channels(scenario, trial, commanded, readings.shape)
    with one_blas_thread():  # its matrices are small
        if flat.shape[1] == channels[..., 0].size:
            by_user = flat.reshape(len(flat), *channels.shape[:2])
            return _dataset(diagnose_known(commanded, by_user, channels), "known")
        each = [diagnose_known(commanded, flat[:, None], own[None]) for own in channels]
    user = min(range(len(each)), key=lambda k: ((each[k].reason != "").all(), each[k].error))
    return _dataset(each[user], f"known, of user {user}")


def probe_patterns(scenario: ScenarioLike = None, count: int | None = None) -> Array:
    """Patterns to measure for `diagnose`.

    Each element takes up to four states that lie far apart, each equally often, in a random order
    of its own. The order follows from the scenario's seed.

    Args:
        scenario: Gives the surface's size and states. Continuous phases go in steps of 90°.
        count: How many. The default of 8 for each element suits powers and unknown channels.

    Returns:
        (reading, element): the complex reflections to command, row by row.

    Raises:
        InputError: if `count` is no whole number from 2 up.

    Examples:
        >>> import faultyris
        >>> faultyris.probe_patterns({"ris.bits": 1}).shape
        (1200, 150)
    """
    states, indices = probing(as_scenario(scenario), count)
    return states.values.conj()[indices]


def probing(scenario: Scenario, count: int | None) -> tuple[States, Array]:
    """The states, and which of them each element takes in each pattern, (reading, element)."""
    elements = scenario.ris.elements
    count = PATTERNS_AN_ELEMENT * elements if count is None else count
    if not isinstance(count, int | np.integer) or not 2 <= count <= _MOST_ENTRIES // elements:
        raise InputError(
            f"count: must be a whole number from 2 to {_MOST_ENTRIES // elements}, not {count!r}"
        )
    states = states_of(scenario) if scenario.ris.has_states else even_states(Ris(bits=2))
    random = stream(scenario.seed, 0, "probing patterns")
    return states, probing_states(states.values.conj(), count, elements, random)


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length") from None
    if array.dtype.kind not in "biufc" or not array.size or not array.ndim:
        raise InputError(f"{name}: must be an array of numbers, with a row for each reading")
    bad = ~np.isfinite(array) & ~((name == "power_dbm") & (array == -np.inf))
    if isinstance(values, np.ma.MaskedArray):
        bad |= np.ma.getmaskarray(values)
    if bad.any():
        raise InputError(
            f"{name}: entry {np.argwhere(bad)[0].tolist()} is NaN, infinite or masked; leave that "
            "reading out, with its pattern"
        )
    return array


def _patterns(patterns: ArrayLike) -> Array:
    array = _numbers("patterns", patterns)
    if array.ndim not in (2, 3) or array[0].size > MAX_ELEMENTS:
        raise InputError(
            f"patterns: is {describe(array.shape)}; it must be readings × elements, with at most "
            f"{MAX_ELEMENTS} elements"
        )
    if not np.iscomplexobj(array) and array.max() > _PASSIVE and len(np.unique(array)) > 2:
        raise InputError(
            f"patterns: has real entries up to {array.max():g}, like the numbers or the phases of "
            "states; give each state's complex reflection, such as exp(2j * pi * state / count)"
        )
    return array.reshape(len(array), -1).astype(complex)


def _readings(power_dbm: ArrayLike | None, response: ArrayLike | None, count: int) -> Array:
    """Complex, or real for the roots of powers."""
    if response is not None and power_dbm is None:
        name, array = "response", _numbers("response", response)
    elif power_dbm is not None and response is None:
        name, array = "power_dbm", _numbers("power_dbm", power_dbm)
    else:
        raise InputError("give either power_dbm, or response for complex readings")
    if len(array) != count:
        hint = "; it looks transposed" if array.shape[-1] == count else ""
        raise InputError(
            f"{name}: is {describe(array.shape)}, and there are {count} patterns; it must be "
            f"readings × links{hint}"
        )
    if name == "response":
        if not np.iscomplexobj(array) and (array.min() >= 0 or array.max() < 0):
            raise InputError(
                "response: is real and of one sign, like magnitudes; give those in dB, as power_dbm"
            )
        return array.astype(complex)
    if np.iscomplexobj(array):
        raise InputError("power_dbm: is complex; give complex readings as response")
    if array.max() > _MOST_DBM or (array.min() >= 0 and 0 < array.max() < 0.1):
        raise InputError(
            f"power_dbm: runs from {array.min():.3g} to {array.max():.3g}, like linear powers; "
            "give 10 log10 of them"
        )
    return 10 ** (array.astype(float) / 20)


def _channels(scenario: Scenario, trial: int, patterns: Array, shape: tuple[int, ...]) -> Array:
    if patterns.shape[1] != scenario.ris.elements:
        raise InputError(
            f"patterns: has {patterns.shape[1]} elements, and ris.rows × ris.columns is "
            f"{scenario.ris.elements}"
        )
    users, antennas = scenario.users.count, scenario.bs.antennas
    allowed = [(users, antennas), (users * antennas,), (antennas,), (1, antennas)]
    if not users or shape[1:] not in allowed:
        raise InputError(
            f"the readings are {describe(shape)}, but the scenario's channels are for {users} "
            f"users and {antennas} antennas; give readings × users × antennas, or readings × "
            "antennas for one user, or diagnose without the channels"
        )
    return element_channels(draw_system(scenario, trial))


def _dataset(found: Diagnosis, channels: str) -> xr.Dataset:
    def described(meaning: str, units: str = "1") -> dict[str, str]:
        return {"long_name": meaning, "units": units}

    links, held_out = found.links, "error on readings that the fit did not see, over their variance"
    variables = {
        "verdict": ("element", found.verdict, described("working, faulty or not observed")),
        "reason": ("element", found.reason, described("why an element is not observed")),
        "gain_db": ("element", to_db(found.gain), described("against the typical element", "dB")),
        "fault_probability": ("element", found.fault_probability, described("under the model")),
        "fit_error_db": ((), to_db(found.error), described(held_out, "dB")),
        "link_fit_error_db": ("link", to_db(links.error), described(held_out, "dB")),
        "link_used": ("link", found.used, described("the link counts towards the verdicts")),
        "direct": ("link", links.direct, described("d: what no command changes")),
        "coefficient": (("link", "element"), links.coefficients.T, described("c of each element")),
    }
    coordinates = {"element": np.arange(len(found.verdict)), "link": np.arange(len(found.used))}
    return xr.Dataset(variables, coordinates, {"channels": channels, "warnings": [*found.warnings]})
