"""A scheme that chooses its own phases, and so must say what the receiver assumes.

    faultyris design --scheme examples/own_phases.py --set sensing.snapshots=1e6

It focuses the surface on the target from each mode of the BS-RIS channel in turn, serves the users
by zero forcing, and keeps the mode with the lowest MCRB.
"""

import numpy as np

import faultyris

MODES = 4


def design(task: faultyris.Task) -> faultyris.Design:
    system = task.system
    steering = faultyris.steering_vector(system)
    modes = np.linalg.svd(system.bs_ris_channel, full_matrices=False).Vh[:MODES]

    candidates = []
    for mode in modes:
        commanded = np.exp(-1j * np.angle(mode * steering))
        if signal := zero_forcing(system, system.realise(commanded), steering):
            # The receiver is told of the commanded phases, and of no fault.
            candidates.append(task.design(commanded, *signal, assumed_surface=commanded))
    if not candidates:
        raise faultyris.InfeasibleError("zero forcing needs more than the power budget")

    def bound(each: faultyris.Design) -> float:
        return faultyris.mcrb(system, each.surface, each.covariance, each.assumed_surface)

    return min(candidates, key=bound)


def zero_forcing(system, surface, steering):
    """W that just meets each SINR, and Rs with the rest of the power; None if there is no rest."""
    rows = faultyris.effective_channels(system, surface)
    inverse = np.linalg.pinv(rows)
    beamformers = inverse * np.sqrt(system.sinr_threshold * system.user_noise)
    spare = system.power_budget - np.linalg.norm(beamformers) ** 2
    if spare <= 0:
        return None
    beam = system.bs_ris_channel @ (steering * surface)
    beam -= inverse @ (rows @ beam)  # so that no user hears it
    beam *= np.sqrt(spare) / np.linalg.norm(beam)
    return beamformers, np.outer(beam, beam.conj())
