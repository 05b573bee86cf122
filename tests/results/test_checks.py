"""Each warning where it is true, and not where it is false."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import faultyris
from faultyris.results.assumptions import far_field_distance
from faultyris.schemes.bcd.stops import SOLVER_FAILED
from faultyris.schemes.gradient.constraints.outage import SENSING_GIVEN_UP
from tests.support import small, small_result


@cache
def designed(scheme, snapshots, *changes):
    return faultyris.design(small({"sensing.snapshots": snapshots, **dict(changes)}), scheme)


def said(result):
    return " ".join(result.warnings)


def test_a_sound_design_has_no_warning():
    assert designed("regional", 10**8).warnings == []


def test_the_papers_point_is_in_the_far_field():
    paper = faultyris.load_scenario()
    wavelength = 3e8 / 28e9
    assert far_field_distance(paper) == pytest.approx(2 * (5**2 + 7.5**2) * wavelength, rel=1e-3)
    assert "far-field" not in said(replace(small_result("naive"), scenario=paper))


@pytest.mark.parametrize(
    ("key", "name"), [("target.position_m", "target"), ("bs.position_m", "base station")]
)
def test_the_near_field_begins_at_the_fraunhofer_distance(key, name):
    def at(distance):  # 2 · (2² + 3²) wavelengths of 0.1 m are 2.6 m
        scenario = small({"channel.carrier_ghz": 3, key: [distance, 40, 5]})
        return replace(small_result("naive"), scenario=scenario)

    assert f"The {name} is 2.5 m from the surface" in said(at(2.5))
    assert "far-field" not in said(at(2.7))


def test_the_base_stations_place_does_not_matter_with_measured_channels():
    near = small({"channel.carrier_ghz": 3, "bs.position_m": [2, 40, 5]})
    measured = near.model_copy(update={"channel": near.channel.model_copy(update={"file": "c"})})
    assert "far-field" not in said(replace(small_result("naive"), scenario=measured))


def test_the_iteration_limit_is_named_with_its_key_only_where_there_is_one():
    cut = designed("proposed", 100, ("solver.max_rounds", 1), ("solver.round_tolerance", 1e-9))
    assert "iteration limit" in said(cut) and "Raise solver.max_rounds" in said(cut)
    other = replace(cut, scheme="regional")
    assert "iteration limit" in said(other) and "Raise solver.max_rounds" not in said(other)
    assert "iteration limit" not in said(designed("regional", 10**8))


def test_a_run_cut_short_by_its_solver_says_so():
    sound = designed("regional", 10**8)
    cut = replace(sound, design=replace(sound.design, stop_reason=SOLVER_FAILED))
    assert "could not solve" in said(cut)
    for rounds in (0, 1):
        stalled = replace(cut, design=replace(cut.design, mcrb_history=np.ones(rounds + 1)))
        assert ("not an optimised design" in said(stalled)) == (rounds == 0)


def test_a_design_that_gave_up_sensing_says_so():
    sound = designed("regional", 10**8)
    given_up = replace(sound, design=replace(sound.design, stop_reason=SENSING_GIVEN_UP))
    assert "not optimised for sensing" in said(given_up)


def test_regional_is_advised_where_it_helps():
    direct, regional = designed("direct", 10**8), designed("regional", 10**8)
    assert "Try the scheme regional" in said(direct)
    assert regional.evaluation.regional_lb < direct.evaluation.regional_lb / 2


def test_regional_is_not_advised_where_noise_rules():
    direct, regional = small_result("direct"), small_result("regional")
    assert regional.evaluation.regional_lb > direct.evaluation.regional_lb / 2
    for result in direct, regional:
        assert "flatters" in said(result) and "regional" not in said(result)


def test_regional_is_not_advised_with_no_region():
    direct = designed("direct", 10**8, ("sensing.angle_uncertainty_deg", 0))
    assert "flatters" in said(direct) and "regional" not in said(direct)


def test_two_antennas_are_named_in_place_of_advice_on_snapshots():
    two, three = (designed("naive", 10**12, ("bs.antennas", n), ("users.count", 0)) for n in (2, 3))
    assert "two antennas" in said(two) and "sensing.snapshots" not in said(two)
    assert np.degrees(two.evaluation.regional_lb**0.5) > 20
    assert "two antennas" not in said(three)
    assert np.degrees(three.evaluation.regional_lb**0.5) < 5


def test_a_channel_without_scattering_is_named():
    bare = designed("naive", 10**6, ("channel.bs_ris_k_factor", 1e4), ("users.count", 0))
    assert "single path" in said(bare)
    assert "single path" not in said(small_result("naive"))


def test_the_snapshots_advised_are_enough():
    few = small_result("naive")
    needed = few.evaluation.threshold_snapshots
    assert "too large to mean anything" in said(few) and f"T = {needed:.2g}" in said(few)
    assert "sensing.snapshots" not in said(designed("naive", int(needed) + 1))


@pytest.mark.parametrize("trial", range(8))
def test_grating_lobes_are_blamed_and_neither_snapshots_nor_schemes_advised(trial):
    """Rounding decides which of the equal peaks comes first, and must decide nothing else."""
    changes = {"sensing.snapshots": 10**8, "ris.spacing_wavelengths": 1.5, "users.count": 0}
    wide = faultyris.design(small(changes), "naive", trial=trial)
    assert "at any number of snapshots" in said(wide) and "T = " not in said(wide)
    assert "have grating lobes" in said(wide) and "fault-aware" not in said(wide)


def test_broken_constraints_are_a_warning():
    assert "breaks its constraints: 1 of 2 users" in said(small_result("naive"))
    assert "constraints" not in said(small_result("regional"))


def test_evaluate_says_whether_it_scored_the_given_design_or_a_rounded_one():
    made = small_result("regional").design
    arrays = (made.surface, made.beamformers, made.sensing_covariance, made.assumed_surface)
    rounded = faultyris.evaluate(small({"evaluation.phase_bits": 3}), *arrays)
    assert "for the rounded design, not the one given" in said(rounded)
    assert not np.allclose(rounded.design.surface, made.surface)
    given = faultyris.evaluate(small(), *arrays)
    assert "as given" in repr(given) and "rounded" not in repr(given)


@pytest.mark.parametrize(("snapshots", "warned"), [(2, True), (3, False)])
def test_a_signal_needs_as_many_snapshots_as_its_covariance_has_rank(snapshots, warned):
    scenario = small({"sensing.snapshots": snapshots, "users.count": 0})
    covariance = np.diag([1, 0.1, 0.01, 1e-12, 0, 0, 0, 0])
    result = faultyris.evaluate(scenario, np.ones(24), None, covariance, np.ones(24))
    assert ("has rank 3" in said(result)) == warned


def test_a_result_names_the_settings_that_its_scheme_ignored():
    scenario = small({"solver.echo": "exact"})
    result = replace(small_result("naive"), scenario=scenario)
    assert "solver.echo is ignored by naive" in said(result)
    own = said(replace(result, scheme="mine"))
    assert "ignored" not in own and "evaluation.echo is not" in own


def test_a_channel_of_rank_two_gets_a_design_and_a_warning():
    two, three = (faultyris.design(small({"channel.bs_ris_paths": n}), "perfect") for n in (2, 3))
    assert "rank two" in " ".join(two.warnings)
    assert "rank two" not in " ".join(three.warnings)


def test_a_sequence_that_rests_on_the_papers_echo_gives_the_error_on_a_real_one():
    scenario = small({"sensing.patterns": 4, "sensing.snapshots": 10**10, "users.count": 0})
    result = faultyris.design(scenario, "regional")
    stated = float(re.search(r"real hardware.* is (\S+) deg", " ".join(result.warnings))[1])
    real = faultyris.load_scenario(scenario, {"evaluation.echo": "exact"})
    design = result.design
    arrays = (design.surface, design.beamformers, design.sensing_covariance, design.assumed_surface)
    on_hardware, errors = faultyris.evaluate(real, *arrays), []
    for offset in np.random.default_rng(0).uniform(-2, 2, (30, 2)):
        truth = np.degrees(result.system.target_angles) + offset
        found = faultyris.locate(on_hardware, faultyris.simulate_echo(on_hardware, truth, seed=1))
        errors.append([found.elevation_deg, found.azimuth_deg] - truth)
    assert stated == pytest.approx(np.sqrt(2 * np.mean(np.square(errors))), rel=0.3)
    assert "real hardware" not in " ".join(faultyris.design(scenario, "fault-aware").warnings)
