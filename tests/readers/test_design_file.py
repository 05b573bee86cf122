import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose

import faultyris
from faultyris.readers.design_file import read_design_file, stored_scenario
from faultyris.readers.scenario_file import file_warnings
from tests.readers.writers import STRUCTURED, cell
from tests.support import arbitrary_design, small, small_result

SYSTEM = faultyris.draw_system(small())
DESIGN = arbitrary_design(SYSTEM)
V, W, RS = DESIGN.surface, DESIGN.beamformers, DESIGN.sensing_covariance
THETA = np.diag(V).conj().T
CLEAN = {"v": V, "W": W, "Rs": RS}


def read(folder, changes, keys=None, version="v7"):
    variables = {name: value for name, value in (CLEAN | changes).items() if value is not None}
    STRUCTURED[version](folder / "d.mat", variables)
    return read_design_file(folder / "d.mat", small(keys))


@pytest.mark.parametrize("version", STRUCTURED)
@pytest.mark.parametrize(
    "changes",
    [
        {"v": V.reshape(4, 6), "fault_aware": np.empty((0, 1)), "v_assumed": np.empty((0, 0))},
        {"v": None, "Theta": THETA},
        {"v": None, "Phi": scipy.sparse.csc_array(THETA)},
        {"v": None, "Theta": V.conj()},
        {"theta": THETA},
        {"W": cell(*W.T[:, :, None])},
        dict.fromkeys(CLEAN) | {"best": CLEAN},
        {"H": SYSTEM.bs_ris_channel, "h": SYSTEM.ris_user_channel},
    ],
    ids=lambda changes: " ".join(changes),
)
def test_designs_as_people_save_them(changes, version, tmp_path):
    found = read(tmp_path, changes, version=version)
    assert list(found.arguments) == ["surface", "beamformers", "sensing_covariance"]
    for value, expected in zip(found.arguments.values(), CLEAN.values(), strict=True):
        assert_allclose(value, expected)
    assert found.warnings == []


def test_theta_follows_the_order_of_the_elements(tmp_path):
    theta = np.diag(V.reshape(4, 6).ravel(order="F")).conj()
    found = read(tmp_path, {"v": None, "Theta": theta}, {"channel.element_order": "columns"})
    assert_allclose(found.arguments["surface"], V)


def test_signs_are_a_surface_whatever_stands_at_the_faults(tmp_path):
    signs = np.where(SYSTEM.faulty, 0.0, np.sign(V.real))
    assert_allclose(read(tmp_path, {"v": signs}).arguments["surface"], signs)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"v": np.angle(V)}, "v: is real.* angles in radians"),
        ({"v": np.angle(V, deg=True).round() % 360}, "angles in degrees"),
        ({"v": 1j * np.angle(V)}, "v: is imaginary.* radians"),
        ({"v": V.real > 0}, "bits"),
        ({"v": np.arange(24).reshape(4, 6) % 4}, "bits"),
        ({"v_assumed": np.angle(V)}, "v_assumed: is real"),
        ({"v": None, "Theta": np.diag(np.angle(V))}, "Theta: is real.* radians"),
        ({"v": None, "Theta": np.exp(1j * np.diag(np.angle(V)))}, "Theta: is not diagonal"),
        ({"v": None, "theta": np.angle(V)}, "has no variable 'v'.*holds .*theta.* radians"),
        ({"v": THETA}, "v: is 24 × 24.*name it Theta"),
        ({"Theta": np.diag(V)}, r"Theta: is not diag\(v\)ᴴ"),
        ({"W": W.T}, "W: is 2 × 8; it must be 8 × 2"),
        ({"W": np.empty((0, 0))}, r"has no variable 'W'.*W \(empty\)"),
        ({"fault_aware": np.array([0, 1])}, "must be a single 0 or 1"),
        ({"fault_aware": "false"}, "must hold numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_a_design_is_refused_with_its_cause(changes, message, tmp_path):
    with pytest.raises(faultyris.InputError, match=f"d.mat: .*{message}"):
        read(tmp_path, changes)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Rs": None, "R0": RS}, "R0: is not used.*name it Rs"),
        ({"V": RS[:3]}, r"not used: V \(3 × 8\)"),
        ({"H": 2 * SYSTEM.bs_ris_channel}, r"own channels \(H\).*channel.file="),
        ({"ch": {"G": SYSTEM.bs_ris_channel.T}}, r"own channels \(ch.G\).*channel.file="),
        ({"faulty": ~SYSTEM.faulty.reshape(4, 6)}, "other elements as faulty.*faults.file="),
    ],
)
def test_what_is_not_used_is_named(changes, warning, tmp_path):
    [found] = read(tmp_path, changes).warnings
    assert re.search(warning, found)


def test_one_workspace_can_give_design_channels_and_faults_without_a_warning(tmp_path):
    path, mask = tmp_path / "all.mat", SYSTEM.faulty.reshape(4, 6)
    channels = {"H": 2 * SYSTEM.bs_ris_channel, "h": 2 * SYSTEM.ris_user_channel}
    scipy.io.savemat(path, CLEAN | channels | {"broken": mask})
    scenario = small({"channel.file": path, "faults.file": path})
    assert read_design_file(path, scenario).warnings + file_warnings(scenario) == []


@pytest.mark.parametrize("name", ["d.csv", "d.mat", "d.nc"])
def test_our_own_files_read_back(name, tmp_path):
    result = small_result("naive")
    (result.save if name == "d.nc" else result.export_phases)(tmp_path / name)
    found = read_design_file(tmp_path / name, small())
    assert_allclose(found.arguments["surface"], result.design.surface, atol=1e-9)
    assert ("beamformers" in found.arguments, found.warnings) == (name != "d.csv", [])
    assert bool(stored_scenario(tmp_path / name)[0].values) == (name == "d.nc")
    assert read_design_file(tmp_path / name, small(), trial=1).warnings


def table(header, phases):
    lines = [f"{i // 6 + 1},{i % 6 + 1},{cells}" for i, cells in enumerate(phases)]
    return "\n".join([f"row,column,{header}", *lines])


def test_a_reflections_phase_is_minus_that_of_v(tmp_path):
    (tmp_path / "d.csv").write_text(table("reflection_phase_deg", [90] * 24))
    assert_allclose(read_design_file(tmp_path / "d.csv", small()).arguments["surface"], -1j)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("phase_deg", [90] * 12), "has no line for row 3, column"),
        (table("amplitude", [1] * 24), "needs the column phase_deg"),
        (table("phase_deg,reflection_phase_deg", ["90,90"] * 24), "is not minus phase_deg"),
        ("0,90\n", "has no header"),
    ],
    ids=lambda value: value[:20],
)
def test_a_table_that_is_no_whole_design_is_refused(text, message, tmp_path):
    (tmp_path / "d.csv").write_text(text)
    with pytest.raises(faultyris.InputError, match=f"d.csv.*{message}"):
        read_design_file(tmp_path / "d.csv", small())


def test_a_design_of_perfect_is_stored_without_faults_of_any_model(tmp_path):
    faultyris.design(small({"faults.probability": 0.5}), "perfect").save(tmp_path / "d.nc")
    scenario = stored_scenario(tmp_path / "d.nc")[0].nested()
    assert not faultyris.draw_system(scenario).faulty.any()
