import re
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from scipy.stats import ncx2

import faultyris
from faultyris.bounds.crb import angle_crb
from faultyris.model.channel_errors import perturbed_rows
from faultyris.model.communication import check_feasibility, sinr_through
from faultyris.schemes.gradient.constraints.outage import (
    ECHO_SHARE,
    OUTAGE_OUT_OF_REACH,
    tolerant_signal,
)
from faultyris.schemes.gradient.descent import Optimum
from faultyris.schemes.gradient.lowest_crb import lowest_crb
from faultyris.schemes.gradient.objectives.crb import Crb
from faultyris.schemes.gradient.objectives.signal import EchoEnergy
from faultyris.schemes.gradient.starts import best_start_at
from faultyris.schemes.least_power import least_power_surface
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import run_scheme, seen_by
from tests.schemes.test_gradient import with_direct_link
from tests.support import small

SCHEMES = ["perfect", "fault-aware", "regional", "direct"]
EVERY_ERROR = {"errors.ris_user_db": -25, "errors.bs_ris_db": -30, "errors.phase_deg": 3}
DRAWS = 10_000


def served(system, design):
    rows = perturbed_rows(system, design.surface, np.random.default_rng(0), DRAWS)
    return (sinr_through(system, design, rows) >= system.sinr_threshold).mean(axis=0)


def designs(system, names):
    """Each scheme's system as it sees it, and its design."""
    found, schemes = {}, built_in_schemes()
    for name in names:
        found[name] = run_scheme(system, small().solver, schemes[name], found.get)
    return {name: (seen_by(schemes[name], system), found[name]) for name in names}


def assert_keeps_the_outage(system, design):
    assert check_feasibility(system, design).violations == ()
    three_sigma = 3 * np.sqrt(system.outage / DRAWS)
    assert served(system, design).min() >= 1 - system.outage - three_sigma


def held(system, surface):
    start = best_start_at(system, surface[None])
    exact = Optimum(start.surface, start.signal, np.empty(0), "")
    return tolerant_signal(system, Crb(system), exact).design(system, surface)


@cache
def designed_for_every_error(on_states):
    """On states there is a direct link too, 8 dB stronger than the surface's."""
    states = {"ris.bits": 2, "ris.min_amplitude": 0.5} if on_states else {}
    system = faultyris.draw_system(small(EVERY_ERROR | states))
    return designs(with_direct_link(system, 8) if on_states else system, SCHEMES)


@pytest.mark.parametrize("on_states", [False, True], ids=["continuous", "states and a direct link"])
@pytest.mark.parametrize("name", SCHEMES)
def test_every_user_is_served_as_often_as_asked(name, on_states):
    assert_keeps_the_outage(*designed_for_every_error(on_states)[name])


def test_an_exact_design_loses_a_user_and_the_tolerant_one_spends_the_outage_and_keeps_the_echo():
    system, tolerant = designed_for_every_error(on_states=False)["fault-aware"]
    exact = lowest_crb(system.without_errors())
    assert served(system, exact.design(system, exact.surface)).min() < 0.6
    assert served(system, tolerant).min() < 0.97
    echo = EchoEnergy(system)
    floor = ECHO_SHARE * echo(exact.surface, exact.signal)[0]
    assert echo(tolerant.surface[None], tolerant.signal[None])[0] > 0.9 * floor
    crb = angle_crb(system, tolerant.surface * system.working, tolerant.signal)
    assert tolerant.objective_history[-1] == pytest.approx(crb, rel=1e-6)
    assert crb < 3 * exact.value


@pytest.mark.parametrize("outage", [0.01, 0.3])
def test_other_outages_are_kept_and_not_by_far(outage):
    system = faultyris.draw_system(small({"errors.ris_user_db": -20, "errors.outage": outage}))
    _, design = designs(system, ["fault-aware"])["fault-aware"]
    assert_keeps_the_outage(system, design)
    assert 1 - served(system, design).min() > 0.5 * outage


@pytest.mark.parametrize("bits", [None, 1])
def test_with_no_users_the_errors_change_nothing(bits):
    system = faultyris.draw_system(small(EVERY_ERROR | {"users.count": 0, "ris.bits": bits}))
    assert np.array_equal(lowest_crb(system).signal, lowest_crb(system.without_errors()).signal)


@pytest.mark.parametrize("direct_db", [None, 0], ids=["no direct link", "direct link"])
def test_the_power_of_the_bernstein_approximation_and_a_fifth_of_a_decibel_is_enough(direct_db):
    pytest.importorskip("cvxpy")
    bernstein_power = import_module("benchmarks.outage_reference").bernstein_power
    system = faultyris.draw_system(small({"bs.antennas": 4, "errors.ris_user_db": -20}))
    system = system if direct_db is None else with_direct_link(system, direct_db)
    # The phases that need the least power, so that schemes gain little by choosing their own.
    starved, ones = replace(system, power_budget=1e-12), np.ones(system.elements, complex)
    surface = least_power_surface(starved, system.realise(ones), system.working)
    system = replace(system, power_budget=bernstein_power(system, surface) * 10**0.02)
    assert_keeps_the_outage(system, held(system, surface))
    for seen, design in designs(
        system, SCHEMES[:3] if direct_db is None else SCHEMES[1:2]
    ).values():
        assert_keeps_the_outage(seen, design)


def test_one_user_is_served_at_the_power_of_the_closed_form_and_told_its_sinr_below_it():
    # An error in H is white at the array, so the matched beam is the best.
    system = faultyris.draw_system(small({"users.count": 1, "errors.bs_ris_db": -10}))
    surface = system.realise(np.ones(system.elements, complex))
    field = system.ris_user_channel[0] * surface
    variance = 0.1 * np.mean(np.abs(system.bs_ris_channel) ** 2) * np.linalg.norm(field) ** 2
    centrality = 2 * np.linalg.norm(system.bs_ris_channel @ field) ** 2 / variance
    least = (
        system.sinr_threshold * system.user_noise / (ncx2.ppf(0.05, 2, centrality) * variance / 2)
    )

    enough = replace(system, power_budget=least * 10**0.02)
    assert_keeps_the_outage(enough, held(enough, surface))
    with pytest.raises(faultyris.InfeasibleError, match="raise bs.power_dbm") as refusal:
        held(replace(system, power_budget=least * 10**-0.03), surface)
    assert 9.45 <= float(re.search(r"threshold_db: (\S+)", str(refusal.value))[1]) <= 9.7


@pytest.mark.parametrize(("key", "bits"), [("users.sinr_threshold_db", None), ("errors.outage", 2)])
def test_what_a_refusal_says_could_be_met_can_be(key, bits):
    changes = {"errors.bs_ris_db": -10, "ris.bits": bits, "users.sinr_threshold_db": 17}
    with pytest.raises(faultyris.InfeasibleError, match="channel errors limit") as refusal:
        designs(faultyris.draw_system(small(changes)), ["fault-aware"])
    offered = float(re.search(rf"{key}: (\S+)", str(refusal.value))[1])
    system = faultyris.draw_system(small(changes | {key: offered}))
    assert_keeps_the_outage(*designs(system, ["fault-aware"])["fault-aware"])


def test_regional_is_refused_for_its_faulty_surface_and_not_for_the_perfect_one():
    scenario = small({"errors.bs_ris_db": -3, "users.sinr_threshold_db": 20})
    with pytest.raises(faultyris.InfeasibleError, match="for 20 working elements"):
        faultyris.design(scenario, "regional")


@pytest.mark.parametrize(
    "unknown",
    [{"direct_error": 0.003}, {"fault_values_drawn": True, "phase_error": 0.01}],
    ids=["direct link", "fault values"],
)
def test_a_design_bears_what_one_for_known_values_does_not(unknown):
    known = with_direct_link(faultyris.draw_system(small({"errors.ris_user_db": -40})), 8)
    system = replace(known, **unknown)
    assert served(system, designs(known, ["fault-aware"])["fault-aware"][1]).min() < 0.6
    assert_keeps_the_outage(*designs(system, ["fault-aware"])["fault-aware"])


def test_unknown_fault_values_that_put_the_outage_out_of_reach_still_get_a_design():
    changes = {"errors.ris_user_db": -40, "faults.count": 14, "users.sinr_threshold_db": 25}
    system = replace(faultyris.draw_system(small(changes)), fault_values_drawn=True)
    _, design = designs(system, ["fault-aware"])["fault-aware"]
    assert design.stop_reason == OUTAGE_OUT_OF_REACH
    assert check_feasibility(system, design).violations == ()
    assert served(system, design).min() < 1 - system.outage
