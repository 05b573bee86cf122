"""What each scheme reads is found by tracing, and what each key changes by experiment."""

from dataclasses import fields
from functools import cache, reduce
from typing import Literal, get_args, get_origin

import numpy as np
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.readers.scenario_file import file_warnings
from faultyris.scenario.solver import Solver
from faultyris.scenario.validation import leaf_keys
from faultyris.schemes.adapt import under_options
from faultyris.schemes.registry import built_in_schemes
from faultyris.schemes.running import one_blas_thread, run_scheme
from faultyris.schemes.setting_use import setting_warnings, solver_keys_read
from tests.support import small

SCHEMES = built_in_schemes()
KEYS = leaf_keys(faultyris.Scenario)
#: Keys that say how to score or to solve, to read another kind of file, or which file to read.
NOT_OF_THE_SYSTEM = ("solver.", "evaluation.", "faults.first_index", "channel.element_order")
ERRORS = {"errors.ris_user_db": -30, "errors.bs_ris_db": -30, "errors.phase_deg": 1}
FOR_NULL = ERRORS | {
    "ris.bits": 2,
    "scatterer.angles_deg": [10, 20],
    "channel.bs_ris_paths": 3,
    "faults.probability": 0.5,
    "faults.amplitude": 0.5,
}


class Traced:
    def __init__(self, settings):
        self.settings, self.read = settings, set()

    def __getattr__(self, key):
        self.read.add(key)
        return getattr(self.settings, key)


@cache
def traced(name, *changes):
    """The design, and the keys that the scheme read itself."""
    scenario = small({"solver.max_rounds": 1, **dict(changes)})
    settings = Traced(scenario.solver)
    with one_blas_thread():
        system = faultyris.draw_system(scenario)
        design = run_scheme(system, settings, SCHEMES[name], lambda other: traced(other)[0])
    return design, settings.read


def another_value(key, now):
    """None if the key names a file or a variable that is not set."""
    if now is None:
        return FOR_NULL.get(key, "Other" if key.endswith("variable") else None)
    if get_origin(KEYS[key].annotation) is Literal:
        return next(each for each in get_args(KEYS[key].annotation) if each != now)
    if isinstance(now, str):
        return None
    if isinstance(now, bool):
        return not now
    return now - 1 or 2 if isinstance(now, int) else np.multiply(now, 0.9) + 0.01 * (now == 0)


def bits(value):
    return np.shape(value), np.asarray(value).tobytes()


def said(changes, *names):
    return " ".join(setting_warnings(small(changes), [SCHEMES[name] for name in names]))


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_reads_just_the_keys_that_it_declares(name):
    assert traced(name)[1] == set(SCHEMES[name].settings)


@pytest.mark.parametrize("name", SCHEMES)
def test_a_solver_key_is_said_to_be_ignored_just_where_it_is_never_read(name):
    def read_by(scheme):
        return traced(scheme)[1].union(*map(read_by, SCHEMES[scheme].needs))

    for key, field in Solver.model_fields.items():
        changes = {f"solver.{key}": another_value(f"solver.{key}", field.default)}
        warned = f"solver.{key} is ignored by {name}" in said(changes, name)
        assert warned == (key not in read_by(name)), key


@pytest.mark.parametrize("given", ["nothing", "files", "no users", "one path", "odds"])
def test_a_key_is_said_to_have_no_effect_just_where_it_leaves_the_system_as_it_was(given, tmp_path):
    drawn = faultyris.draw_system(small())
    np.savez(tmp_path / "c.npz", H=drawn.bs_ris_channel, h=drawn.ris_user_channel)
    (tmp_path / "f.csv").write_text("0,1,0,0,0,0\n" * 4)
    base = {
        "nothing": {},
        "files": {"channel.file": tmp_path / "c.npz", "faults.file": tmp_path / "f.csv"},
        "no users": {"users.count": 0},
        "one path": {"channel.bs_ris_paths": 1},
        "odds": {"faults.probability": 0.3},
    }[given]
    scenario, tried = small(base), 0
    # With no users these are stored in the system, and nothing reads them.
    idle = ("user_noise", "sinr_threshold", "ris_user_error", "outage") * (given == "no users")
    idle += ("scenario",)
    names = [field.name for field in fields(drawn) if field.name not in idle]
    before = faultyris.draw_system(scenario)
    for key in KEYS:
        value = another_value(key, reduce(getattr, key.split("."), scenario))
        if key == "faults.faulty_value":
            value = 0
        if value is None or key.startswith(NOT_OF_THE_SYSTEM):
            continue
        try:
            varied = small(base | {key: value})
        except faultyris.InputError:  # which is not silent either
            continue
        after, tried = faultyris.draw_system(varied), tried + 1
        same = all(bits(getattr(before, name)) == bits(getattr(after, name)) for name in names)
        warned = f"{key} has no effect" in " ".join(
            setting_warnings(varied, []) + file_warnings(varied)
        )
        replaced_by_the_map = key == "faults.count" and given == "files"  # and shown as read
        assert warned == same or replaced_by_the_map, key
    assert tried > 25


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"errors.direct_db": -20}, "errors.direct_db"),
        ({"faults.kind": "dead", "faults.amplitude": 0.5}, "faults.amplitude"),
    ],
)
def test_a_key_that_reaches_the_system_and_is_never_used_is_said_to_have_no_effect(changes, key):
    assert f"{key} has no effect" in said(changes)


def test_the_defaults_draw_no_warning():
    for scheme in SCHEMES.values():
        assert setting_warnings(faultyris.load_scenario(), [scheme]) == []


def test_the_two_echo_keys_must_agree():
    designed, scored = {"solver.echo": "exact"}, {"evaluation.echo": "exact"}
    assert "evaluation.echo is not" in said(designed, "regional")
    assert "solver.echo is not" in said(scored, "regional")
    assert said(designed | scored, "regional") == said(scored, "proposed") == ""
    assert "ignored by proposed." in said(designed | scored, "proposed", "regional")


def test_a_key_of_algorithm_3_is_not_named_if_one_scheme_of_a_study_reads_it():
    assert said({"solver.max_rounds": 3}, "naive", "proposed") == ""
    assert "ignored by naive and regional" in said({"solver.max_rounds": 3}, "naive", "regional")


def test_what_a_scheme_builds_on_counts_and_differs_on_states():
    assert "max_rounds" in solver_keys_read(SCHEMES["random"], small())
    assert solver_keys_read(SCHEMES["random"], small({"ris.bits": 2})) == {"echo"}


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_says_if_it_did_not_design_for_the_errors(name):
    warned = f"{name} did not design for errors.phase_deg" in said({"errors.phase_deg": 1}, name)
    assert warned != SCHEMES[name].designs_for_errors


@pytest.mark.parametrize("name", [n for n, each in SCHEMES.items() if not each.designs_for_errors])
def test_such_a_scheme_really_makes_nothing_of_the_errors(name):
    exact, uncertain = traced(name)[0], traced(name, *ERRORS.items())[0]
    assert_allclose(uncertain.covariance, exact.covariance, atol=1e-6)


@pytest.mark.parametrize("name", ["perfect", "naive", "fault-aware", "regional"])
def test_a_commanded_receiver_is_said_to_have_no_effect_just_where_it_has_none(name):
    changes, design = {"evaluation.assumed_surface": "commanded"}, traced(name)[0]
    system = faultyris.draw_system(small({"faults.count": 0} if name == "perfect" else {}))
    scored = under_options(system, design, small(changes).evaluation)
    same = np.array_equal(scored.assumed_surface, design.assumed_surface)
    assert ("has no effect" if same else "only scored with this one") in said(changes, name)


def test_a_fault_map_is_not_dropped_without_a_word(tmp_path):
    (tmp_path / "f.csv").write_text("row,column\n1,2\n")
    assert "ignored by perfect" in said({"faults.file": tmp_path / "f.csv"}, "perfect")
    assert said({"faults.file": tmp_path / "f.csv"}, "perfect", "naive") == ""


def test_a_study_is_warned_of_fewer_snapshots_than_antennas():
    assert "rank above T" in said({"sensing.snapshots": 7}, "naive")
    assert said({"sensing.snapshots": 8}, "naive") == ""
