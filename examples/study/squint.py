"""The scheme: four beams squinted about the target, as in a monopulse radar, in closed form."""

import numpy as np

import faultyris


def design(task: faultyris.Task, squint_deg: float) -> faultyris.Design:
    """`squint_deg` comes from `params` in config.yaml, so this one function gives two curves."""
    system = task.system
    line_of_sight = np.linalg.svd(system.bs_ris_channel, full_matrices=False).Vh[0]
    turns = 2 * np.pi * np.arange(system.patterns) / system.patterns
    squints = np.radians(squint_deg) * np.column_stack([np.cos(turns), np.sin(turns)])

    patterns = []
    for squint in squints:
        steering = faultyris.steering_vector(system, system.target_angles + squint)
        surface = system.realise(np.exp(-1j * np.angle(line_of_sight * steering)))
        patterns.append((surface, *zero_forcing(system, surface)))
    surfaces, beamformers, sensing = map(np.array, zip(*patterns, strict=True))
    return task.design(surfaces, beamformers, sensing, fault_aware=True)


def zero_forcing(system: faultyris.System, surface: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Beamformers that just meet each SINR, and a sensing beam with the rest of the power."""
    rows = faultyris.effective_channels(system, surface)
    inverse = np.linalg.pinv(rows)
    beamformers = inverse * np.sqrt(system.sinr_threshold * system.user_noise)
    spare = system.power_budget - np.linalg.norm(beamformers) ** 2
    if spare <= 0:
        raise faultyris.InfeasibleError("zero forcing needs more than the power budget")
    beam = system.bs_ris_channel @ (faultyris.steering_vector(system) * surface)
    beam -= inverse @ (rows @ beam)  # so that no user hears it
    beam *= np.sqrt(spare) / np.linalg.norm(beam)
    return beamformers, np.outer(beam, beam.conj())
