"""The first stage of a sweep: the system of each trial, at each point."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from faultyris.errors import InputError
from faultyris.model.checked_system import checked_system
from faultyris.model.system import System
from faultyris.readers.system import draw_system
from faultyris.schemes.own import OWN_FAILURES, failure_text
from faultyris.schemes.running import one_blas_thread
from faultyris.store.records import Record
from faultyris.study.blocks import OK, Block, point_dataset
from faultyris.study.requests import Point
from faultyris.study.stages import CHANNELS
from faultyris.study.sweep import Sweep, place


@one_blas_thread()
def draw_systems(sweep: Sweep, trials: range) -> Block:
    """The channels, faults and targets.

    Raises InputError if the user's function of a system fails, for then no scheme has a result.
    """

    def records(point: Point) -> Iterator[Record]:
        shapes = None
        for number in trials:
            system = draw_system(point.scenario, number)
            if sweep.system:
                system = _changed(system, sweep.system, place(point, number))
            record = CHANNELS.record(point.scenario, system)
            own = {name: np.shape(value) for name, value in record.items()}
            if own != (shapes := shapes or own):
                raise InputError(
                    f"system: {place(point, number)}: its arrays differ in size from those of the "
                    "trial before; to vary a size, sweep its scenario key"
                )
            yield OK | record

    return [point_dataset(point, records(point)) for point in sweep.points]


def _changed(drawn: System, change: Callable[[System], System], where: str) -> System:
    elements, number = drawn.elements, drawn.trial
    try:
        system = checked_system(change(drawn))
    except OWN_FAILURES as error:
        raise InputError(f"system: {where}: {failure_text(error, change)}") from None
    if system.elements != elements:
        raise InputError(
            f"system: {where}: has {system.elements} elements, and the scenario {elements}; "
            "set the size with ris.rows and ris.columns"
        )
    return replace(system, trial=number)
