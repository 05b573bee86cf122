"""The exported table, loaded into a model made of path lengths alone."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.readers.design_file import read_design_file
from faultyris.readers.log_file import read_log
from faultyris.store.export import export_phases
from faultyris.store.tables import write_csv
from tests.support import arbitrary_design, small, small_result

WAVELENGTH = 299_792_458 / 28e9
CENTRE, ARRAY, TARGET = np.array([[0, 40, 5], [15, 0, 10], [20, 55, 15]], dtype=float)
AIMED = {"target.position_m": TARGET.tolist()}
UP = np.array([0.0, 0.0, 1.0])


def table_of(result, folder):
    result.export_phases(folder / "table.csv")
    return list(csv.DictReader((folder / "table.csv").read_text().splitlines()))


def places(table, viewer=ARRAY):
    """Of the elements, for someone on `viewer`'s side who reads the surface as a page."""
    gaze = np.array([np.sign(CENTRE[0] - viewer[0]), 0, 0])
    rows, columns = (np.array([int(line[n]) for line in table]) for n in ("row", "column"))
    steps = np.outer(columns - columns.mean(), np.cross(gaze, UP)) - np.outer(
        rows - rows.mean(), UP
    )
    return CENTRE + steps * WAVELENGTH / 2


def travel(starts, ends, time_sign=+1):
    """A wave exp(time_sign · jω(t − d/c)) at t = 0, as (end, start)."""
    lengths = np.linalg.norm(np.atleast_2d(ends)[:, None] - np.atleast_2d(starts), axis=-1)
    return np.exp(-time_sign * 2j * np.pi * lengths / WAVELENGTH)


def coefficients(table, column="reflection_phase_deg"):
    return np.array(
        [float(line["amplitude"]) * np.exp(1j * np.radians(float(line[column]))) for line in table]
    )


def focus(elements, reflection, time_sign=+1):
    """The field at the target, over that of a surface whose elements all add in phase."""
    incoming = travel(ARRAY, elements, time_sign)[:, 0]
    return abs(travel(elements, TARGET, time_sign)[0] @ (reflection * incoming)) / len(elements)


@cache
def sensing_design(**changes):
    changes = {f"ris.{key}": value for key, value in changes.items()}
    return faultyris.design(small(AIMED | {"users.count": 0, "ris.rows": 6} | changes), "naive")


@pytest.mark.parametrize(
    ("column", "time_sign", "viewer", "steers"),
    [
        ("reflection_phase_deg", +1, ARRAY, True),
        ("phase_deg", +1, ARRAY, False),
        ("reflection_phase_deg", -1, ARRAY, False),
        ("phase_deg", -1, ARRAY, True),
        ("reflection_phase_deg", +1, 2 * CENTRE - ARRAY, False),
    ],
)
def test_the_table_steers_only_by_the_stated_conventions(
    column, time_sign, viewer, steers, tmp_path
):
    table = table_of(sensing_design(), tmp_path)
    found = focus(places(table, viewer), coefficients(table, column), time_sign)
    assert found > 0.6 if steers else found < 0.3


def test_rows_count_from_the_top(tmp_path):
    table = table_of(sensing_design(), tmp_path)
    upside_down = places(table) * [1, 1, -1] + 2 * CENTRE * UP
    assert focus(upside_down, coefficients(table)) < 0.3


def test_users_in_a_room_of_path_lengths_get_the_promised_sinr(tmp_path):
    """The nulls are tens of dB deep, so any wrong sign, side or order would show."""
    grid = [{"row": r, "column": c} for r in range(1, 5) for c in range(1, 7)]
    antennas = ARRAY + np.outer(np.arange(8), [WAVELENGTH / 2, 0, 0])
    walls = np.random.default_rng(0).uniform([2, 0, 0], [30, 60, 10], (12, 3))
    users = np.array([[12, 36, 1], [18, 45, 1]])

    def links(elements):
        bounced = travel(walls, elements) @ travel(antennas, walls)
        return 7e-4 * (travel(antennas, elements) + 0.1 * bounced), 1e-3 * travel(elements, users)

    np.savez(tmp_path / "room.npz", **dict(zip("Hh", links(places(grid)), strict=True)))
    room = {"channel.file": str(tmp_path / "room.npz"), "channel.convention": "physical"}
    result = faultyris.design(small(AIMED | room), "fault-aware")
    table = table_of(result, tmp_path)
    inward, outward = links(places(table))
    heard = outward * coefficients(table) @ inward
    signals = abs(heard @ result.design.beamformers) ** 2
    sensing = (heard @ result.design.sensing_covariance @ heard.conj().T).diagonal().real
    sinr = signals.diagonal() / (signals.sum(axis=1) - signals.diagonal() + sensing + 1e-14)
    assert_allclose(sinr, result.evaluation.sinr, rtol=1e-4)
    assert sinr.min() > 9.97
    assert focus(places(table), coefficients(table)) > 0.5


def test_the_state_column_steers_through_the_hardwares_own_table(tmp_path):
    hardware = {"00": (0.9, 10), "01": (0.7, 95), "10": (0.8, 200), "11": (1, 285)}
    lines = [f"{name},{amplitude},{phase}" for name, (amplitude, phase) in hardware.items()]
    (tmp_path / "states.csv").write_text("\n".join(["state,amplitude,phase_deg", *lines]))
    result = sensing_design(states_file=str(tmp_path / "states.csv"))
    table = table_of(result, tmp_path)
    working = [line for line in table if line["faulty"] == "0"]
    assert {line["state"] for line in table if line not in working} == {""}
    set_to = np.array([hardware[line["state"]] for line in working])
    assert set_to[:, 1].tolist() == [float(line["reflection_phase_deg"]) for line in working]
    elements = places(table)[[line in working for line in table]]
    assert focus(elements, set_to[:, 0] * np.exp(1j * np.radians(set_to[:, 1]))) > 0.5

    result.export_phases(tmp_path / "d.mat")
    cells = scipy.io.loadmat(tmp_path / "d.mat")["state"]
    assert ["".join(cell) for cell in cells.ravel()] == [line["state"] for line in table]


def test_the_mat_file_holds_the_tables_columns_as_grids(tmp_path):
    result = sensing_design(bits=2)
    table = table_of(result, tmp_path)
    result.export_phases(tmp_path / "d.mat")
    grids = scipy.io.loadmat(tmp_path / "d.mat")
    names = ["amplitude", "phase_deg", "faulty", "reflection_phase_deg", "state"]
    assert list(table[0]) == ["row", "column", *names]
    for name in names:
        assert_allclose(grids[name], np.reshape([float(x[name] or "nan") for x in table], (6, 6)))
    working = grids["faulty"] == 0
    assert_array_equal(grids["reflection_phase_deg"][working], 90 * grids["state"][working])


def test_an_element_between_states_is_not_rounded_onto_one(tmp_path):
    on_states = sensing_design(bits=2)
    made, at = on_states.design, np.flatnonzero(on_states.system.working)[0]
    surface = made.surface * np.exp(0.1j * (np.arange(36) == at))
    result = faultyris.evaluate(
        on_states.scenario, surface, None, made.sensing_covariance, made.assumed_surface
    )
    empty = [line["state"] == "" for line in table_of(result, tmp_path)]
    assert empty[at] and sum(empty) == 5
    assert "not all on the 4 states" in repr(result)


def test_a_continuous_surface_has_no_state_column(tmp_path):
    assert list(table_of(small_result("naive"), tmp_path)[0])[-1] == "reflection_phase_deg"


def test_only_an_export_for_a_random_channel_says_so(tmp_path, caplog, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawn = small_result("naive")
    drawn.export_phases("drawn.csv")
    assert "random channel" in caplog.text and "random places" in caplog.text
    caplog.clear()
    np.savez("c.npz", H=drawn.system.bs_ris_channel, h=drawn.system.ris_user_channel)
    Path("map.csv").write_text("row,column,amplitude,phase_deg\n1,2,0.5,40\n")
    measured = small({"channel.file": "c.npz", "faults.file": "map.csv"})
    faultyris.design(measured, "naive").export_phases("measured.csv")
    assert "random" not in caplog.text
    Path("map.csv").write_text("row,column\n1,2\n")
    faultyris.design(measured, "naive").export_phases("places.csv")
    assert "phases of its faults are drawn at random" in caplog.text


def test_a_label_that_a_spreadsheet_would_run_stays_text_and_reads_back(tmp_path):
    labels = {"=1+1": 0, "-5V": 90, "'@a": 180, "-5": 270}
    lines = [
        {"state": label, "amplitude": 1, "phase_deg": phase} for label, phase in labels.items()
    ]
    write_csv(tmp_path / "states.csv", lines)
    result = sensing_design(states_file=str(tmp_path / "states.csv"))
    assert result.system.state_labels.tolist() == list(labels)
    working = [line for line in table_of(result, tmp_path) if line["faulty"] == "0"]
    assert {line["state"] for line in working} == {"'=1+1", "'-5V", "''@a", "-5"}
    header = ",".join(f"e{n}" for n in range(len(working)))
    states = ",".join(line["state"] for line in working)
    (tmp_path / "log.csv").write_text(f"{header},p_dbm\n{states},-50\n")
    log = read_log(tmp_path / "log.csv", result.scenario)
    assert_allclose(log.patterns[0], coefficients(working), atol=1e-9)


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
@pytest.mark.parametrize("patterns", [2, 4, 8])  # as many as users, rows and antennas
def test_an_exported_sequence_reads_back_as_a_design_and_a_fault_map(suffix, patterns, tmp_path):
    scenario = small({"sensing.patterns": patterns, "channel.element_order": "columns"})
    system, path = faultyris.draw_system(scenario), tmp_path / f"design{suffix}"
    design = faultyris.Design.sequence([arbitrary_design(system, n) for n in range(patterns)])
    export_phases(path, scenario, system, design)
    file = read_design_file(path, scenario)
    assert file.warnings == [] and len(file.arguments) == (1 if suffix == ".csv" else 5)
    for name, values in file.arguments.items():
        assert_allclose(values, getattr(design, name), atol=1e-9)
    assert_array_equal(faultyris.draw_system(small({"faults.file": path}), 1).faulty, system.faulty)
    with pytest.raises(faultyris.InputError, match="sensing.patterns"):
        read_design_file(path, small())


def test_on_a_calibration_every_element_has_one_of_its_own_states_in_each_pattern(tmp_path):
    scenario, random = small({"ris.bits": 2, "sensing.patterns": 3}), np.random.default_rng(0)
    drawn = faultyris.draw_system(scenario)
    own = np.exp(2j * np.pi * random.random((24, 4))) * drawn.working[:, None]
    system = replace(drawn, element_states=own)
    chosen = random.integers(4, size=(3, 24)) * drawn.working
    design = replace(arbitrary_design(system), surface=own[np.arange(24), chosen])
    export_phases(tmp_path / "table.csv", scenario, system, design)
    table = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert list(table[0])[:3] == ["pattern", "row", "column"]
    assert [line["pattern"] for line in table] == [p for p in "123" for _ in range(24)]
    assert [int(line["state"]) for line in table] == chosen.ravel().tolist()
