from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import faultyris
from faultyris.bounds.evaluation import SCORING_NODES, Receiver, evaluate
from faultyris.bounds.pseudo_true import AngleSearch, expand
from faultyris.model.geometry import region_rule
from faultyris.schemes import regional, robust
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    paper_result,
    small,
    true_channel_by_hand,
)


@pytest.mark.parametrize("seed", range(4))
def test_no_angle_fits_better_than_the_one_found(seed):
    system = faultyris.draw_system(small({"faults.count": 6 + 4 * seed}), seed)
    design = arbitrary_design(system, seed)
    truth = true_channel_by_hand(system, design) @ design.factor

    def misfit(angles):
        model = (channel_by_hand(system, design.assumed_surface, angles) @ design.factor).ravel()
        return (
            1
            - abs(np.vdot(model, truth)) ** 2
            / np.vdot(model, model).real
            / np.vdot(truth, truth).real
        )

    grid = np.radians(np.mgrid[-87:90:3, -87:90:3].reshape(2, -1).T)
    best = min(
        minimize(misfit, start, method="Nelder-Mead").fun for start in sorted(grid, key=misfit)[:5]
    )
    assert misfit(evaluate(system, design).pseudo_true_angles) <= best + 1e-10


@pytest.mark.parametrize("scheme", ["proposed", "random", "direct"])
def test_a_search_nine_times_as_fine_finds_nothing_better(scheme):
    result = paper_result(scheme, 0)
    receiver = Receiver(result.system, result.design)
    aperture, factor = receiver.search.aperture, result.design.factor
    echo = receiver.echo(result.system.target_angles)
    finer = AngleSearch(aperture, oversampling=24, candidates=40).local_fits(factor, echo)[0]
    assert_allclose(result.evaluation.pseudo_true_angles, finer, atol=1e-8)
    assert (np.linalg.eigvalsh(expand(aperture, factor, echo, finer).a) < 0).all()


def test_the_slope_is_how_the_pseudo_true_angles_follow_the_target():
    result, step = paper_result("direct", 0), 1e-5
    receiver, target = Receiver(result.system, result.design), result.system.target_angles
    ahead, behind = (receiver.pseudo_true(target + sign * step * np.eye(2))[0] for sign in (1, -1))
    assert_allclose(result.evaluation.slope, (ahead - behind).T / (2 * step), atol=1e-6)


def test_the_regional_lb_is_the_plain_average_of_the_lb_over_moved_targets():
    result, cells = paper_result("naive", 0), 8
    system = result.system
    middles = system.angle_uncertainty * ((2 * np.arange(cells) + 1) / cells - 1)
    targets = system.target_angles + np.stack(np.meshgrid(middles, middles), axis=-1).reshape(-1, 2)
    single = [
        replace(system, target_angles=target, angle_uncertainty=0.0) for target in targets[:2]
    ]
    bounds = np.sum(Receiver(system, result.design).errors(targets), axis=0)
    assert_allclose(bounds[:2], [evaluate(each, result.design).lb for each in single], rtol=1e-8)
    assert result.evaluation.regional_lb == pytest.approx(bounds.mean(), rel=0.01)


@pytest.mark.parametrize("scheme", [regional, robust])
def test_no_scheme_is_scored_on_an_angle_that_it_was_optimised_on(scheme):
    scored, tuned = region_rule(1, SCORING_NODES)[0], region_rule(1, scheme.NODES)[0]
    assert np.linalg.norm(scored[:, None] - tuned, axis=-1).min() > 0.1
