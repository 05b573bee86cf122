"""One trial's system, with whatever the user's files settle in place of a random draw."""

import numpy as np

from faultyris.errors import InputError
from faultyris.model.draw import Measured, draw
from faultyris.model.system import System
from faultyris.readers.calibration_file import calibrated_system
from faultyris.readers.channel_file import read_channel_file
from faultyris.readers.fault_map import read_fault_map
from faultyris.readers.scenario_file import ScenarioLike, as_scenario
from faultyris.readers.states_file import read_states
from faultyris.scenario.schema import MAX_TRIALS


def draw_system(scenario: ScenarioLike, trial: int = 0) -> System:
    """Trial number `trial` of the scenario. The same arguments always give the same system.

    Args:
        scenario: From `load_scenario`, or a path or a mapping that it would take.
        trial: From 0. If `channel.file` holds several realisations, it takes that one.

    Returns:
        The channels, faults and budgets, in SI units and radians.

    Raises:
        InputError: if there is no such trial, or a file that the scenario names is wrong.

    Examples:
        >>> import faultyris
        >>> system = faultyris.draw_system({"faults.count": 12}, trial=3)
        >>> system.bs_ris_channel.shape, int(system.faulty.sum())
        ((32, 150), 12)
    """
    if not (isinstance(trial, int | np.integer) and 0 <= trial < MAX_TRIALS):
        raise InputError(f"trial: must be a whole number from 0 to {MAX_TRIALS - 1}, not {trial!r}")
    scenario = as_scenario(scenario)
    if scenario.channel.calibration is not None:
        return calibrated_system(scenario, trial)
    channels = direct = faulty = values = None
    if scenario.channel.file is not None:
        file = read_channel_file(scenario)
        channels, direct = file.of_trial(trial), file.direct_of_trial(trial)
    if scenario.faults.file is not None:
        fault_map = read_fault_map(scenario)
        faulty = fault_map.mask.ravel()
        values = None if fault_map.values is None else fault_map.values.ravel()
    states = None if scenario.ris.states_file is None else read_states(scenario)
    measured = Measured(channels, faulty, values, states=states, direct_channel=direct)
    return draw(scenario, trial, measured)
