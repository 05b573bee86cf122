from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from faultyris.model.beampattern import RASTER, beampattern
from faultyris.model.communication import check_feasibility, sinr
from faultyris.model.echo import TrueEcho
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    small_result,
    steering_by_hand,
    true_channel_by_hand,
)


def test_sinr_equals_the_papers_formula_term_by_term(system):
    design = arbitrary_design(system)
    for k, found in enumerate(sinr(system, design)):
        theta = np.diag(design.surface).conj().T
        row = system.ris_user_channel[k].conj() @ theta @ system.bs_ris_channel.conj().T
        heard = [abs(row @ w) ** 2 for w in design.beamformers.T]
        rest = sum(heard) - heard[k] + (row @ design.sensing_covariance @ row.conj()).real
        assert found == pytest.approx(heard[k] / (rest + system.user_noise))


def test_the_true_echo_splits_the_surface_and_the_exact_echo_does_not(system):
    design, identity = arbitrary_design(system), np.eye(system.antennas)
    found = TrueEcho.of(system, design).at(system.target_angles, identity)
    assert_allclose(found, true_channel_by_hand(system, design), rtol=1e-9)
    exact = system.target_gain * channel_by_hand(system, design.surface, system.target_angles)
    exact += system.scatterer_gain * channel_by_hand(
        system, design.surface, system.scatterer_angles
    )
    found = TrueEcho.of(system, design, exact=True).at(system.target_angles, identity)
    assert_allclose(found, exact, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("beamformers", lambda w: 1.01 * w, "exceeds the budget"),
        ("beamformers", lambda w: w * [1, 0.01], "below the SINR threshold"),
        ("surface", lambda v: 0.999 * v, "off unit modulus"),
        ("surface", lambda v: v / np.abs(v), "does not hold its fault value"),
        ("sensing_covariance", lambda r: r - 1e-3 * np.eye(len(r)), "not positive semidefinite"),
    ],
)
def test_the_feasibility_check_catches_each_broken_constraint(name, change, complaint):
    result = small_result("regional")
    assert check_feasibility(result.system, result.design).violations == ()
    broken = replace(result.design, **{name: change(getattr(result.design, name))})
    assert complaint in "; ".join(check_feasibility(result.system, broken).violations)


def test_the_beampattern_and_its_peak_agree_with_a_direct_search():
    result = small_result("naive")
    system, design = result.system, result.design

    def gain(angles):
        beam = system.bs_ris_channel @ (
            steering_by_hand(system.element_position, angles) * design.surface
        )
        return (beam.conj() @ design.covariance @ beam).real

    pattern = beampattern(system, design)
    assert pattern.beam_gain[70, 125] == pytest.approx(gain(RASTER[[70, 125]]))
    options = {"xatol": 1e-9, "fatol": 1e-14}
    best = minimize(
        lambda a: -np.log(gain(a)), system.target_angles, method="Nelder-Mead", options=options
    )
    assert_allclose(pattern.peak_angles, best.x, atol=1e-6)
    assert pattern.peak_gain >= pattern.beam_gain.max()
