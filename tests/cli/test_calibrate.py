from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import faultyris
from examples.simulated_bench import SimulatedBench
from faultyris.cli import main

SURFACE = """
ris: {rows: 6, columns: 8, bits: 1, position_m: [0, 0, 0]}
channel: {carrier_ghz: 5.8, calibration: log-calibration.nc}
bs: {antennas: 3}
users: {count: 1}
target: {position_m: [9, 0, 0]}
"""
HORNS = [[3, 0, 0.5], [3, -0.45, -0.25], [3, 0.45, -0.25]]
POSITIONS = [str(word) for horn in HORNS for word in ("--position", *horn)]


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("surface.yaml").write_text(SURFACE)
    uncalibrated = {"channel.calibration": None, "faults.count": 0}
    return SimulatedBench(faultyris.load_scenario("surface.yaml", uncalibrated))


def write_log(bench, by_columns=False):
    assert main(["patterns", "surface.yaml"]) == 0
    states = pd.read_csv("patterns.csv").to_numpy()
    receivers = {f"pos{n}": bench.read_horn(states, horn) for n, horn in enumerate(HORNS, start=1)}
    receivers["user1"] = bench.read_users(states)[:, 0]
    receivers["pos2"][9] = 1  # the instrument's reading when it has none
    listed = states.reshape(-1, 6, 8).mT.reshape(states.shape) if by_columns else states
    columns = {f"e{n}": column for n, column in enumerate(listed.T, start=1)}
    for name, readings in receivers.items():
        for antenna, link in enumerate(readings.T, start=1):
            columns[f"{name}_ant{antenna}_real"] = link.real
            columns[f"{name}_ant{antenna}_imag"] = link.imag
    pd.DataFrame(columns).to_csv("log.csv", index=False)


@pytest.mark.parametrize("by_columns", [False, True])
def test_a_log_becomes_the_file_that_a_design_reads(bench, capsys, by_columns):
    write_log(bench, by_columns)
    command = ["calibrate", "log.csv", "surface.yaml", *POSITIONS, *["--by-columns"] * by_columns]
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert "38 sound, 8 dead or stuck, 2 not at its place" in printed
    assert "the other readings predict: line 11." in printed
    assert Path("log-calibration.png").stat().st_size
    system = faultyris.draw_system("surface.yaml")
    assert (system.faulty == ~np.isin(bench.true_fault, ["none", "crossed"])).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["surface.yaml"], "log.csv: has readings at 3 positions of the horn; give --position"),
        (["--set", "ris.bits=1", *POSITIONS], "log.csv: has patterns of 48 elements"),
        (["surface.yaml", *POSITIONS, "--by-columns"], "log.csv: the positions do not fit"),
    ],
)
def test_a_wrong_command_names_the_log_and_the_cause(bench, capsys, arguments, message):
    write_log(bench)
    assert main(["calibrate", "log.csv", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not Path("log-calibration.nc").exists()


def test_every_step_that_reads_a_states_file_prints_its_warnings(bench, capsys):
    rows = "0,5,1,-50\n0,6.6,1,50\n1,5.8,1,180\n"
    Path("states.csv").write_text("state,frequency_ghz,amplitude,phase_deg\n" + rows)
    write_log(bench)
    scenario = ["surface.yaml", "--set=ris.bits=null", "--set=ris.states_file=states.csv"]
    for command in (["patterns"], ["diagnose", "log.csv"], ["calibrate", *POSITIONS, "log.csv"]):
        assert main([*command, *scenario]) == 0
        assert "state 0 turns by 100°" in capsys.readouterr().out
