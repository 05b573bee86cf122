import numpy as np
import pytest

import faultyris
from faultyris.cli import main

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
