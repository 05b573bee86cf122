from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import faultyris
from benchmarks.references import KNOWN_LOSS_DB, TINY, every_crb, power_loss_db
from faultyris.model.communication import check_feasibility
from faultyris.schemes.gradient.lowest_crb import lowest_crb
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import run_scheme
from tests.support import small, small_result

ON_STATES = [name for name, scheme in built_in_schemes().items() if scheme.on_states]
IGNORE_THE_USERS = ("naive", "random", "robust")
LOSSY = {"ris.bits": 2, "ris.min_amplitude": 0.2}


@cache
def lossy_design(name):
    scenario = small(LOSSY)
    system, scheme = faultyris.draw_system(scenario), built_in_schemes()[name]

    def stored(other):
        return lossy_design(other)[1]

    design = run_scheme(system, scenario.solver, scheme, stored)
    return system.without_faults() if scheme.fault_free else system, design


@pytest.mark.parametrize("name", ON_STATES)
def test_every_working_element_is_exactly_on_a_state_and_so_is_the_assumed_surface(name):
    system, design = lossy_design(name)
    assert np.isin(design.surface[system.working], system.states).all()
    assert np.isin(design.assumed_surface[system.working], system.states).all()
    found = check_feasibility(system, design)
    assert found.modulus_error == 0
    assert (found.violations == ()) == (name not in IGNORE_THE_USERS)


def test_random_draws_states_under_the_signal_of_direct():
    (system, random), (_, direct) = lossy_design("random"), lossy_design("direct")
    assert_array_equal(random.covariance, direct.covariance)
    assert len(set(random.surface[system.working])) == 4
    assert np.mean((random.surface == direct.surface)[system.working]) < 0.6


@pytest.mark.parametrize(
    "rows",
    [["a,0.9,10", "b,0.6,150"], ["off,0,0", "on,1,0"]],
    ids=["uneven", "on and off"],
)
def test_the_reported_numbers_are_those_of_the_design_on_a_measured_table(rows, tmp_path):
    (tmp_path / "states.csv").write_text("\n".join(["state,amplitude,phase_deg", *rows]))
    scenario = small({"ris.states_file": str(tmp_path / "states.csv")})
    result = faultyris.design(scenario, "fault-aware")
    assert np.isin(result.design.surface[result.system.working], result.system.states).all()
    assert result.evaluation.violations == ""
    assert result.design.objective_history[-1] == pytest.approx(result.evaluation.mcrb, rel=1e-5)


def test_a_design_off_the_states_is_reported_and_not_rounded():
    continuous = small_result("regional").design

    def own(task):
        return continuous

    result = faultyris.design(small({"ris.bits": 1}), own)
    assert_array_equal(result.design.surface, continuous.surface)
    assert "20 of 20 working elements are on none of the 2 states" in result.evaluation.violations


def test_the_right_phase_at_the_wrong_amplitude_is_off_the_states():
    system, design = lossy_design("perfect")
    lossless = replace(design, surface=design.surface / np.abs(design.surface))
    assert check_feasibility(system, lossless).modulus_error > 0.1


def test_users_are_served_on_states_with_little_power_to_spare_or_the_error_says_how_much():
    def design(power_dbm):
        return faultyris.design(small({"ris.bits": 1, "bs.power_dbm": power_dbm}), "fault-aware")

    def needed_dbm(power_dbm, phases):
        with pytest.raises(faultyris.InfeasibleError, match=phases) as refusal:
            design(power_dbm)
        return float(str(refusal.value).split("need ")[1].split()[0])

    continuous = needed_dbm(-40, "best phases")
    on_states = needed_dbm(continuous + 0.5, "best states")
    assert design(on_states + 1).evaluation.violations == ""


def test_tiny_designs_are_typically_among_the_best_that_exhaustive_search_finds():
    beaten_by, ratios = [], []
    for trial in range(5):
        system = faultyris.draw_system(faultyris.load_scenario(overrides=TINY), trial)
        every, ours = every_crb(system), lowest_crb(system).value
        beaten_by.append(np.mean(every < 0.999 * ours))
        ratios.append(ours / every.min())
    assert min(ratios) > 0.999
    # Rounding decides which local optimum a single trial ends in.
    assert np.median(beaten_by) < 0.03
    assert np.median(ratios) < 1.2


@pytest.mark.parametrize("bits", KNOWN_LOSS_DB)
def test_a_large_surface_loses_the_power_that_wu_and_zhang_derive(bits):
    assert power_loss_db(bits, side=32, trial=0) == pytest.approx(KNOWN_LOSS_DB[bits], rel=0.12)


def test_designing_on_two_bits_beats_rounding_at_the_papers_point():
    def error_deg(key):
        scenario = faultyris.load_scenario(overrides={"sensing.snapshots": 10**6, key: 2})
        return np.degrees(faultyris.design(scenario, "regional").evaluation.regional_lb ** 0.5)

    assert error_deg("ris.bits") < min(0.28, 0.6 * error_deg("evaluation.phase_bits"))
