"""What `design` and `evaluate` accept, and what they take the receiver to assume."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.api.choice import declared, title_of
from faultyris.model.streams import complex_normal, unit_phasors
from tests.support import SMALL, small, small_result

NO_FAULTS = {"faults.count": 0, "users.count": 0}
OWN = unit_phasors(np.random.default_rng(0), 24)
UNSAID = "taken to assume the phases of the scheme perfect"


def own_phases(task, **said):
    return task.design(OWN, sensing_covariance=np.eye(8) / 8, **said)


def unsaid(result):
    return any(UNSAID in warning for warning in result.warnings)


def test_with_its_phases_assumed_and_no_faults_a_scheme_has_its_crb():
    result = faultyris.design(small(NO_FAULTS), partial(own_phases, assumed_surface=OWN))
    assert result.evaluation.mcrb == pytest.approx(result.evaluation.fault_aware_crb, rel=1e-6)
    assert result.evaluation.bias < 1e-6 and not unsaid(result)


def test_other_phases_than_the_assumed_ones_are_warned_of_unless_that_was_said(tmp_path):
    def meant(task):
        return own_phases(task, assumed_surface=task.reference("perfect").surface)

    silent, stated = (faultyris.design(small(NO_FAULTS), each) for each in (own_phases, meant))
    assert silent.evaluation.mcrb == stated.evaluation.mcrb
    assert unsaid(silent) and not unsaid(stated)
    silent.save(tmp_path / "d.nc")
    assert repr(faultyris.load_result(tmp_path / "d.nc")) == repr(silent)


def test_there_is_no_such_warning_where_the_receiver_is_right():
    def turned(task):
        return task.design(1j * task.reference("perfect").surface, None, np.eye(8) / 8)

    def replaced(task):
        return replace(own_phases(task), assumed_surface=OWN)

    scenario = small({"users.count": 0})
    assert not any(unsaid(faultyris.design(scenario, each)) for each in (turned, replaced))
    commanded = small(NO_FAULTS | {"evaluation.assumed_surface": "commanded"})
    assert not unsaid(faultyris.design(commanded, own_phases))


def test_a_design_made_elsewhere_gets_the_same_warning():
    score = partial(faultyris.evaluate, small(NO_FAULTS), OWN, sensing_covariance=np.eye(8) / 8)
    assert unsaid(score())
    assert not unsaid(score(assumed_surface=OWN)) and not unsaid(score(fault_aware=True))


def test_a_scenario_may_be_a_mapping_or_a_path(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text("".join(f"{key}: {value}\n" for key, value in SMALL.items()))
    prefixed = {f"scenario.{key}": value for key, value in SMALL.items()}
    for given in (SMALL, {"scenario": SMALL}, prefixed, path, str(path), small()):
        assert faultyris.load_scenario(given) == small()
    naive = small_result("naive")
    assert faultyris.design(str(path), "naive").evaluation.mcrb == naive.evaluation.mcrb
    again = faultyris.evaluate(SMALL, naive.design.surface, None, naive.design.covariance)
    assert again.evaluation.mcrb == pytest.approx(naive.evaluation.mcrb)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("regional", r"is a scheme.*design\(scheme='regional'\)"),
        ("mine.py:f", "is a scheme"),
        (own_phases, "is a scheme"),
        ("missing.yaml", "no such file"),
        (3, "must be a Scenario.*not int"),
        ({"faults.cuont": 1}, "did you mean"),
    ],
)
def test_what_is_no_scenario_is_refused_in_words(given, message):
    with pytest.raises(faultyris.InputError, match=message):
        faultyris.design(given)


def test_a_header_tells_a_users_scheme_from_ours_and_says_where_it_is(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text("def design(task): ...\ndef other(task): ...\n")
    titles = {
        "regional": "",
        file: "your scheme mine.py",
        f"{file}:other": "your scheme mine.py:other",
        partial(own_phases): "your scheme own_phases",
        (lambda task: None): "your scheme",
    }
    assert {choice: title_of(declared(choice)) for choice in titles} == titles


@pytest.mark.parametrize("suffix", [".mat", ".csv"])
def test_an_export_scores_right_with_a_direct_link(suffix, tmp_path):
    system = small_result("naive").system
    reflected = np.abs(faultyris.effective_channels(system, OWN)).mean()
    direct = 3 * reflected * complex_normal(np.random.default_rng(1), 2, 8)
    np.savez(tmp_path / "c.npz", H=system.bs_ris_channel, h=system.ris_user_channel, Hd=direct)
    scenario = small({"channel.file": tmp_path / "c.npz", "channel.direct_link": True})
    faultyris.design(scenario, "fault-aware").export_phases(tmp_path / f"d{suffix}")
    again = faultyris.evaluate(scenario, tmp_path / f"d{suffix}")

    made = again.design
    rows = ((system.ris_user_channel * made.surface) @ system.bs_ris_channel.T + direct).conj()
    wanted = np.abs(np.diag(rows @ made.beamformers)) ** 2
    heard = np.diag(rows @ made.covariance @ rows.conj().T).real
    assert_allclose(again.evaluation.sinr, wanted / (heard - wanted + system.user_noise), rtol=1e-5)
    assert not again.evaluation.violations


def test_a_refusal_comes_with_the_warnings_about_the_files(system, tmp_path):
    one_path = np.outer(system.bs_ris_channel[:, 0], np.ones(24))
    np.savez(tmp_path / "c.npz", H=one_path, h=system.ris_user_channel, spare=np.ones((2, 24)))
    with pytest.raises(faultyris.InfeasibleError, match=r"(?s)rank one.*Warning: .*c.npz.*spare"):
        faultyris.design(small({"channel.file": tmp_path / "c.npz"}), "naive")


def test_a_fault_map_that_overrules_the_count_is_warned_of_and_stored(tmp_path):
    (tmp_path / "f.csv").write_text("row,column\n1,2\n")
    result = faultyris.design(small({"faults.file": tmp_path / "f.csv"}), "naive")
    assert any("faults.count" in text for text in result.warnings)
    result.save(tmp_path / "d.nc")
    stored = faultyris.load_result(tmp_path / "d.nc")
    assert (stored.scenario, stored.warnings) == (result.scenario, result.warnings)
    assert hash(stored.scenario) == hash(result.scenario)
