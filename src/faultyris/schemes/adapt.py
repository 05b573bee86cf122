"""Changes to a finished design, the same for every scheme: pilots, quantised phases, receivers."""

from dataclasses import replace

import numpy as np

from faultyris.arrays import Array
from faultyris.errors import InfeasibleError
from faultyris.model.system import Design, System
from faultyris.scenario.schema import EvaluationOptions
from faultyris.schemes.gradient.constraints.outage import tolerant_signal
from faultyris.schemes.gradient.descent import Descent, Optimum
from faultyris.schemes.gradient.objectives.signal import CovarianceDistance
from faultyris.schemes.gradient.starts import starts_at
from faultyris.schemes.leaks import harmless_leaks, with_leaks_cancelled
from faultyris.schemes.least_power import serving_surface

TOLERANCE = 1e-3
MAX_ITERATIONS = 200


def solve_beamformers_again(system: System, design: Design, *, tolerant: bool = False) -> Design:
    """The transmit covariance nearest the design's that meets every SINR through its surface.

    The bounds depend on the transmit signal only through that covariance, so this keeps what the
    scheme intended. It needs the users' effective channels and nothing else about the faults.

    Args:
        system: gives the users' channels, γ and the budget.
        design: of one pattern or more. Only its beamformers and its sensing covariance change.
        tolerant: whether to keep the users' outage under the system's errors.

    Raises:
        InfeasibleError: if the budget cannot serve the users through this surface, or the design
            sends nothing.
    """
    nearest = list(
        map(_nearest_signal, system.each_pattern(design.patterns), design.each_pattern())
    )
    surface = np.concatenate([each.surface for each in nearest])
    best = replace(nearest[0], surface=surface, signal=np.concatenate([e.signal for e in nearest]))
    if tolerant and system.has_errors:
        goal = design.covariance.reshape(-1, system.antennas, system.antennas)
        best = tolerant_signal(system, CovarianceDistance(goal), best)
    found = best.design(system, design.assumed_surface)
    return replace(
        design, beamformers=found.beamformers, sensing_covariance=found.sensing_covariance
    )


def _nearest_signal(system: System, pattern: Design) -> Optimum:
    """For a design of one pattern."""
    if not pattern.covariance.any():
        raise InfeasibleError(
            "the design sends no signal; give it beamformers or a sensing covariance"
        )
    starts = starts_at(system, serving_surface(system, pattern.surface, retune=False)[None])
    distance = CovarianceDistance(pattern.covariance[None])
    held = np.zeros(system.elements, dtype=bool)
    return Descent(system, distance, starts, free=held).run_each(TOLERANCE, MAX_ITERATIONS)


def with_pilots(system: System, design: Design) -> Design:
    """The design once pilots have measured the users' channels through it, without noise.

    The working phases are turned a little to restore the users' nulls, and the transmit signal is
    solved again. The receiver goes on assuming what it did.

    Raises:
        InfeasibleError: as `solve_beamformers_again` does.
    """
    patterns = design.each_pattern()
    turned = [with_leaks_cancelled(system, each, harmless_leaks(system, each)) for each in patterns]
    return solve_beamformers_again(system, Design.sequence(turned))


def quantise(surface: Array, bits: int) -> Array:
    """Round each phase of v to the nearest of 2^bits, and keep each amplitude."""
    step = 2 * np.pi / 2**bits
    return np.abs(surface) * np.exp(1j * step * np.round(np.angle(surface) / step))


def knowing_faults(system: System, design: Design, exact_echo: bool = False) -> Design:
    """The same design, with a receiver that models the target's echo as it really is."""
    seen_through = design.surface * (exact_echo | system.working)
    return replace(design, assumed_surface=seen_through, fault_aware=True, assumed_by_default=False)


def under_options(
    system: System, design: Design, options: EvaluationOptions, *, tolerant: bool = False
) -> Design:
    """The design as it is evaluated. The receiver knows about quantisation, as it would in use.

    Args:
        system: the world that the design meets.
        design: as its scheme returned it.
        options: the scenario's `evaluation`.
        tolerant: whether the scheme designs for errors, which rounding must then not undo.
    """
    if options.phase_bits is not None:
        design = replace(
            design,
            surface=system.realise(quantise(design.surface, options.phase_bits)),
            assumed_surface=quantise(design.assumed_surface, options.phase_bits),
        )
        design = solve_beamformers_again(system, design, tolerant=tolerant)
    if design.fault_aware and options.echo == "exact":
        # The target is seen through the faulty elements too, and this receiver knows them.
        assumed = np.where(system.faulty, design.surface, design.assumed_surface)
        return replace(design, assumed_surface=assumed, assumed_by_default=False)
    if options.assumed_surface == "commanded":
        commanded = np.where(system.faulty, design.assumed_surface, design.surface)
        return replace(design, assumed_surface=commanded, assumed_by_default=False)
    return design
