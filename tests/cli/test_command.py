import csv
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

import faultyris
from faultyris.cli.arguments import COMMANDS
from faultyris.figures.catalogue import Catalogue
from faultyris.study.bundle import PRESETS
from faultyris.study.loading import load_study
from tests.support import ROOT, SMALL_FLAGS, run, small, small_result


def test_design_prints_a_summary_and_writes_what_was_asked(command):
    outputs = ["--out", "new/d.nc", "--phases", "p.csv", "--beampattern", "b.png"]
    status, out, _ = command(
        "design", *SMALL_FLAGS, "--scheme", "regional", "--trial", "1", *outputs
    )
    expected = small_result("regional", 1)
    assert status == 0
    assert f"{np.degrees(expected.evaluation.bias):.3f} deg" in out
    assert all(word in out for word in ("root MCRB", "SINR", "all met", "converged"))
    assert faultyris.load_result("new/d.nc").evaluation.mcrb == expected.evaluation.mcrb
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader(Path("p.csv").read_text().splitlines()))
    exported = [
        float(r["amplitude"]) * np.exp(1j * np.radians(float(r["phase_deg"]))) for r in rows
    ]
    assert_allclose(exported, expected.design.surface)
    assert (rows[7]["row"], rows[7]["column"]) == ("2", "2")


def test_the_user_is_told_when_a_bound_is_too_large_to_mean_anything(command):
    flags = ["design", *SMALL_FLAGS, "--scheme", "perfect", "--out", "d.nc"]
    assert "too large to mean anything" in command(*flags, "--set", "sensing.snapshots=1")[1]
    assert "Warning" not in command(*flags, "--set", "sensing.snapshots=1e8")[1]


def test_a_fault_map_is_echoed_back(command):
    Path("map.csv").write_text("row,column\n1,2\n")
    _, out, _ = command(
        "design", *SMALL_FLAGS, "--set", "faults.file=map.csv", "--scheme=naive", "--out=d.nc"
    )
    assert "Read 1 faulty elements of 24" in out
    assert ". X . . . .\n. . . . . .\n" in out


@pytest.mark.parametrize("scheme", ["regional", "fault-aware", "perfect"])
def test_a_stored_design_scores_the_same_when_handed_back(scheme, command):
    flags = [*SMALL_FLAGS, "--trial=1", "--set=channel.element_order=columns"]
    command("design", *flags, "--scheme", scheme, "--out", "d.nc", "--phases", "d.mat")
    faults = ["--set=faults.count=0"] * (scheme == "perfect")
    assert command("evaluate", "d.mat", *flags, *faults, "--out", "a.nc")[0] == 0
    assert command("evaluate", "d.nc", "--out", "b.nc")[0] == 0
    first, *again = (faultyris.load_result(f"{name}.nc").evaluation for name in "dab")
    assert_allclose(
        [[e.regional_lb, *e.sinr] for e in again], [[first.regional_lb, *first.sinr]] * 2
    )


def test_a_design_made_elsewhere_passes_the_same_feasibility_check(command):
    design = small_result("regional").design
    scipy.io.savemat("mine.mat", {"v": design.surface.reshape(4, 6), "W": 2 * design.beamformers})
    status, out, _ = command("evaluate", "mine.mat", *SMALL_FLAGS)
    assert status == 0 and "exceeds the budget" in out


def test_the_worked_example_runs_from_the_command(command):
    example = ROOT / "config/examples/own_scheme.py"
    status, out, _ = command("design", *SMALL_FLAGS, "--scheme", example, "--out", "d.nc")
    assert status == 0 and "all met" in out and "10.00, 10.00 dB" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "design --set faults.cuont=1 --out d.nc",
            "--set faults.cuont=1: faults.cuont: unknown key",
        ),
        ("design --set faults.count --out d.nc", "expected KEY=VALUE"),
        ("design --scheme regoinal --out d.nc", "did you mean 'regional'"),
        ("design --scheme own.py:missing --out d.nc", "own.py: has no function 'missing'"),
        (
            "design --scheme own.py --out d.nc",
            "ZeroDivisionError: division by zero (at own.py, line 2",
        ),
        ("design missing.yaml --out d.nc", "missing.yaml: no such file"),
        ("design --trial -1 --out d.nc", "trial: must be a whole number from 0"),
        ("design --out d.nc --phases p.txt", "must name a file ending in .csv or .mat"),
        ("design --out own.py/d.nc", "is not a folder"),
        ("design --set faults.file=map.csv --out d.nc --phases map.csv", "is one of the inputs"),
        ("evaluate", "required: design"),
        ("evaluate own.py", "own.py: unknown kind of file"),
        ("figures mcrb_vs_fault", "did you mean 'mcrb_vs_faults'"),
        ("figures --set trials=0", "trials: must be greater than or equal to 1"),
        ("figures --cores 0", "must be a whole number from 1 up"),
        ("init own.py", "own.py: is a file"),
    ],
)
def test_bad_input_exits_with_2_and_one_line_and_writes_nothing(arguments, message, command):
    Path("own.py").write_text("def design(task):\n    return 1 / 0\n")
    Path("map.csv").write_text("row,column\n")
    status, _, errors = command(*arguments.split())
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors
    assert sorted(path.name for path in Path().iterdir()) == ["map.csv", "own.py"]


def test_an_infeasible_scenario_exits_with_3_and_says_what_limits_it(command):
    status, _, errors = command(
        "design", *SMALL_FLAGS, "--set=users.sinr_threshold_db=90", "--out=d.nc"
    )
    assert status == 3 and "power limits this scenario" in errors
    assert not Path("d.nc").exists()


def test_init_never_overwrites(command):
    assert command("init", "study")[0] == 0
    Path("study/config.yaml").write_text("trials: 1")
    status, _, errors = command("init", "study")
    assert status == 2 and "exists already" in errors
    assert Path("study/config.yaml").read_text() == "trials: 1"


def test_long_work_shows_a_bar_with_the_time_left(command, monkeypatch):
    monkeypatch.setattr("faultyris.cli.progress._QUIET_SECONDS", 0)
    errors = command("design", *SMALL_FLAGS, "--out", "d.nc")[2]
    assert "Algorithm 3" in errors and " left\n" in errors
    assert "\r" not in errors  # this is no terminal


def test_the_command_prints_just_the_librarys_warnings(command):
    np.savez("mine.npz", v=small_result("naive").design.surface, W=np.ones((8, 2)), spare=[1, 2])
    out = command("evaluate", "mine.npz", *SMALL_FLAGS)[1]
    printed = [line[9:] for line in out.splitlines() if line.startswith("Warning: ")]
    assert printed == faultyris.evaluate(small(), "mine.npz").warnings
    assert "spare" in printed[0] and "exceeds the budget" in printed[1]


def test_an_export_comes_with_its_conventions_and_scores_when_handed_back(command):
    flags = [*SMALL_FLAGS, "--set=ris.bits=2"]
    out = command("design", *flags, "--scheme=regional", "--out=d.nc", "--phases=p.csv")[1]
    expected = ("on the 4 states", "Load state", "exp(+j omega t)", "the front", "random channel")
    assert all(words in out for words in expected)
    status, out, _ = command("evaluate", "p.csv", *flags, "--out=e.nc")
    assert status == 0 and "all met" in out and "has no transmit signal" in out
    assert "random channel" not in out
    first, again = (faultyris.load_result(name).design.surface for name in ("d.nc", "e.nc"))
    assert_allclose(again, first, atol=1e-12)


def test_a_table_of_states_is_not_overwritten(command):
    Path("s.csv").write_text("state,amplitude,phase_deg\n0,1,0\n1,1,180\n")
    errors = command("design", "--set=ris.states_file=s.csv", "--out=d.nc", "--phases=s.csv")[2]
    assert "is one of the inputs" in errors


def test_design_needs_no_file_and_set_takes_a_key_with_or_without_its_prefix(command):
    flags = ["design", *SMALL_FLAGS, "--scheme=naive"]
    status, out, _ = command(*flags, "--set=scenario.faults.count=3")
    assert status == 0 and "3 of 24 elements" in out and "Nothing was saved" in out
    assert command(*flags, "--set=faults.count=3")[1] == out
    assert not list(Path().iterdir())


def test_the_example_with_its_own_phases_has_no_mismatch_without_faults(command):
    flags = [*SMALL_FLAGS, "--set=faults.count=0", "--out=d.nc"]
    out = command("design", *flags, "--scheme", ROOT / "config/examples/own_phases.py")[1]
    assert out.startswith("your scheme own_phases.py: ") and "assumed_surface" not in out
    result = faultyris.load_result("d.nc")
    assert result.evaluation.mcrb == pytest.approx(result.evaluation.fault_aware_crb, rel=1e-6)
    assert not result.evaluation.violations and repr(result) in out


def test_the_help_of_figures_lists_every_figure_and_preset(command):
    first_words = {line.split()[0] for line in command("figures", "--help")[1].splitlines() if line}
    figures = {name.removesuffix("_detail") for name in Catalogue(load_study()).figures}
    assert {*figures, *PRESETS} <= first_words


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_its_help(name, command):
    status, out, _ = command(name, "--help")
    assert status == 0 and out.startswith(f"usage: faultyris {name}")


def test_the_list_of_commands_waits_for_no_library():
    code = (
        "import atexit, sys; from faultyris.cli import main\n"
        "atexit.register(lambda: print({'numpy', 'pydantic'} & set(sys.modules)))\n"
        "main(['--help'])"
    )
    assert run(sys.executable, "-c", code).stdout.endswith("set()\n")
