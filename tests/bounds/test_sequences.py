"""The bounds of a sequence, against echoes that are formed pattern by pattern."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import faultyris
from faultyris.bounds.crb import angle_crb, crb_with_unknown_scatterer
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.information import without_gain
from faultyris.bounds.pseudo_true import expand, explained_energy
from faultyris.model.beampattern import beampattern
from faultyris.model.communication import check_feasibility, sinr
from faultyris.model.streams import complex_normal
from tests.bounds.test_matrices import derivative
from tests.support import arbitrary_design, small

PATTERNS = 3


def arbitrary_sequence(system):
    """Its patterns differ in their phases, their power and the rank of their signal."""
    first, second, third = (arbitrary_design(system, seed) for seed in range(PATTERNS))
    second = replace(second, sensing_covariance=0 * second.sensing_covariance)
    return faultyris.Design.sequence(
        [second, first, replace(third, beamformers=third.beamformers / 2)]
    )


def echo_by_hand(system, design, surfaces, angles, reciprocal=False):
    """Each pattern's echo of a unit point, from the lengths of the paths, scaled by √(T/L)."""
    elevation, azimuth = angles
    towards = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)]) * np.cos(elevation)
    elements = np.pad(system.element_position, [(0, 0), (1, 0)])
    paths = -elements @ towards
    if np.isfinite(system.target_range):
        paths = np.linalg.norm(system.target_range * towards - elements, axis=1)
        paths -= system.target_range
    echoes = []
    for surface, signal in zip(surfaces, design.signal, strict=True):
        b = system.bs_ris_channel @ (np.exp(2j * np.pi * paths) * surface)
        echoes.append(np.outer(b.conj() if reciprocal else b, b.conj()) @ signal)
    return np.sqrt(system.snapshots / len(echoes)) * np.ravel(echoes)


@pytest.fixture(params=[(np.inf, False), (np.inf, True), (15.0, False), (15.0, True)], ids=str)
def receiver(request, system):
    distance, reciprocal = request.param
    system = replace(system, target_range=distance)
    return Receiver(system, arbitrary_sequence(system), reciprocal=reciprocal)


def test_the_signal_of_each_pattern_has_its_covariance(system):
    design = arbitrary_sequence(system)
    assert_allclose(design.signal @ design.signal.conj().mT, design.covariance, atol=1e-12)


def test_the_pseudo_true_angles_and_the_mcrb_are_those_of_the_likelihood_by_hand(receiver):
    system, design = receiver.system, receiver.design

    def point(surfaces, angles):
        return echo_by_hand(system, design, surfaces, angles, receiver.reciprocal)

    truth = system.target_gain * point(design.surface * system.working, system.target_angles)
    truth += system.scatterer_gain * point(design.surface * system.faulty, system.scatterer_angles)

    def mean(eta):
        return system.target_gain * complex(*eta[2:]) * point(design.assumed_surface, eta[:2])

    def misfit(eta):
        return np.linalg.norm(truth - mean(eta)) ** 2 / system.sensing_noise

    start = np.array([*system.target_angles, 1, 0])
    size, steps = np.linalg.norm(truth), [3e-4] * 4
    tight = {"xtol": 1e-12, "ftol": 1e-14, "gtol": 1e-12, "method": "lm"}
    eta = least_squares(lambda eta: (truth - mean(eta)).view(float) / size, start, **tight).x
    inverse = np.linalg.inv(derivative(lambda at: derivative(misfit, at, steps), eta, steps))
    jacobian = derivative(mean, eta, steps)
    mcrb = inverse @ (2 / system.sensing_noise * (jacobian.conj() @ jacobian.T).real) @ inverse
    angles, fit = receiver.pseudo_true(system.target_angles)
    assert_allclose(angles, eta[:2], atol=1e-6)
    assert_allclose(fit.mcrb(receiver.noise), mcrb[:2, :2], rtol=1e-4)


def test_the_crbs_are_those_of_gains_that_all_patterns_share(system):
    design = arbitrary_sequence(system)
    working, faulty = design.surface * system.working, design.surface * system.faulty

    def mean(eta):
        target = complex(*eta[2:4]) * echo_by_hand(system, design, working, eta[:2])
        clutter = complex(*eta[6:]) * echo_by_hand(system, design, faulty, eta[4:6])
        return system.target_gain * target + system.scatterer_gain * clutter

    eta = np.array([*system.target_angles, 1, 0, *system.scatterer_angles, 1, 0])
    jacobian = derivative(mean, eta, [1e-4] * 8)
    information = 2 / system.sensing_noise * (jacobian.conj() @ jacobian.T).real
    alone, both = (np.trace(np.linalg.inv(information[:n, :n])[:2, :2]) for n in (4, 8))
    assert faultyris.crb(system, design.surface, design.covariance) / alone == pytest.approx(1)
    assert crb_with_unknown_scatterer(system, design) / both == pytest.approx(1)


def test_the_explained_energy_has_the_derivatives_of_the_full_expansion(receiver):
    aperture, signal = receiver.search.aperture, receiver.design.signal
    angles = np.random.default_rng(0).uniform(-1, 1, (5, 2))
    echoes, beams = receiver.echo(angles + 0.1), aperture.beams(angles, 2)
    found = explained_energy(beams, signal, echoes, reciprocal=receiver.reciprocal)
    full = expand(aperture, signal, echoes, angles)
    assert_allclose(found[0], np.linalg.norm(echoes, axis=(1, 2)) ** 2 - full.misfit)
    assert_allclose(found[1] / 2, full.score[:, :2])
    assert_allclose(found[2] / 2, without_gain(full.a))


def test_the_search_finds_a_target_anywhere_without_a_guess(receiver):
    search, signal = receiver.search, receiver.design.signal
    angles = np.random.default_rng(0).uniform(-1, 1, (12, 2))
    assert_allclose(search.fit(signal, search.aperture.echo(angles, signal)), angles, atol=1e-8)


def test_one_pattern_held_three_times_has_the_scores_of_that_pattern():
    system = faultyris.draw_system(small({"sensing.noise_dbm": -110}))
    design, target = arbitrary_design(system), system.target_angles
    held = faultyris.Design.sequence([design] * PATTERNS)
    once, thrice = Receiver(system, design), Receiver(system, held)
    assert_allclose(thrice.regional_errors(), once.regional_errors(), rtol=1e-8)
    assert thrice.threshold(target) == once.threshold(target) > 1
    for each in design, held:
        bound = faultyris.mcrb(system, each.surface, each.covariance, each.assumed_surface)
        assert bound / once.errors(target)[0] == pytest.approx(1)


def test_in_pure_line_of_sight_only_a_sequence_tells_the_angles(system):
    random = np.random.default_rng(0)
    one_path = np.outer(*(complex_normal(random, size) for size in system.bs_ris_channel.shape))
    system = replace(system, bs_ris_channel=one_path)
    design = arbitrary_sequence(system)
    assert np.isfinite(angle_crb(system, design.surface, design.signal))
    assert np.isinf([angle_crb(system, d.surface, d.signal) for d in design.each_pattern()]).all()


def test_a_pattern_that_sends_nothing_only_wastes_its_snapshots(system):
    design = arbitrary_design(system)
    silent = replace(design, beamformers=0 * design.beamformers)
    silent = replace(silent, sensing_covariance=0 * design.sensing_covariance)
    variance, squared_bias = Receiver(system, design).regional_errors()
    halved = Receiver(system, faultyris.Design.sequence([silent, design])).regional_errors()
    assert_allclose(halved, [2 * variance, squared_bias], rtol=1e-8)


def test_a_sequence_is_as_feasible_as_its_worst_pattern(system):
    design = arbitrary_sequence(system)
    each = [check_feasibility(system, pattern) for pattern in design.each_pattern()]
    assert_allclose(sinr(system, design), np.min([one.sinr for one in each], axis=0))
    assert check_feasibility(system, design).power == pytest.approx(system.power_budget)
    surface = design.surface.copy()
    surface[-1, system.working.argmax()] *= 0.75
    dimmed = check_feasibility(system, replace(design, surface=surface))
    assert dimmed.modulus_error == pytest.approx(0.25)


@pytest.mark.parametrize("distance", [np.inf, 15.0])
def test_the_beampattern_is_the_mean_power_over_the_patterns(system, distance):
    system = replace(system, target_range=distance)
    design, angles = arbitrary_sequence(system), np.radians([20, -35])
    beams = (system.steering(angles) * design.surface) @ system.bs_ris_channel.T
    expected = np.einsum("pa,pab,pb", beams.conj(), design.covariance, beams).real / PATTERNS
    assert beampattern(system, design).beam_gain[110, 55] / expected == pytest.approx(1)
