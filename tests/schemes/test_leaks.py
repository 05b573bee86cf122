"""Changes to a finished design: the turn that cancels leaks, pilots, and rounding."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.model.communication import effective_channels
from faultyris.model.states import distance_from_allowed
from faultyris.schemes.adapt import solve_beamformers_again, with_pilots
from faultyris.schemes.leaks import beams_of, harmless_leaks, with_leaks_cancelled
from tests.support import paper_result, small, small_result


def on_other_faults(result):
    system = replace(result.system, fault_values=-result.system.fault_values)
    return system, replace(result.design, surface=system.realise(result.design.surface))


def leaked(system, design, allowed):
    heard = np.abs(effective_channels(system, design.surface) @ beams_of(design) - allowed) ** 2
    return heard.sum() - np.trace(heard)


@pytest.mark.parametrize(("bits", "left"), [(None, 0.05), (2, 0.7), (6, 0.2)])
def test_a_turn_cancels_the_leaks_and_keeps_the_surface_allowed(bits, left):
    shares = []
    for trial in range(5):
        result = faultyris.design(small({"ris.bits": bits}), "fault-aware", trial)
        system, design = on_other_faults(result)
        allowed = harmless_leaks(result.system, result.design)
        turned = with_leaks_cancelled(system, design, allowed)
        assert distance_from_allowed(system.states, turned.surface[system.working]).max() < 1e-12
        assert np.array_equal(turned.surface, system.realise(turned.surface))
        shares.append(leaked(system, turned, allowed) / leaked(system, design, allowed))
    assert np.median(shares) < left


def test_a_design_that_serves_its_users_is_not_turned():
    result = small_result("fault-aware")
    allowed = harmless_leaks(result.system, result.design)
    turned = with_leaks_cancelled(result.system, result.design, allowed)
    assert_allclose(turned.surface, result.design.surface, atol=1e-8)


def test_pilots_with_a_turn_cost_less_sensing_than_new_beamformers_alone():
    ratios = []
    for trial in range(3):
        result = paper_result("robust", trial)
        system = result.system
        designs = (step(system, result.design) for step in (with_pilots, solve_beamformers_again))
        turned, held = (sum(Receiver(system, design).regional_errors()) for design in designs)
        ratios.append(np.sqrt(turned / held))
    assert np.median(ratios) < 0.8


def test_rounding_the_phases_keeps_a_tolerant_designs_outage():
    scenario = small({"errors.ris_user_db": -30, "evaluation.phase_bits": 4})
    assert faultyris.design(scenario, "fault-aware").evaluation.served_probability.min() > 0.93
