from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import faultyris
from faultyris.bounds.evaluation import Receiver, evaluate
from faultyris.bounds.information import without_gain
from faultyris.bounds.pseudo_true import AngleSearch, expand, explained_energy, polish
from faultyris.model.echo import Aperture
from faultyris.model.geometry import direction_cosines
from faultyris.model.streams import complex_normal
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
    truth = true_channel_by_hand(system, design) @ design.signal

    def misfit(angles):
        model = (channel_by_hand(system, design.assumed_surface, angles) @ design.signal).ravel()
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


@pytest.mark.parametrize("faults", [40, 100, 140])
@pytest.mark.parametrize("scheme", ["naive", "arbitrary"])
def test_a_search_nine_times_as_fine_finds_nothing_better(scheme, faults):
    system = faultyris.draw_system(faultyris.load_scenario(overrides={"faults.count": faults}))
    design = paper_result("perfect", 0).design if scheme == "naive" else arbitrary_design(system)
    design = replace(design, surface=system.realise(design.surface))
    receiver = Receiver(system, design)
    aperture, signal = receiver.search.aperture, design.signal
    echo = receiver.echo(system.target_angles)
    finer = AngleSearch(aperture, oversampling=24, candidates=40).local_fits(signal, echo)[0]
    assert_allclose(receiver.pseudo_true(system.target_angles)[0], finer, atol=1e-8)
    assert (np.linalg.eigvalsh(expand(aperture, signal, echo, finer).a) < 0).all()


def test_among_the_close_peaks_of_pure_noise_the_search_mostly_finds_the_best():
    """Not always: a peak far narrower than a beam can lie between the grid's points."""
    system = faultyris.draw_system(faultyris.load_scenario())
    design = arbitrary_design(system)
    aperture, signal = Aperture.of(system, design.assumed_surface), design.signal
    echoes = complex_normal(np.random.default_rng(0), 60, *signal.shape)
    search, finer = AngleSearch(aperture), AngleSearch(aperture, oversampling=16, candidates=20)
    found = direction_cosines(search.fit(signal, echoes))
    no_rival_dropped = np.array([search.local_fits(signal, echo)[0] for echo in echoes])
    assert_allclose(found, direction_cosines(no_rival_dropped), atol=1e-8)
    best = direction_cosines(finer.fit(signal, echoes))
    assert np.mean(np.abs(found - best).max(axis=1) < 1e-8) >= 0.9


def test_the_explained_energy_has_the_score_and_the_curvature_of_the_full_expansion(system):
    receiver = Receiver(system, arbitrary_design(system))
    aperture, signal = receiver.search.aperture, receiver.design.signal
    angles = np.random.default_rng(0).uniform(-1, 1, (5, 2))
    echoes = receiver.echo(angles + 0.1)
    value, gradient, hessian = explained_energy(aperture.beams(angles, 2), signal, echoes)
    full = expand(aperture, signal, echoes, angles)
    assert_allclose(value, np.linalg.norm(echoes, axis=(1, 2)) ** 2 - full.misfit)
    assert_allclose(gradient / 2, full.score[:, :2])
    assert_allclose(hessian / 2, without_gain(full.a))


def test_polishing_goes_downhill_from_anywhere_to_a_minimum_in_front_of_the_surface(system):
    receiver = Receiver(system, arbitrary_design(system))
    aperture, signal = receiver.search.aperture, receiver.design.signal
    starts = np.random.default_rng(0).uniform(-2, 2, (200, 2))
    echoes = receiver.echo(np.tile(system.target_angles, (200, 1)))
    angles, misfit = polish(aperture, signal, echoes, starts)
    assert np.abs(angles).max() <= np.pi / 2
    assert (misfit <= expand(aperture, signal, echoes, starts).misfit).all()
    end = expand(aperture, signal, echoes, angles)
    assert_allclose(end.misfit, misfit, rtol=1e-9)
    # The poles are left out: there the azimuth means nothing, and Newton's method crawls.
    off_pole = np.abs(angles[:, 0]) < 1.5
    assert off_pole.sum() > 100
    assert np.abs(end.score[off_pole, :2] / end.b[off_pole, 2:3, 2]).max() < 1e-8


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
    variance, squared_bias = Receiver(system, result.design).errors(targets)
    bounds = variance + squared_bias
    assert_allclose(bounds[:2], [evaluate(each, result.design).lb for each in single], rtol=1e-8)
    assert result.evaluation.regional_mcrb == pytest.approx(variance.mean(), rel=0.01)
    guessing = ((targets - system.target_angles) ** 2).sum(axis=1)
    assert result.evaluation.prior_error == pytest.approx(guessing.mean(), rel=0.02)
    assert result.evaluation.regional_lb == pytest.approx(bounds.mean(), rel=0.01)
