from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import ncx2

import faultyris
from faultyris.model.channel_errors import draw_errors
from faultyris.model.streams import complex_normal
from faultyris.schemes.gradient.constraints.penalty import Penalised
from faultyris.schemes.gradient.constraints.shortfall import Shortfall
from faultyris.schemes.gradient.constraints.users_only import WorstShortfall, least_power_start
from faultyris.schemes.gradient.descent import Descent
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.signal import EchoEnergy
from faultyris.schemes.gradient.parametrisation import stacked
from faultyris.schemes.gradient.starts import plain_beams, ranked_starts
from tests.schemes.test_gradient import with_direct_link
from tests.support import gradient_error, small

ERRORS = {
    "ris-user": {"ris_user_error": 0.01},
    "bs-ris": {"bs_ris_error": 0.003},
    "phases": {"phase_error": 0.1},
    "all": {"ris_user_error": 0.01, "bs_ris_error": 0.003, "phase_error": 0.2},
}


def plain_start(system):
    """Least-power beams at the whole budget, so that the errors decide who is served."""
    seeds = 0.02 * complex_normal(np.random.default_rng(0), system.antennas, system.users + 2)
    return least_power_start(
        system, system.realise(np.ones((1, system.elements), complex)), seeds[None]
    )


def drawn_margins(system, start, count):
    """X of each user, from whole channel matrices with their errors drawn entry by entry."""
    errors = draw_errors(system, np.random.default_rng(1), count)
    fields = (system.ris_user_channel + errors.ris_user) * (start.surface * errors.phasors)[:, None]
    columns = fields @ (system.bs_ris_channel + errors.bs_ris).mT + system.direct_channel
    power = np.abs(columns.conj() @ start.signal) ** 2 / system.user_noise
    own = np.diagonal(power, axis1=1, axis2=2)
    return own / system.sinr_threshold - (power.sum(axis=2) - own) - 1


@pytest.mark.parametrize("errors", ERRORS)
def test_the_quantiles_are_those_of_drawn_channels(system, errors):
    system = replace(with_direct_link(system, -10), **ERRORS[errors])
    start = plain_start(system)
    tail = Shortfall(system).tail(start.surface, start.signal, system.sinr_threshold)
    margins = drawn_margins(system, start, 20_000)
    for share, tolerance in ((0.01, 0.3), (0.05, 0.15), (0.45, 0.05)):
        assert_allclose((margins < tail.quantile(share)).mean(axis=0), share, rtol=tolerance)
    assert_allclose(margins.mean(axis=0), tail.mean[0], atol=0.03 * tail.deviation.max())
    assert_allclose((margins < 0).mean(axis=0), tail.outage, atol=0.015)


@pytest.mark.parametrize("outage", [1e-6, 1e-3, 0.05, 0.5])
def test_one_user_of_one_beam_has_a_noncentral_chi_squared_outage(outage):
    system = faultyris.draw_system(small({"users.count": 1, "errors.ris_user_db": -10}))
    surface, beam = np.ones(system.elements, complex), np.ones((system.antennas, 1), complex)
    lit = system.bs_ris_channel.conj().T @ beam[:, 0]
    variance = 0.1 * np.mean(np.abs(system.ris_user_channel) ** 2) * np.vdot(lit, lit).real
    centrality = 2 * abs(np.vdot(system.ris_user_channel[0], lit)) ** 2 / variance
    sinr = ncx2.ppf(outage, 2, centrality) * variance / 2 / system.user_noise
    assert Shortfall(system).tail(surface[None], beam[None], sinr).outage == pytest.approx(
        outage, rel=0.1
    )


def test_an_aimed_shortfall_is_zero_at_the_sinr_that_has_that_outage(system):
    system = replace(system, **ERRORS["all"])
    start, shortfall = plain_start(system), Shortfall(system)
    for user, outage in enumerate(shortfall.outages(start.surface, start.signal)):
        deviations = shortfall.deviations(start.surface, start.signal, outage)
        assert abs(shortfall(start.surface, start.signal, deviations)[0][0, user]) < 1e-6


@pytest.mark.parametrize("outage", [0.05, 0.5])
@pytest.mark.parametrize("kind", ["penalised", "worst"])
@pytest.mark.parametrize("patterns", [1, 2])
def test_gradients_agree_with_finite_differences_on_lossy_states(kind, outage, patterns):
    system = faultyris.draw_system(
        small({"ris.bits": 2, "users.count": 3, "sensing.patterns": patterns})
    )
    system = replace(with_direct_link(system, 0), outage=outage, **ERRORS["all"])
    start = ranked_starts(system, [plain_beams(system)])[0]
    if kind == "penalised":
        floor = 3 * EchoEnergy(system)(start.surface, start.signal)[0]
        objective = Penalised(system, Crb(system), floor, weight=0.1)
        objective.update(start.surface, start.signal)
    else:
        objective = WorstShortfall(system)
        objective.restart(start.surface, start.signal)
    descent = Descent(system, objective, start, centre=0.3 - 0.2j)
    nearby, *directions = np.random.default_rng(0).standard_normal((4, len(descent.start)))
    for direction in directions:
        assert gradient_error(descent, descent.start + 0.01 * nearby, direction, 1e-6) < 1e-5


def test_several_designs_at_once_give_what_each_design_gives_alone(system):
    system = replace(system, states=np.array([1, -1]), **ERRORS["all"])
    starts = ranked_starts(system, [np.ones(system.elements)])
    objective, several = Penalised(system, Crb(system), 1.0, weight=1.0), stacked(starts)
    objective.aim_at_outage(starts[0].surface, starts[0].signal)
    together = objective(several.surface, several.signal)
    for row, start in enumerate(starts):
        for each, alone in zip(together, objective(start.surface, start.signal), strict=True):
            assert_allclose(each[row], alone, rtol=1e-8)
