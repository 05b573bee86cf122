from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.bounds.crb import angle_crb
from faultyris.bounds.pseudo_true import AngleSearch
from faultyris.model.echo import Aperture
from faultyris.model.geometry import region_rule
from faultyris.model.streams import complex_normal
from faultyris.schemes.gradient.descent import PATIENCE, PEAK_LOST, Descent
from faultyris.schemes.gradient.objectives.base import check_gradient
from faultyris.schemes.gradient.objectives.cases import Cases
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.mismatch import BoundTimesMismatch, Mismatch
from faultyris.schemes.gradient.objectives.misspecified import MisspecifiedBound
from faultyris.schemes.gradient.objectives.signal import CovarianceDistance, EchoEnergy
from faultyris.schemes.gradient.precoder import Precoder
from faultyris.schemes.gradient.starts import plain_beams, ranked_starts
from faultyris.schemes.least_power import least_power, least_power_surface, needed_share
from faultyris.solvers.lbfgs import minimise, minimise_each
from tests.support import gradient_error, small


def with_direct_link(system, decibels):
    """A Rayleigh one, this much stronger than the link through arbitrary phases."""
    reflected = np.abs(system.ris_user_channel) ** 2 @ np.abs(system.bs_ris_channel.T) ** 2
    white = complex_normal(np.random.default_rng(7), *reflected.shape)
    return replace(system, direct_channel=white * np.sqrt(reflected * 10 ** (decibels / 10)))


def objective_and_start(kind, users, patterns):
    changes = {"users.count": users, "sensing.patterns": patterns, "sensing.snapshots": 10**4}
    system = faultyris.draw_system(small(changes))
    start = ranked_starts(system, [plain_beams(system)])[0]
    assumed = Aperture.of(system, np.exp(1j * np.angle(start.surface)))
    search = AngleSearch(assumed)
    point, region = (Cases.known(system, *region_rule(0.03, nodes)) for nodes in (1, 2))
    exact_mismatch = Mismatch(system, assumed, region, exact_echo=True)
    objective = {
        "crb": Crb(system),
        "mcrb": MisspecifiedBound(system, search, point, bias=False),
        "regional": MisspecifiedBound(system, search, region, bias=True),
        "exact echo": MisspecifiedBound(system, search, region, bias=True, exact_echo=True),
        "mismatch": Mismatch(system, assumed, region),
        "product": BoundTimesMismatch(Crb(system), exact_mismatch, 0.3, unit=0.1),
        "distance": CovarianceDistance(np.tile(np.eye(system.antennas), (patterns, 1, 1))),
        "echo": EchoEnergy(system),
    }[kind]
    return system, objective, start


@pytest.mark.parametrize("patterns", [1, 3])
@pytest.mark.parametrize(
    "kind", ["crb", "mcrb", "regional", "exact echo", "mismatch", "product", "distance", "echo"]
)
def test_gradients_agree_with_finite_differences(kind, patterns):
    _, objective, start = objective_and_start(kind, 2, patterns)
    assert max(check_gradient(objective, start.surface, start.signal)) < 1e-5


@pytest.mark.parametrize("wrong", [1, 2])
def test_the_check_says_which_gradient_is_wrong(wrong):
    class Wrong(Crb):
        def __call__(self, surface, signal):
            found = list(super().__call__(surface, signal))
            found[wrong] = 1.01 * found[wrong]
            return tuple(found)

    system, _, start = objective_and_start("crb", 2, 1)
    errors = check_gradient(Wrong(system), start.surface, start.signal)
    assert [error > 1e-3 for error in errors] == [wrong == 1, wrong == 2]


@pytest.mark.parametrize("patterns", [1, 3])
@pytest.mark.parametrize("users", [0, 1, 3])
def test_the_gradient_passes_through_the_parametrisation(users, patterns):
    descent = Descent(*objective_and_start("crb", users, patterns))
    nearby, *directions = np.random.default_rng(users).standard_normal((4, len(descent.start)))
    for direction in directions:
        assert gradient_error(descent, descent.start + 0.01 * nearby, direction) < 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_any_parameters_meet_every_sinr_with_exactly_the_budget(seed):
    random = np.random.default_rng(seed)
    users, threshold = random.integers(1, 6), 10 ** random.uniform(-1, 2)
    rows = complex_normal(random, users, 6)
    zero_forcing = threshold * np.linalg.norm(np.linalg.pinv(rows)) ** 2
    rows *= np.sqrt(
        zero_forcing / random.choice([1e-6, 0.5, 0.99])
    )  # the users' share of the power
    signal, _, _ = Precoder(rows, threshold)(complex_normal(random, 6 + users, users + 2), rows)
    heard = np.abs(rows @ signal) ** 2
    assert (
        heard.diagonal() / (heard.sum(axis=1) - heard.diagonal() + 1) >= threshold * (1 - 1e-9)
    ).all()
    assert np.linalg.norm(signal) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_the_least_power_is_that_of_the_cone_program(seed):
    cp = pytest.importorskip("cvxpy")
    rows, threshold = complex_normal(np.random.default_rng(seed), 3, 4), 10.0 ** (seed - 3)
    w = cp.Variable((4, 3), complex=True)
    cones = [
        cp.norm(cp.hstack([rows[k] @ w, np.ones(1)]))
        <= np.sqrt(1 + 1 / threshold) * cp.real(rows[k] @ w[:, k])
        for k in range(3)
    ]
    expected = cp.Problem(cp.Minimize(cp.norm(w, "fro")), cones).solve(solver="CLARABEL") ** 2
    assert_allclose(least_power(rows, threshold).share, expected, rtol=1e-5)


@pytest.fixture(scope="module")
def needed_dbm():
    with pytest.raises(faultyris.InfeasibleError, match="power limits this scenario") as refusal:
        faultyris.design(small({"bs.power_dbm": -40}), "fault-aware")
    return float(str(refusal.value).split("need ")[1].split()[0])


@pytest.mark.parametrize("scheme", ["regional", "fault-aware", "proposed"])
def test_designs_are_feasible_when_the_users_need_most_of_the_power(scheme, needed_dbm):
    result = faultyris.design(small({"bs.power_dbm": needed_dbm + 1}), scheme)
    assert result.evaluation.violations == ""
    assert np.isfinite(result.evaluation.mcrb)


def test_parameters_just_outside_the_domain_are_moved_into_it():
    # Two users on nearly the same channel, who need 99% of the budget: too little to force zeros.
    rows = np.array([[1, 0.1, 0], [1, -0.1, 0]], dtype=complex)
    rows *= np.sqrt(least_power(rows, 1.0).share / 0.99)
    precoder, signal = Precoder(rows, 1.0), np.full((3, 3), 0.1 + 0j)
    signal[:, :2] += least_power(rows, 1.0).beamformers
    outside = precoder.parameters(rows, signal)
    assert not precoder(outside, rows)[1]
    assert precoder(precoder.into_domain(outside, rows), rows)[1]


def test_the_noise_only_scales_the_bound_where_the_users_need_nearly_all_the_power():
    sizes = {"ris.rows": 8, "ris.columns": 8, "bs.antennas": 16, "faults.count": 8}
    paths = {"channel.bs_ris_paths": 4, "channel.bs_ris_k_factor": 1e6, "sensing.snapshots": 10**6}
    loud, quiet = (
        faultyris.design(small(sizes | paths | {"sensing.noise_dbm": noise}), "perfect").evaluation
        for noise in (-110, -160)
    )
    assert quiet.violations == ""
    assert 0.2 < 1e5 * quiet.mcrb / loud.mcrb < 5  # rounding picks the local optimum


def rosenbrock(points):
    x, y = points[..., :-1], points[..., 1:]
    gradient = np.zeros(points.shape)
    gradient[..., :-1] -= 400 * x * (y - x**2) + 2 * (1 - x)
    gradient[..., 1:] += 200 * (y - x**2)
    return (100 * (y - x**2) ** 2 + (1 - x) ** 2).sum(axis=-1), gradient


def test_searches_that_share_their_calls_end_where_each_would_alone():
    starts = np.random.default_rng(0).uniform(0, 2, (4, 30))
    together = minimise_each(rosenbrock, starts, 1e-12, 1000)
    assert len({len(found.history) for found in together}) > 1
    for start, found in zip(starts, together, strict=True):
        assert_allclose(found.history, minimise(rosenbrock, start, 1e-12, 1000).history)
        assert_allclose(found.point, 1, atol=1e-5)


def test_a_descent_that_is_cut_short_says_iteration_limit(system):
    descent = Descent(system, Crb(system), ranked_starts(system, [np.ones(system.elements)])[0])
    assert descent.run(1e-3, 5).stop_reason == "iteration limit"


@pytest.mark.parametrize("patterns", [1, 4])
def test_the_crb_of_several_designs_is_that_of_the_generic_gaussian_bound(system, patterns):
    random = np.random.default_rng(0)
    surfaces = complex_normal(random, 3, patterns, system.elements)
    signals = complex_normal(random, 3, patterns, 8, 4)
    offsets, weights = region_rule(system.angle_uncertainty, 2)
    moved = [replace(system, target_angles=system.target_angles + offset) for offset in offsets]
    expected = [
        weights @ [angle_crb(each, surface * system.working, signal) for each in moved]
        for surface, signal in zip(surfaces, signals, strict=True)
    ]
    assert_allclose(Crb(system, nodes=2)(surfaces, signals)[0], expected, rtol=1e-9)


def test_the_gradient_holds_with_some_elements_fixed_and_the_rest_off_centre(system):
    start = ranked_starts(system, [np.ones(system.elements)])[0]
    free = system.working & (np.arange(system.elements) % 3 > 0)
    descent = Descent(system, Crb(system), start, free, centre=0.3 - 0.2j)
    nearby, direction = np.random.default_rng(0).standard_normal((2, len(descent.start)))
    assert gradient_error(descent, descent.start + 0.01 * nearby, direction) < 1e-6


@pytest.mark.parametrize("real_until", [5, 35, 75])
def test_a_descent_goes_back_to_the_last_checkpoint_that_was_real(system, real_until):
    class Fading(Crb):
        iteration = -1

        def accept(self):
            self.iteration += 1
            return self.iteration

        def verify(self, surface, signal, tracked):
            return tracked <= real_until

    objective = Fading(system)
    start = ranked_starts(system, [np.ones(system.elements)])[0]
    found = Descent(system, objective, start).run(0, 400)
    assert (found.stop_reason, len(found.history) - 1) == (PEAK_LOST, real_until - 5)
    assert found.value == pytest.approx(objective(found.surface, found.signal)[0])
    assert objective.iteration <= real_until + PATIENCE


def test_a_descent_with_a_direct_link_has_its_gradient_and_serves_the_users_through_both(system):
    system = with_direct_link(system, 8)
    descent = Descent(system, Crb(system), ranked_starts(system, [np.ones(system.elements)])[0])
    nearby, direction = np.random.default_rng(0).standard_normal((2, len(descent.start)))
    assert gradient_error(descent, descent.start + 0.01 * nearby, direction) < 1e-6
    [surface], [signal] = descent.decode(descent.start + 0.01 * nearby)
    columns = (system.ris_user_channel * surface) @ system.bs_ris_channel.T + system.direct_channel
    heard = np.abs(columns.conj() @ signal) ** 2
    sinr = heard.diagonal() / (heard.sum(axis=1) - heard.diagonal() + system.user_noise)
    assert (sinr >= system.sinr_threshold * (1 - 1e-9)).all()


def test_the_least_power_turns_every_path_into_phase_with_the_direct_link():
    system = with_direct_link(
        faultyris.draw_system(small({"users.count": 1, "faults.count": 0})), 8
    )
    first = {
        "bs_ris_channel": system.bs_ris_channel[:1],
        "direct_channel": system.direct_channel[:, :1],
    }
    system = replace(system, power_budget=1e-12, **first)
    surface = least_power_surface(system, np.ones(system.elements, complex), system.working)
    paths = np.append(system.bs_ris_channel * system.ris_user_channel, system.direct_channel)
    least = system.sinr_threshold * system.user_noise / np.abs(paths).sum() ** 2
    assert needed_share(system, surface) * system.power_budget == pytest.approx(least, rel=1e-3)


def test_a_user_that_the_surface_does_not_reach_is_named_unless_it_has_a_direct_link(system):
    blocked = {"ris_user_channel": system.ris_user_channel * [[1], [0]]}
    surface = np.ones(system.elements)
    with pytest.raises(faultyris.InfeasibleError, match="no signal reaches user 2 of 2"):
        needed_share(replace(system, **blocked), surface)
    assert needed_share(replace(with_direct_link(system, 0), **blocked), surface) < 1
