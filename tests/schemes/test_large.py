import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.echo import Aperture, point_echo
from faultyris.model.geometry import element_positions, region_rule
from faultyris.model.region import design_nodes, scoring_nodes
from faultyris.model.streams import complex_normal
from faultyris.schemes import regional
from faultyris.schemes.gradient.objectives.reduced_aperture import reduced_near
from tests.support import small


def system_of(rows, columns, uncertainty_deg=2):
    shape = {"ris.rows": rows, "ris.columns": columns}
    return faultyris.draw_system(small(shape | {"sensing.angle_uncertainty_deg": uncertainty_deg}))


@pytest.mark.parametrize(
    ("surface", "nodes"),
    [
        ((10, 5), (3, 6)),
        ((10, 20), (3, 6)),
        ((10, 15, 0), (3, 6)),
        ((32, 32), (5, 8)),
        ((64, 8), (9, 12)),
        ((10, 15, 10), (9, 12)),
        ((64, 8, 30), (15, 18)),
    ],
)
def test_the_nodes_follow_the_beam_and_no_design_is_scored_on_its_own(surface, nodes):
    system = system_of(*surface)
    assert (design_nodes(system), scoring_nodes(system)) == nodes
    scored = region_rule(1, scoring_nodes(system))[0]
    for used in design_nodes(system) + np.array([-1, 0, 1]):  # robust, regional, and held out
        assert np.linalg.norm(scored[:, None] - region_rule(1, used)[0], axis=-1).min() > 1e-3


def test_three_nodes_are_fitted_by_a_narrow_beam_and_the_chosen_count_is_not(monkeypatch):
    changes = {"ris.rows": 8, "ris.columns": 8, "sensing.angle_uncertainty_deg": 11}
    scenario = small(changes | {"sensing.snapshots": 10**8})

    def designed_and_true_errors():
        result = faultyris.design(scenario, "regional")
        true = sum(Receiver(result.system, result.design).regional_errors(16))
        return result.design.objective_history[-1], true

    designed, true = designed_and_true_errors()
    monkeypatch.setattr(regional, "design_nodes", lambda system: 3)
    designed_on_three, true_on_three = designed_and_true_errors()
    assert true_on_three > 10 * designed_on_three
    assert true < min(2 * designed, true_on_three / 2)


@pytest.mark.parametrize("shape", [(48, 64), (4, 200)])
def test_a_reduced_aperture_gives_the_same_beams_near_the_region_and_far_from_it(shape):
    random = np.random.default_rng(0)
    whole = Aperture(complex_normal(random, 3, np.prod(shape)), element_positions(*shape, 0.5))
    near = np.array([-0.2, 0.6]) + random.uniform(-0.035, 0.035, (20, 2))
    reduced = reduced_near(whole, near)
    assert len(reduced.small.positions) < len(whole.positions) / 2
    for angles in (near, near + 0.3):
        expected = whole.beams(angles, 3)
        scale = np.abs(expected).max(axis=(0, 2), keepdims=True)
        assert_allclose(reduced.beams(angles, 3) / scale, expected / scale, atol=1e-7)


def test_the_pseudo_true_angles_are_found_at_a_peak_too_sharp_for_the_grid():
    changes = {"ris.rows": 8, "ris.columns": 8, "channel.bs_ris_k_factor": 1e5, "faults.count": 0}
    system = faultyris.draw_system(small(changes))
    # With no mismatch the true angles fit exactly, even next to a null of the beam.
    phases = np.exp(-1j * np.angle(system.bs_ris_channel[0]))
    design = faultyris.Design(phases, phases, np.zeros((8, 2)), np.eye(8))
    beside_null = np.column_stack([np.full(30, np.arcsin(0.2501)), np.linspace(-1, 1, 30)])
    aperture = Aperture.of(system, phases)
    echoes = point_echo(aperture.beam(beside_null), design.signal)
    assert np.abs(AngleSearch(aperture).fit(design.signal, echoes) - beside_null).max() > 0.01
    assert_allclose(Receiver(system, design).pseudo_true(beside_null)[0], beside_null, atol=1e-6)
