"""A and B against an explicit signal of length Nt·T, differentiated numerically."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.crb import crb_with_unknown_scatterer, gaussian_crb
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.information import Expansion
from faultyris.model.echo import Aperture, echo_derivatives
from faultyris.model.streams import complex_normal
from tests.support import (
    arbitrary_design,
    channel_by_hand,
    paper_result,
    small,
    true_channel_by_hand,
)


def snapshots(system, design):
    """X whose sample covariance is exactly Rx."""
    values, vectors = np.linalg.eigh(design.covariance)
    rows = np.linalg.qr(
        complex_normal(np.random.default_rng(1), system.snapshots, system.antennas)
    )[0]
    return np.sqrt(system.snapshots) * (vectors * np.sqrt(values.clip(0))) @ rows.conj().T


def derivative(function, eta, steps):
    """Fourth-order central differences; the first axis of the result runs over η."""
    weights = {-2: 1, -1: -8, 1: 8, 2: -1}
    return np.array(
        [
            sum(w * function(eta + k * shift) for k, w in weights.items()) / (12 * shift.sum())
            for shift in np.diag(steps)
        ]
    )


def numerical_matrices(system, design, eta):
    x, noise = snapshots(system, design), system.sensing_noise
    truth = (true_channel_by_hand(system, design) @ x).ravel()

    def mean(eta):
        return (
            complex(*eta[2:])
            * (channel_by_hand(system, design.assumed_surface, eta[:2]) @ x).ravel()
        )

    def expected_log_likelihood(eta):
        return -(np.linalg.norm(truth - mean(eta)) ** 2) / noise

    steps = 3e-4 * np.array([1, 1, abs(system.target_gain), abs(system.target_gain)])
    a = derivative(lambda at: derivative(expected_log_likelihood, at, steps), eta, steps)
    jacobian = derivative(mean, eta, steps)
    return a, 2 / noise * (jacobian.conj() @ jacobian.T).real


def assert_same_matrix(found, expected):
    scale = np.sqrt(np.abs(np.outer(expected.diagonal(), expected.diagonal())))
    assert np.abs((found - expected) / scale).max() < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_and_b_agree_with_finite_differences_away_from_the_pseudo_true_parameter(seed):
    system = faultyris.draw_system(small(), seed)
    design = arbitrary_design(system, seed)
    angles, gain = system.target_angles + [0.02, -0.03], system.target_gain * (0.7 + 0.4j)
    beams = Aperture.of(system, design.assumed_surface).beams(angles, 2)
    echo = Receiver(system, design).echo(system.target_angles)
    fit = Expansion.of(echo_derivatives(beams, design.signal), echo, np.array(gain))
    expected = numerical_matrices(system, design, np.array([*angles, gain.real, gain.imag]))
    for found, wanted in zip(
        fit.in_paper_coordinates(system.averaged_noise), expected, strict=True
    ):
        assert_same_matrix(found, wanted)


def test_the_reported_bounds_agree_with_finite_differences_at_the_papers_size():
    result = paper_result("naive", 0)
    system = replace(result.system, snapshots=40)
    angles, fit = Receiver(system, result.design).pseudo_true(system.target_angles)
    a, b = numerical_matrices(
        system, result.design, np.array([*angles, fit.gain.real, fit.gain.imag])
    )
    for found, wanted in zip(fit.in_paper_coordinates(system.averaged_noise), (a, b), strict=True):
        assert_same_matrix(found, wanted)
    mcrb = np.trace((np.linalg.inv(a) @ b @ np.linalg.inv(a))[:2, :2]) * 40 / 10**6
    assert result.evaluation.mcrb == pytest.approx(mcrb, rel=1e-6)
    bias = np.sum((angles - system.target_angles) ** 2)
    assert result.evaluation.lb == pytest.approx(mcrb + bias, rel=1e-6)


def test_a_agrees_with_the_papers_appendix_when_all_three_gains_are_one_real_number(system):
    gain = abs(system.target_gain)
    system = replace(system, target_gain=gain, scatterer_gain=gain)
    design, angles = arbitrary_design(system), system.target_angles

    def omega(at):
        return channel_by_hand(system, design.assumed_surface, at)

    steps, rx = [1e-3, 1e-3], design.covariance
    first = derivative(omega, angles, steps)
    second = derivative(lambda at: derivative(omega, at, steps), angles, steps)
    error = true_channel_by_hand(system, design) / gain - omega(angles)
    curvature = np.einsum("ijab,bc,ca->ij", second, rx, error)
    information = np.einsum("iab,bc,jac->ij", first, rx, first.conj())
    expected = 2 * gain**2 / system.averaged_noise * (curvature - information).real

    beams = Aperture.of(system, design.assumed_surface).beams(angles, 2)
    echo = Receiver(system, design).echo(angles)
    fit = Expansion.of(echo_derivatives(beams, design.signal), echo, np.array(gain + 0j))
    a, b = fit.in_paper_coordinates(system.averaged_noise)
    assert_same_matrix(a[:2, :2], expected)
    assert_allclose(a[2:, 2:], -b[2:, 2:])


@pytest.mark.parametrize("scheme", ["perfect", "naive", "proposed"])
def test_with_no_faults_mcrb_lb_and_crb_are_equal(scheme):
    scores = faultyris.design(small({"faults.count": 0}), scheme).evaluation
    assert_allclose(
        [scores.mcrb, scores.lb, scores.calibrated_mcrb], scores.fault_aware_crb, rtol=1e-8
    )
    assert_allclose(scores.slope, np.eye(2), atol=1e-8)
    assert scores.bias < 1e-9


def test_the_generic_crb_meets_the_published_value_for_a_line_array():
    """The deterministic CRB in the tests of doatools.py, for three correlated sources."""
    angles, antennas, length = np.linspace(-np.pi / 3, np.pi / 4, 3), np.arange(10)[:, None], 100
    upper = np.array([[0, 1 + 0.3j, 0.5 - 0.1j], [0, 0, 0.9 - 0.2j], [0, 0, 0]])
    sources = np.sqrt(length) * np.linalg.cholesky(np.diag([10, 11, 9]) + upper + upper.conj().T)
    steering = np.exp(1j * np.pi * antennas * np.sin(angles))
    slopes = 1j * np.pi * antennas * np.cos(angles) * steering
    by_angle = [np.outer(slopes[:, k], sources[k]).ravel() for k in range(3)]
    by_signal = np.kron(steering.T, np.eye(3))
    crb = gaussian_crb(np.vstack([by_angle, by_signal, 1j * by_signal]), 1.0)
    assert_allclose(crb.diagonal()[:3], [2.636339e-06, 5.868361e-07, 1.495266e-06], rtol=1e-6)


def test_the_crb_with_an_unknown_scatterer_is_that_of_all_eight_parameters(system):
    design = arbitrary_design(system)
    x, size = snapshots(system, design), abs(system.target_gain)

    def mean(eta):
        gains = {
            "target_gain": size * complex(*eta[2:4]),
            "scatterer_gain": size * complex(*eta[6:]),
        }
        moved = replace(system, scatterer_angles=eta[4:6], **gains)
        return (true_channel_by_hand(moved, design, eta[:2]) @ x).ravel()

    target, scatterer = system.target_gain / size, system.scatterer_gain / size
    eta = [*system.target_angles, target.real, target.imag]
    eta += [*system.scatterer_angles, scatterer.real, scatterer.imag]
    jacobian = derivative(mean, np.array(eta), [1e-4] * 8)
    crb = np.linalg.inv(2 / system.sensing_noise * (jacobian.conj() @ jacobian.T).real)
    assert crb_with_unknown_scatterer(system, design) == pytest.approx(
        np.trace(crb[:2, :2]), rel=1e-6
    )
