"""Through a channel of few paths a design finds the target, or says that it has not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.ndimage import minimum_filter

import faultyris
from faultyris.bounds.evaluation import Receiver
from faultyris.model.communication import effective_channels
from faultyris.model.echo import Aperture
from faultyris.model.geometry import angles_from_cosines
from faultyris.model.streams import complex_normal
from faultyris.schemes.gradient.ambiguity import AmbiguityCheck
from faultyris.schemes.gradient.starts import hidden_from_others
from tests.support import arbitrary_design, paper_result, small

FOUR_PATHS = {"channel.bs_ris_paths": 4, "sensing.snapshots": 10**6}
TRIALS = (0, 1, 2)
NOT_FOUND = "has not found the target"


@cache
def result(scheme, trial):
    return faultyris.design(faultyris.load_scenario(FOUR_PATHS), scheme, trial)


def error_deg(scheme, trial):
    return np.degrees(result(scheme, trial).evaluation.regional_lb ** 0.5)


@pytest.mark.parametrize("trial", TRIALS)
def test_regional_comes_near_a_receiver_that_knows_the_faults(trial):
    assert error_deg("regional", trial) < 2 * error_deg("fault-aware", trial)
    assert result("regional", trial).evaluation.violations == ""
    assert not any(NOT_FOUND in text for text in result("regional", trial).warnings)


@pytest.mark.parametrize("trial", TRIALS)
def test_regional_keeps_the_target_between_the_angles_that_it_checked(trial):
    found = result("regional", trial)
    offsets = np.random.default_rng(trial).uniform(-1, 1, (150, 2))
    angles = found.system.target_angles + found.system.angle_uncertainty * offsets
    estimates, _ = Receiver(found.system, found.design).pseudo_true(angles)
    assert np.degrees(np.abs(estimates - angles).max()) < 1


def test_a_design_that_loses_the_target_says_so_with_the_cause_and_a_remedy():
    worst = max(TRIALS, key=lambda trial: error_deg("naive", trial))
    assert error_deg("naive", worst) > 3
    [text] = [text for text in result("naive", worst).warnings if NOT_FOUND in text]
    assert "singular values within 20 dB" in text
    assert "Try the scheme regional" in text


def test_at_the_papers_point_no_second_start_is_needed(monkeypatch):
    monkeypatch.setattr(AmbiguityCheck, "lower_mismatch", None)
    found = faultyris.design(paper_result("naive", 0).scenario, "regional")
    assert not any(NOT_FOUND in text for text in found.warnings)


def test_the_margin_is_that_of_a_search_by_brute_force():
    system = faultyris.draw_system(small())
    receiver = Receiver(system, arbitrary_design(system))
    signal, target = receiver.design.signal, system.target_angles
    echo = receiver.echo(target)
    cosines = np.stack(np.meshgrid(*[np.linspace(-1, 1, 401)] * 2), axis=-1).reshape(-1, 2)
    beams = receiver.search.aperture.beam(angles_from_cosines(cosines))
    lit = beams.conj() @ signal
    explained = np.abs(np.vecdot(lit, beams.conj() @ echo)) ** 2
    explained /= (np.linalg.norm(beams, axis=1) * np.linalg.norm(lit, axis=1)) ** 2
    visible = np.linalg.norm(cosines, axis=1) < 1
    misfit = np.where(visible, np.linalg.norm(echo) ** 2 - explained, np.inf).reshape(401, 401)
    own, rival = np.sort(misfit[misfit == minimum_filter(misfit, 25)])[:2]
    [margin] = receiver.search.margins(signal, echo[None], target[None])
    assert margin == pytest.approx(rival / own, rel=0.02)


def test_the_start_hides_the_sensing_beam_from_users_who_have_a_direct_link():
    nominal = paper_result("naive", 0)
    system, surface = nominal.system, nominal.design.surface
    size = np.abs(effective_channels(system, surface)).mean()
    direct = size * complex_normal(np.random.default_rng(0), system.users, system.antennas)
    system = replace(system, direct_channel=direct)

    def leak(turned):
        beam = Aperture.of(system, turned * system.working).beam(system.target_angles)
        return np.linalg.norm((effective_channels(system, turned) @ beam)[1:]) / np.linalg.norm(
            beam
        )

    hidden = hidden_from_others(system, np.tile(surface, (system.users, 1, 1)))[0, 0]
    assert leak(hidden) < 0.05 * leak(surface)
