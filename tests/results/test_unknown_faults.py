"""A fault map without values, against surfaces whose values are drawn by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.model.communication import sinr
from faultyris.model.outage import served_probability
from tests.support import small, with_errors_by_hand

EXACT = {"evaluation.echo": "exact", "sensing.snapshots": 10**8}


@pytest.fixture
def mapped(tmp_path):
    (tmp_path / "map.csv").write_text("row,column\n1,2\n3,5\n4,1\n")
    return {"faults.file": tmp_path / "map.csv", "faults.count": 3}


def real_surfaces(system, count):
    random = np.random.default_rng(5)
    for _ in range(count):
        values = random.uniform(size=24) * np.exp(2j * np.pi * random.uniform(size=24))
        yield replace(system, fault_values=values * system.faulty, fault_values_drawn=False)


def test_the_warning_gives_the_error_that_real_surfaces_show(mapped):
    result = faultyris.design(small(mapped | EXACT), "fault-aware")
    stated = float(re.search(r"were drawn.* err by (\S+) deg", " ".join(result.warnings))[1])
    design, errors = result.design, []
    for real in real_surfaces(result.system, 60):
        arrays = (design.beamformers, design.sensing_covariance, design.assumed_surface)
        real = replace(real, scatterer_gain=0j)  # which a fault-aware receiver subtracts
        errors.append(faultyris.evaluate(real, design.surface, *arrays).evaluation.regional_lb)
    assert stated == pytest.approx(np.degrees(np.sqrt(np.mean(errors))), rel=0.3)
    assert stated > 10 * np.degrees(np.sqrt(result.evaluation.regional_lb))


@pytest.mark.parametrize("known", ["values", "dead", "no map"])
def test_there_is_no_such_warning_if_the_values_are_known_or_the_surface_is_simulated(
    known, mapped
):
    if known == "values":
        mapped["faults.file"].write_text("row,column,amplitude,phase_deg\n1,2,0.5,30\n")
    changes = {"values": mapped, "dead": mapped | {"faults.kind": "dead"}, "no map": {}}[known]
    assert "were drawn" not in " ".join(faultyris.design(small(changes), "naive").warnings)


def test_the_served_share_is_over_fresh_values_too(mapped):
    changes = {"errors.ris_user_db": -50, "users.sinr_threshold_db": 15}
    system = faultyris.draw_system(small(mapped | changes))
    surface = system.realise(np.ones(24))
    beams = np.linalg.pinv(faultyris.effective_channels(system, surface))
    design = faultyris.Design(surface, surface, beams / np.linalg.norm(beams), np.zeros((8, 8)))
    random = np.random.default_rng(0)
    ratios = [
        sinr(with_errors_by_hand(real, random), replace(design, surface=real.realise(surface)))
        for real in real_surfaces(system, 1000)
    ]
    threshold = np.median(ratios)
    system = replace(system, sinr_threshold=threshold)
    by_hand = np.mean(np.array(ratios) >= threshold, axis=0)
    assert_allclose(served_probability(system, design), by_hand, atol=0.06)
    assert served_probability(replace(system, fault_values_drawn=False), design).min() > 0.99
