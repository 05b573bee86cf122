"""A worked example of a scheme of your own: a plain beam, with zero forcing for the users.

Try it alone:

    faultyris design --scheme examples/own_scheme.py

or name it under `custom_schemes` in config.yaml, and it appears in every figure.
For a scheme that chooses its own phases, see own_phases.py.
"""

import numpy as np

import faultyris


def design(task: faultyris.Task) -> faultyris.Design:
    system = task.system

    # Keep the phases of the fault-free design. Faulty elements ignore them.
    surface = system.realise(task.reference("perfect").surface)

    # Give each user the SINR that it needs, and no interference.
    rows = faultyris.effective_channels(system, surface)
    beamformers = np.linalg.pinv(rows) * np.sqrt(system.sinr_threshold * system.user_noise)
    spare = system.power_budget - np.linalg.norm(beamformers) ** 2
    if spare <= 0:
        raise faultyris.InfeasibleError("zero forcing needs more than the power budget")

    # Spend the rest on the target's beam, less the part of it that the users would hear.
    beam = system.bs_ris_channel @ (faultyris.steering_vector(system) * surface)
    beam -= np.linalg.pinv(rows) @ (rows @ beam)
    beam *= np.sqrt(spare) / np.linalg.norm(beam)

    return task.design(surface, beamformers, np.outer(beam, beam.conj()))
