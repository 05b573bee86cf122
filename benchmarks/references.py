"""Outside checks of designs on states: exhaustive search, and the known loss of power."""

from itertools import product

import numpy as np

import faultyris
from faultyris.model.streams import complex_normal
from faultyris.schemes.gradient.constraints.states import onto_states
from faultyris.schemes.gradient.descent import Descent, Optimum
from faultyris.schemes.gradient.lowest_crb import STAGE_ITERATIONS
from faultyris.schemes.gradient.objectives.base import Objective
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.parametrisation import stacked
from faultyris.schemes.gradient.starts import best_start_at
from faultyris.schemes.least_power import needed_share
from faultyris.solvers.lbfgs import minimise_each

KNOWN_LOSS_DB = {1: 3.92, 2: 0.91, 3: 0.22}  # by bits; Wu and Zhang, arXiv:1906.03165
TINY = {
    "ris.rows": 3,
    "ris.columns": 3,
    "ris.bits": 1,
    "bs.antennas": 4,
    "users.count": 1,
    "faults.count": 0,
}


def every_crb(system):
    """tr(CRB) in rad² of each setting that serves the one user, with its own transmit signal.

    The states are evenly spaced, so a common turn changes nothing, and the first element is held.
    """
    rest = product(system.states, repeat=system.elements - 1)
    surfaces = np.array([(system.states[0], *setting) for setting in rest])
    surfaces = surfaces[needed_share(system, surfaces) < 1]
    starts = stacked([best_start_at(system, surface[None]) for surface in surfaces])
    descent = Descent(system, Crb(system), starts, free=np.zeros(system.elements, dtype=bool))
    return np.exp([found.value for found in minimise_each(descent, descent.start, 1e-4, 100)])


class InversePower(Objective):
    """One over the power |Σ gᵣ vᵣ|² that a single antenna receives."""

    def __init__(self, paths):
        self._paths = paths

    def __call__(self, surface, signal):
        field = self._paths @ surface[0]
        value = abs(field) ** -2
        return value, -2 * value**2 * field * self._paths.conj()[None], np.zeros_like(signal)


def power_loss_db(bits, side, trial):
    """What `onto_states` loses against the best continuous phases, on Rayleigh paths."""
    shape = {"ris.rows": side, "ris.columns": side, "ris.bits": bits, "users.count": 0}
    system = faultyris.draw_system(faultyris.load_scenario(overrides=TINY | shape), trial)
    paths = complex_normal(system.random("paths"), 2, system.elements).prod(axis=0)
    aligned = Optimum(np.exp(-1j * np.angle([paths])), np.ones((1, 4, 1), complex), np.empty(0), "")
    [surface] = onto_states(system, InversePower(paths), aligned, STAGE_ITERATIONS).surface
    return 20 * np.log10(np.abs(paths).sum() / abs(paths @ surface))
