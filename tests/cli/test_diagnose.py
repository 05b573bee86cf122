import re
from pathlib import Path

import numpy as np
import pytest

import faultyris
from faultyris.cli import main
from faultyris.model.streams import complex_normal

SURFACE = "ris: {rows: 4, columns: 5, bits: 2}\nbs: {antennas: 3}\nusers: {count: 2}\n"


@pytest.mark.parametrize("by_columns", [False, True])
def test_patterns_become_a_log_and_then_a_fault_map(tmp_path, monkeypatch, capsys, by_columns):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "surface.yaml").write_text(SURFACE + "faults: {file: log-faults.csv}")
    assert main(["patterns", "surface.yaml"]) == 0
    states = np.loadtxt("patterns.csv", delimiter=",", skiprows=1, dtype=int)
    planted = {"faults.file": None, "faults.count": 3}
    truth = faultyris.draw_system(faultyris.load_scenario("surface.yaml", planted))
    rows = faultyris.effective_channels(truth, truth.realise((-1j) ** states)).reshape(
        len(states), -1
    )
    if by_columns:
        states = states.reshape(-1, 4, 5).mT.reshape(states.shape)
    header = ",".join([f"e{n}" for n in range(20)] + [f"rx{n}_dbm" for n in range(6)])
    log = np.hstack([states, 20 * np.log10(np.abs(rows))])
    np.savetxt("log.csv", log, "%g", ",", header=header, comments="")

    assert main(["diagnose", "log.csv", "surface.yaml", *["--by-columns"] * by_columns]) == 0
    assert "17 working, 3 faulty, 0 not observed" in capsys.readouterr().out
    read_back = faultyris.draw_system(faultyris.load_scenario("surface.yaml"))
    assert (read_back.faulty == truth.faulty).all()
    assert (tmp_path / "log-faults.png").stat().st_size

    assert main(["diagnose", "log.csv", "--set", "ris.bits=2"]) == 2
    assert "has patterns of 20 elements" in capsys.readouterr().err
    assert main(["diagnose", "log.csv", "surface.yaml", "--out", "log.csv"]) == 2
    assert "is one of the inputs" in capsys.readouterr().err


def write_log(path, links, snr_db, dropout=None):
    """Powers from a surface of 4 × 5 whose element in row 2, column 3 is dead."""
    random = np.random.default_rng(0)
    states = random.integers(2, size=(160, 20))
    channels = complex_normal(random, 20, links) * (np.arange(20) != 7)[:, None]
    noise = 20**0.5 * 10 ** (-snr_db / 20) * complex_normal(random, 160, links)
    powers = 20 * np.log10(np.abs(3 + (1 - 2 * states) @ channels + noise)) - 70
    powers[dropout or slice(0)] = 0
    header = ",".join([f"e{n}" for n in range(20)] + [f"rx{n}_dbm" for n in range(links)])
    np.savetxt(path, np.hstack([states, powers]), "%g", ",", header=header, comments="")


SIZE = ("--set", "ris.rows=4", "--set", "ris.columns=5")


def test_a_dropout_is_named_by_its_line_and_the_diagnosis_goes_on(command):
    write_log("log.csv", links=6, snr_db=30, dropout=40)
    status, printed, _ = command("diagnose", "log.csv", *SIZE)
    assert status == 0 and "19 working, 1 faulty" in printed
    assert "Left out 1 of 160 readings" in printed and ": line 42." in printed


def test_the_likeliest_fault_is_listed_first(command):
    write_log("log.csv", links=1, snr_db=25)
    printed = command("diagnose", "log.csv", *SIZE)[1]
    listed = re.findall(r"  (row \d, column \d) +(\d+)%", printed)
    shares = [int(share) for _, share in listed]
    assert len(listed) > 1 and shares == sorted(shares, reverse=True)
    assert "row 2, column 3" in [place for place, _ in listed[:3]]


def test_patterns_writes_no_log_too_long_to_read(command):
    status, _, error = command("patterns", *SIZE, "--count", "2000000")
    assert status == 2 and "--count of at most" in error
    assert not Path("patterns.csv").exists()


def test_labels_that_a_spreadsheet_would_run_are_read_back(command):
    Path("states.csv").write_text("state,amplitude,phase_deg\n-5V,1,0\n=on,1,180\n")
    surface = (*SIZE, "--set", "ris.states_file=states.csv")
    assert command("patterns", *surface)[0] == 0
    header, *lines = Path("patterns.csv").read_text().splitlines()
    assert set(lines[0].split(",")) == {"'-5V", "'=on"}
    rows = [f"{line},{-50 - line.count('on')}" for line in lines]
    Path("log.csv").write_text("\n".join([f"{header},rx_dbm", *rows]))
    status, printed, _ = command("diagnose", "log.csv", *surface)
    assert status == 0 and "Read 160 patterns" in printed
