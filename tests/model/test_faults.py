"""The fault models beyond the paper's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, stats

import faultyris
from faultyris.model.faults import draw_fault_values, fault_mask, fault_moments
from faultyris.scenario.schema import Faults
from tests.support import small

ANYWHERE = ["random", "random-rows", "random-columns", "random-block"]


def grid(seed, rows=6, columns=9, **faults):
    return fault_mask(Faults(**faults), rows, columns, np.random.default_rng(seed)).reshape(
        rows, -1
    )


def test_with_a_probability_each_element_fails_by_itself():
    masks = np.array([grid(seed, probability=0.3).ravel() for seed in range(1500)])
    assert np.abs(masks.mean(axis=0) - 0.3).max() < 4 * np.sqrt(0.21 / 1500)
    assert masks.sum(axis=1).var() == pytest.approx(54 * 0.21, rel=0.12)


def test_a_probability_takes_the_place_of_a_count_that_would_not_fit():
    scenario = faultyris.load_scenario({"ris.rows": 3, "ris.columns": 4, "faults.probability": 0})
    assert not faultyris.draw_system(scenario).faulty.any()


def test_a_surface_with_no_working_element_is_infeasible():
    with pytest.raises(faultyris.InfeasibleError, match="all 24 elements"):
        faultyris.design(small({"faults.probability": 1 - 1e-12}), "naive")


@pytest.mark.parametrize("pattern", ANYWHERE)
def test_fewer_faults_are_a_subset_of_more(pattern):
    for seed in range(10):
        counted = np.array([grid(seed, pattern=pattern, count=count) for count in range(54)])
        assert_array_equal(counted.sum(axis=(1, 2)), range(54))
        assert (counted[1:] >= counted[:-1]).all()
        few, many = (grid(seed, pattern=pattern, probability=p) for p in (0.2, 0.4))
        assert (many >= few).all()


@pytest.mark.parametrize(("pattern", "axis"), [("random-rows", 1), ("random-columns", 0)])
def test_whole_lines_fail_and_any_line_is_as_likely(pattern, axis):
    lines = np.array([grid(seed, pattern=pattern, count=18).mean(axis) for seed in range(300)])
    assert set(lines.ravel()) == {0, 1}
    assert stats.chisquare(lines.sum(axis=0)).pvalue > 1e-3


def test_a_random_block_is_the_squarest_that_fits_and_lies_anywhere():
    corners = set()
    for seed in range(200):
        for count, shape in ((9, (3, 3)), (12, (3, 4)), (48, (6, 8))):
            mask = grid(seed, pattern="random-block", count=count)
            (box,) = ndimage.find_objects(mask.astype(int))
            assert mask[box].shape == shape
            corners |= {(box[0].start, box[1].start)} if count == 9 else set()
    assert len(corners) == 4 * 7


def values_of(changes):
    system = faultyris.draw_system(small({"faults.count": 20} | changes))
    return system.fault_values[system.faulty], system


def test_the_kind_sets_what_a_fault_reflects_and_leaves_its_place_and_phase():
    usual, papers = values_of({})
    dead, system = values_of({"faults.kind": "dead"})
    assert not dead.any()
    assert_array_equal(system.faulty, papers.faulty)
    assert_allclose(values_of({"faults.kind": "stuck"})[0], usual / abs(usual))
    assert_allclose(values_of({"faults.amplitude": 0.3})[0], 0.3 * usual / abs(usual))


def test_a_stuck_element_is_on_one_of_the_states():
    on_states = {"faults.kind": "stuck", "ris.bits": 2, "ris.min_amplitude": 0.3}
    stuck, system = values_of(on_states)
    assert set(stuck) == set(system.states)
    weak, _ = values_of(on_states | {"faults.amplitude": 0.1})
    assert_allclose(weak, 0.1 * stuck / abs(stuck))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"faults.amplitude": 0.4},
        {"faults.kind": "dead"},
        {"faults.kind": "stuck"},
        {"faults.kind": "stuck", "ris.bits": 1, "ris.min_amplitude": 0.2},
    ],
)
def test_the_moments_are_those_of_the_draws(changes):
    system = values_of(changes)[1]
    draws = draw_fault_values(system, np.random.default_rng(0), 40_000)
    assert_allclose(fault_moments(system), (draws.mean(), draws.var()), atol=0.015)
