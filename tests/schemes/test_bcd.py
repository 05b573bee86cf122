from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.communication import check_feasibility, effective_channels, sinr
from faultyris.model.echo import Aperture
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.schemes.bcd import rounds
from faultyris.schemes.bcd.beamforming import BeamformingStep, minorant
from faultyris.schemes.bcd.iterate import Iterate
from faultyris.schemes.bcd.phases import PhaseStep, penalty_sca
from faultyris.schemes.bcd.transmit import TransmitSpace, midpoint
from faultyris.schemes.least_power import scaled_rows
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import run_scheme
from faultyris.solvers.interior_point import solve
from tests.support import small, small_result


def iterate_of(result):
    search = AngleSearch(Aperture.of(result.system, result.design.assumed_surface))
    return Iterate.fitted(result.system, search, result.design)


@pytest.mark.parametrize("seed", range(10))
def test_the_tangent_is_a_lower_bound_that_touches(seed):
    here, there = (m @ m.T for m in np.random.default_rng(seed).standard_normal((2, 4, 6)))

    def exact(b):
        return np.trace(b[:2, 2:] @ np.linalg.solve(b[2:, 2:], b[2:, :2]))

    assert minorant(here, here) == pytest.approx(exact(here))
    assert minorant(there, here) < exact(there)


def test_the_papers_factored_form_is_the_mcrb_and_its_objective_bounds_it():
    iterate = iterate_of(small_result("naive"))
    factored = np.trace(iterate.d_tilde @ iterate.u @ iterate.d_tilde) / iterate.echo_energy
    assert factored * iterate.system.averaged_noise / 2 == pytest.approx(iterate.mcrb)
    assert iterate.relaxed_objective > iterate.mcrb


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # the assertion judges that
def test_the_subspace_loses_nothing_against_the_plain_model_at_full_dimension():
    pytest.importorskip("cvxpy")
    from benchmarks import plain

    scenario = small({"bs.antennas": 11, "users.count": 1, "users.noise_dbm": -80})
    iterate = iterate_of(faultyris.design(scenario, "regional"))
    solutions = []
    step = BeamformingStep(iterate, scenario.solver, repaired=True)
    next(step.majorise_minimise(lambda program: solutions.append(solve(program)) or solutions[0]))
    assert solutions[0].blocks.shape == (1, 9, 9)
    expected = plain.beamforming_problem(iterate, scenario.solver.slack).solve(solver="CLARABEL")
    assert solutions[0].objective == pytest.approx(expected, rel=1e-5)


def test_rank_one_recovery_keeps_the_covariance_and_every_sinr(system):
    design, random = small_result("naive").design, np.random.default_rng(0)
    space = TransmitSpace(system, design.surface, complex_normal(random, 3, system.antennas))
    roots = 0.05 * complex_normal(random, system.users, 5, 5)
    blocks = roots @ roots.conj().mT
    covariances = space.basis @ blocks @ space.basis.conj().T
    recovered = space.recover(blocks, design)
    assert_allclose(recovered.covariance, covariances.sum(axis=0), atol=1e-7)
    rows = scaled_rows(system, design.surface) / np.sqrt(system.power_budget)
    heard = np.einsum("ka,iab,kb->ki", rows, covariances, rows.conj()).real
    expected = heard.diagonal() / (heard.sum(axis=1) - heard.diagonal() + 1)
    assert_allclose(sinr(system, recovered), expected, rtol=1e-4)


def test_the_phase_steps_objective_is_that_of_the_design_that_it_returns():
    """With the gain floating, ‖D̃‖² must equal what a refit of the new design gives."""
    result = small_result("regional")
    iterate = iterate_of(result)
    vector = np.append(result.design.surface[result.system.working], 1)
    program = PhaseStep(iterate, result.scenario.solver, repaired=True).program(vector, 100.0)
    solution = solve(program)
    surface = result.design.surface.copy()
    surface[result.system.working] = solution.vector[:-1]
    design = faultyris.Design(surface, *list(vars(result.design).values())[1:4])
    moved = Iterate.fitted(iterate.system, iterate.search, design)
    s = moved.expansion.gain / iterate.expansion.gain
    assert_allclose(moved.angles, iterate.angles, atol=1e-5)
    assert s == pytest.approx(solution.value(program.variables)[3:] @ [1, 1j], abs=1e-6)
    shrink = np.linalg.norm(moved.d_tilde / s.real) / np.linalg.norm(iterate.d_tilde)
    assert shrink < 1
    assert np.linalg.norm(solution.value(program.squares)) == pytest.approx(shrink, rel=1e-4)


def test_halfway_between_two_designs_has_their_mean_covariance_and_serves_the_users():
    result = small_result("regional")
    iterate, first = iterate_of(result), result.design
    second = BeamformingStep(iterate, result.scenario.solver, repaired=True, reserve=0.1).start_up(
        solve
    )
    mean = midpoint(iterate.system, first, second)
    assert_allclose(mean.covariance, (first.covariance + second.covariance) / 2, atol=1e-12)
    assert check_feasibility(iterate.system, mean).violations == ()


def test_spare_power_buys_every_user_the_sinr_that_zero_forcing_would():
    result = small_result("regional")
    system = result.system
    design = BeamformingStep(
        iterate_of(result), result.scenario.solver, repaired=True, reserve=0.05
    ).start_up(solve)
    forcing = np.linalg.pinv(effective_channels(system, design.surface))
    bought = 0.05 * system.power_budget / (system.user_noise * np.linalg.norm(forcing) ** 2)
    expected = system.sinr_threshold * (1 + result.scenario.solver.slack) + bought
    assert sinr(system, design).min() == pytest.approx(expected, rel=1e-3)


def test_objective_35a_is_the_product_of_two_traces_of_the_mcrbs_factors():
    """MCRB = D U D, so U follows from the MCRB and A, in whatever units they are."""
    result = small_result("naive")
    iterate, system = iterate_of(result), result.system
    mcrb = iterate.expansion.mcrb(system.averaged_noise)
    assert np.trace(mcrb) == pytest.approx(
        Receiver(system, result.design).errors(system.target_angles)[0]
    )
    d = np.linalg.inv(iterate.expansion.a)[:2, :2]
    u = np.linalg.inv(d) @ mcrb @ np.linalg.inv(d)
    assert iterate.relaxed_objective == pytest.approx(np.trace(u) * np.trace(d @ d), rel=1e-6)


def test_the_penalty_is_rho_times_the_share_of_the_trace_off_the_last_vector():
    result = small_result("regional")
    step = PhaseStep(iterate_of(result), result.scenario.solver, repaired=True)
    vector = np.append(result.design.surface[result.system.working], 1)
    shares = []
    for rho in (0.01, 100.0):
        program = step.program(vector, rho)
        program.guess = None  # the whole SDP, whose solution may have any rank
        solution = solve(program)
        shares.append(1 - np.vdot(vector, solution.blocks[0] @ vector).real / len(vector) ** 2)
        squares = np.sum(solution.value(program.squares) ** 2)
        assert solution.objective - squares == pytest.approx(rho * shares[-1], abs=1e-4)
    assert shares[1] < shares[0] / 10


def test_the_rounding_error_of_a_weak_sensing_covariance_adds_no_stream_to_the_phase_step():
    result = small_result("regional")
    system, design = result.system, result.design
    noise = complex_normal(np.random.default_rng(0), system.antennas, system.antennas)
    rounded = replace(
        design, sensing_covariance=1e-17 * system.power_budget * noise @ noise.conj().T
    )
    step = PhaseStep(iterate_of(result).holding(rounded), result.scenario.solver, repaired=True)
    program = step.program(np.append(design.surface[system.working], 1), 1.0)
    assert program.basis.shape[1] == 12 + system.users**2 + 1


def weakened(result):
    """An iterate with SINR to spare, and its design at half the power: twice the MCRB."""
    system = replace(result.system, sinr_threshold=result.system.sinr_threshold / 10)
    design = result.design
    halved = replace(
        design,
        beamformers=design.beamformers / np.sqrt(2),
        sensing_covariance=design.sensing_covariance / 2,
    )
    return replace(iterate_of(result), system=system), halved


def test_a_beamforming_step_that_raises_the_mcrb_is_halved_until_it_passes():
    iterate, halved = weakened(small_result("regional"))
    kept = rounds._damped(iterate, halved, allowed_rise=0.2)
    assert kept.mcrb == pytest.approx(iterate.mcrb / 0.875, rel=1e-4)  # of 0.5, 0.75, 0.875 Pmax


def test_a_phase_step_that_raises_the_mcrb_is_refused(monkeypatch):
    result = small_result("regional")
    iterate, halved = weakened(result)
    monkeypatch.setattr(BeamformingStep, "majorise_minimise", lambda *_: [])
    monkeypatch.setattr(rounds, "penalty_sca", lambda *_, **__: halved)
    run = rounds.alternate(iterate, result.scenario.solver, solve)
    assert (run.stop_reason, run.rounds) == ("no step accepted", [iterate])


def sinr_by_hand(system, design):
    """User k hears (h_kᴴ Θ Hᴴ + d_kᴴ) x, with Θ = diag(v)ᴴ."""
    theta = np.diag(design.surface).conj().T
    rows = system.ris_user_channel.conj() @ theta @ system.bs_ris_channel.conj().T
    rows += system.direct_channel.conj()
    wanted = abs(np.diag(rows @ design.beamformers)) ** 2
    total = np.diag(rows @ design.covariance @ rows.conj().T).real
    return wanted / (total - wanted + system.user_noise)


@pytest.fixture(scope="module")
def with_direct_link():
    """A design for a system whose direct link is about as strong as the surface's."""
    result = small_result("regional")
    strength = abs(effective_channels(result.system, result.design.surface)).mean()
    direct = strength * complex_normal(np.random.default_rng(0), 2, 8)
    system = replace(result.system, direct_channel=direct)
    design = run_scheme(system, result.scenario.solver, built_in_schemes()["regional"])
    return iterate_of(SimpleNamespace(system=system, design=design))


def test_the_phase_steps_margins_are_those_of_the_sinr_with_a_direct_link(with_direct_link):
    iterate, system = with_direct_link, with_direct_link.system
    now = np.append(iterate.design.surface[system.working], 1)
    program = PhaseStep(iterate, small().solver, repaired=True).program(now, 1.0)
    surface = system.realise(unit_phasors(np.random.default_rng(1), system.elements))
    vector = np.append(surface[system.working], 1) * 1j  # the common phase of ṽ is free

    def wanted_power(v):
        rows = (system.ris_user_channel * v) @ system.bs_ris_channel.T + system.direct_channel
        return abs(np.diag(rows.conj() @ iterate.design.beamformers)) ** 2

    wanted = wanted_power(surface)
    interference = wanted / sinr_by_hand(system, replace(iterate.design, surface=surface))
    margin = wanted - system.sinr_threshold * (interference - system.user_noise)
    measured = program.traces_of(np.outer(vector, vector.conj())[None])[9:11]
    assert_allclose(measured, margin / wanted_power(iterate.design.surface), rtol=1e-6)


@pytest.mark.parametrize("repaired", [False, True])
def test_both_steps_serve_the_users_over_a_direct_link(repaired, with_direct_link):
    iterate, settings, system = with_direct_link, small().solver, with_direct_link.system
    step = BeamformingStep(iterate, settings, repaired=repaired)
    beamformed = next(step.majorise_minimise(solve))
    turned = penalty_sca(iterate.holding(beamformed), settings, solve, repaired=repaired)
    assert not np.allclose(turned.surface, beamformed.surface)
    for design in (beamformed, turned):
        assert sinr_by_hand(system, design).min() > 0.997 * system.sinr_threshold


@pytest.mark.parametrize("name", ["proposed", "as-printed"])
def test_algorithm_3_serves_the_users_over_a_direct_link(name, with_direct_link):
    system, settings = with_direct_link.system, small({"solver.max_rounds": 3}).solver
    design = run_scheme(system, settings, built_in_schemes()[name])
    assert len(design.objective_history) > 1
    assert sinr_by_hand(system, design).min() > 0.997 * system.sinr_threshold
    assert sinr(replace(system, direct_channel=0 * system.direct_channel), design).min() < 1
