import csv
import sys

import openpyxl
import pytest
from numpy.testing import assert_allclose

import faultyris
from faultyris.readers.scenario_file import file_warnings, named_files
from tests.support import small

# Reflections of 1 at 0°, 0.1 at 90° and 0.01 at −90°. v is their conjugate.
EXPECTED = [1, -0.1j, 0.01j]
GOOD = {
    "linear": "state,amplitude,phase_deg\n00,1,0\n01,0.1,90\n1x,0.01,-90\n",
    "decibels": "state,amplitude_db,phase_deg\n00,0,0\n01,-20,90\n1x,-40,270\n",
    "loss": "state,loss_db,reflection_phase_deg\n00,0,360\n01,20,90\n1x,40,-90\n",
    "radians": "phase_rad,state,amplitude\n0,00,1\n1.57079633,01,.1\n-1.57079633,1x,1e-2\n",
    "a European spreadsheet": (
        "\ufeffCell 3 at 28 GHz\r\n\r\nState;Magnitude (linear);Phase (°);Note\r\n"
        "00;1,0;0;off\r\n01;0,1;90,0\r\n# 10;0,5;180\r\n1x;0,01;−90;\r\n"
    ),
    "bias": "Voltage (V),Amplitude,Phase (deg)\n00,1,0\n01,0.1,90\n1x,0.01,-90\n",
    "state and bias": "Bias,State,|S11|,S11 (deg)\n0,00,1,0\n2,01,0.1,90\n4,1x,0.01,-90\n",
    "two parts": "state,real,imag\n00,1,0\n01,0,0.1\n1x,0,-0.01\n",
    "two parts, Q first": "state,Q,I\n-,-,-\n00,0,1\n01,0.1,0\n1x,-0.01,0\n",
    "a field solver": (
        '"Bias [V]","Freq [GHz]","dB(S(1,1)) []","ang_deg(S(1,1)) [deg]"\n'
        "00,28,0,0\n01,28,-20,90\n1x,28,-40,-90\n"
    ),
    "a solver's two parts": (
        "Vbias [V]\tim(S(Floquet:1,Floquet:1)) []\tre(S(Floquet:1,Floquet:1)) []\n"
        "00\t0\t1\n01\t0.1\t0\n1x\t-0.01\t0\n"
    ),
    "a row of units": "state,amplitude,phase,note\nV,dB,deg,text\n00,0,0\n01,-20,90\n1x,-40,-90\n",
    "units twice": "state,amplitude,phase_deg\n,1,°\n00,1,0\n01,0.1,90\n1x,0.01,-90\n",
    "a swept variable": (
        '"C [F]","Theta [deg]","Freq [GHz]","dB(S(1,1)) []","ang_deg(S(1,1)) [deg]"\n'
        "00,0,28,0,0\n01,0,28,-20,90\n1x,0,28,-40,-90\n"
    ),
    "a sweep that misses the carrier, and wraps": (
        "state,f (MHz),amplitude,phase_deg\n00,27000,1,350\n01,27000,0.09,80\n1x,27000,0.01,-90\n"
        "00,31000,1,30\n01,31000,0.13,120\n1x,31000,0.01,-90\n00,40000,1.2,0\n"
    ),
    "columns for each variation": "Freq [GHz]\t"
    + "\t".join(
        f"{part}(S(1,1)) [] - Bias='{state}' w='2mm'"
        for part in ("re", "im")
        for state in ("00", "01", "1x")
    )
    + "\n27\t0\t0\t0\t1\t1\t1\n28\t1\t0\t0\t0\t0.1\t-0.01\n",
    "an analyser": (
        "!CSV A.01\nBEGIN CH1_DATA\nstate,S11(DB),S11(DEG)\n00,0,0\n01,-20,90\n1x,-40,-90\nEND\n"
    ),
    "ids": "id,state,real,imag\n#1,00,1,0\n2,01,0,0.1\n#3,1x,0,-0.01\n",
    "numpy.savetxt": "# state amplitude phase_deg\n00 1 0\n01 0.1 90\n1x 0.01 -90\n",
}
HEADER = "state,amplitude,phase_deg\n0,1,0\n"


def system_with(path):
    return faultyris.draw_system(small({"ris.states_file": str(path)}))


@pytest.mark.parametrize("form", GOOD)
def test_every_form_of_the_table_gives_the_same_states(form, tmp_path):
    (tmp_path / "states.csv").write_bytes(GOOD[form].encode())
    system = system_with(tmp_path / "states.csv")
    assert_allclose(system.states, EXPECTED, atol=1e-8)
    assert list(system.state_labels) == ["00", "01", "1x"]


def test_a_workbook_is_found_beside_the_scenario_that_names_it(tmp_path):
    book = openpyxl.Workbook()
    for row in [("state", "Amplitude [dB]", "phase_deg"), (0, 0, 0), (1, -20, 90), (2, -40, -90)]:
        book.active.append(row)
    book.save(tmp_path / "states.xlsx")
    (tmp_path / "scenario.yaml").write_text("ris:\n  states_file: states.xlsx\n")
    system = faultyris.draw_system(faultyris.load_scenario(tmp_path / "scenario.yaml"))
    assert_allclose(system.states, EXPECTED, atol=1e-12)
    assert list(system.state_labels) == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no header"),
        ("0,1,0\n1,1,180\n", "line 1: has numbers before any header"),
        ("state,amplitude,phase\n0,1,0\n1,1,3.14\n", "line 1: the column 'phase' has no unit"),
        ("state,phase_deg\n0,0\n1,180\n", "has no columns for the amplitude"),
        ("state,amplitude,loss_db,phase_deg\n0,1,0,0\n", "has 2 columns for the amplitude"),
        ("state,amplitude,phase_deg,freq_ghz\n0,1,0,26\n", "line 2: .*carrier_ghz is 28"),
        ("state,real,imag,freq_ghz\n0,1,0,27\n0,1,0,27.9\n", "state 0 is given at 27 to 27.9 GHz"),
        ("a,b,real,imag\n1,1,1,0\n2,2,0,1\n", "unknown column 'a'"),
        ("Freq,real,imag\n27,1,0\n28,0,1\n", "'Freq' has no unit"),
        ("knob,level,turn\n0,1,0\n", "line 1: unknown column 'knob'"),
        ("amplitude,phase_deg\n1,0\n", "line 1: has no columns for the state"),
        ("state,dB(S21),phase_deg\n0,0,0\n", "unknown column 'dB.S21.'"),
        ("state,amplitude,phase_deg\nV,-,rad\n0,1,0\n", "unknown column 'phase_deg .rad.'"),
        ("state,amplitude,phase_deg\nV,%,deg\n0,1,0\n", "unknown column 'amplitude .%.'"),
        ("state,real,q\n0,1,0\n", "'real' lacks its other part"),
        ("state,real,imag,amplitude\n0,1,0,1\n", "has 2 columns for the amplitude"),
        ("state,real,imag\n0,0.9,0.9\n", "line 2: .* an amplitude of 1.273"),
        (HEADER + "1,-1.5,180\n", "line 3: amplitude is '-1.5'.* amplitude_db"),
        ("state,amplitude_db,phase_deg\n0,0,0\n1,1.5,180\n", "line 3: .* loss_db"),
        ("state,amplitude,phase_rad\n0,1,0\n1,1,180\n", "line 3: .* under phase_deg"),
        (HEADER + "1,1\n", "line 3: phase_deg is ''"),
        (HEADER + "1,0,8,180\n", "line 3: has a cell with no heading"),
        (HEADER + "0,1,180\n", "line 3: state 0 is repeated"),
        (HEADER + "1,0,90\nTotal,1,90\n", "line 4: 'Total' sums up the table"),
        (HEADER + ",1,180\n", "line 3: the state has no name"),
        (HEADER + "1,1,360\n", "at least two states that differ"),
        ("state,amplitude,phase_deg\n", "no header with rows of states under it"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_and_cause(text, message, tmp_path):
    (tmp_path / "states.csv").write_text(text)
    with pytest.raises(faultyris.InputError, match=f"states.csv.*{message}"):
        small({"ris.states_file": str(tmp_path / "states.csv")})


def test_the_export_names_each_state_by_its_voltage(tmp_path):
    reflections = {"0": 10, "2.5": 95, "5": 190, "10": 280}
    lines = [f"{volts},0.9,{phase}" for volts, phase in reflections.items()]
    (tmp_path / "s.csv").write_text("\n".join(["Voltage (V),Amplitude,Phase (deg)", *lines]))
    result = faultyris.design(small({"ris.states_file": str(tmp_path / "s.csv")}), "naive")
    result.export_phases(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open() as file:
        working = [row for row in csv.DictReader(file) if row["faulty"] == "0"]
    assert len(working) == 20
    assert all(reflections[row["state"]] == float(row["reflection_phase_deg"]) for row in working)


def test_a_coarse_sweep_is_warned_of(tmp_path):
    rows = "a,27,1,0\na,29,1,100\nb,28,1,180\n"
    (tmp_path / "s.csv").write_text("state,frequency_ghz,amplitude,phase_deg\n" + rows)
    [warning] = file_warnings(small({"ris.states_file": tmp_path / "s.csv"}))
    assert "state a turns by 100° from 27 to 29 GHz" in warning


TOUCHSTONE = {
    "state1.s1p": "! cell\n# GHz S DB R 50\n27 0 -10\n29 0 10\n",
    "state10.S1P": "# Hz S RI R 50\n28e9 0 -0.01\n",
    "state2.s2p": "# MHz S MA R 50\n28000 0.1 90 0.5 0 0.5 0 0.7 0\n",
}


def touchstone_folder(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return small({"ris.states_file": folder})


def test_each_touchstone_file_in_a_folder_is_a_state(tmp_path):
    pytest.importorskip("skrf")
    scenario = touchstone_folder(tmp_path, TOUCHSTONE | {"notes.txt": "", "._state1.s1p": ""})
    system = faultyris.draw_system(scenario)
    assert_allclose(system.states, EXPECTED, atol=1e-12)
    assert list(system.state_labels) == ["state1", "state2", "state10"]
    assert {path.name for path in named_files(scenario)} == set(TOUCHSTONE)
    assert "S11 is taken" in file_warnings(scenario)[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# GHz S DB R 50\n24 0 0\n27.9 0 0\n", "given at 24 to 27.9 GHz"),
        ("# GHz S DB R 50\n28 3 0\n", "cannot amplify"),
        ("28 -1 0\n", "no line that gives its units"),
        ("# GHz S DB R 50\n28 one 0\n", "cannot be read as a Touchstone file"),
    ],
)
def test_a_bad_touchstone_file_is_refused_by_name(text, cause, tmp_path):
    pytest.importorskip("skrf")
    with pytest.raises(faultyris.InputError, match=f"bad.s1p: .*{cause}"):
        touchstone_folder(tmp_path, TOUCHSTONE | {"bad.s1p": text})


def test_without_scikit_rf_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(faultyris.InputError, match="pip install scikit-rf"):
        touchstone_folder(tmp_path, TOUCHSTONE)
