"""A design that was made elsewhere, as a scheme that returns it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from faultyris.errors import InputError
from faultyris.model.echo import Aperture
from faultyris.model.system import Design, System
from faultyris.schemes.adapt import solve_beamformers_again
from faultyris.schemes.task import Task

#: The name of that scheme, and the stop reason of its design.
EXTERNAL, MADE_ELSEWHERE = "external", "made elsewhere"


@dataclass(frozen=True, eq=False)
class GivenDesign:
    """The arguments of `Task.design`. A missing transmit signal is solved for."""

    surface: ArrayLike
    beamformers: ArrayLike | None = None
    sensing_covariance: ArrayLike | None = None
    assumed_surface: ArrayLike | None = None
    fault_aware: bool = False

    @property
    def has_signal(self) -> bool:
        return self.beamformers is not None or self.sensing_covariance is not None

    def __call__(self, task: Task) -> Design:
        design = task.design(**vars(self))
        if not self.has_signal:
            systems = task.system.each_pattern(design.patterns)
            design = Design.sequence(list(map(_with_signal, systems, design.each_pattern())))
        return replace(design, stop_reason=MADE_ELSEWHERE)


def _with_signal(system: System, design: Design) -> Design:
    """The signal nearest a full-power beam on the target that meets every SINR."""
    beam = Aperture.of(system, design.surface * system.working).beam(system.target_angles)
    if not beam.any():
        raise InputError("surface: every working element has an amplitude of 0")
    covariance = system.power_budget * np.outer(beam, beam.conj()) / np.vdot(beam, beam).real
    return solve_beamformers_again(system, replace(design, sensing_covariance=covariance))
