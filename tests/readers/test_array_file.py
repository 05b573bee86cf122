import shutil
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from faultyris import InputError
from faultyris.readers.array_file import ArrayFile
from faultyris.readers.formats import matlab
from tests.readers.writers import PLAIN, STRUCTURED, cell, save_by_matio, save_netcdf
from tests.support import run

A = np.array([[1, 2, 3], [4, 5, 6]]) * (0.5 - 0.25j)
MASK = np.array([[0, 1, 0], [0, 0, 1]])
OCTAVE_FORMATS = ("text", "binary", "float-binary", "hdf5", "float-hdf5", "zip", "v6", "v7")
OCTAVE = """
A = [1 2 3; 4 5 6] * (0.5 - 0.25i); cube = cat(3, A, 2*A); D = diag(A(1,:));
mask = logical([0 1 0; 0 0 1]); small = int8(mask); thin = sparse(A .* mask); steps = 1:2:5;
s.inner.A = A; s.note = "two\\nlines"; list = {A(1,:), A(2,:)}; yes = true;
users(1).h = A(1,:); users(2).h = A(2,:); where = find(mask);
for kind = {%s}
  save(["-" kind{1}], [kind{1} ".mat"]);
end
save -v4 v4.mat A
save -ascii ascii.mat mask
f = @(x) x + A; s.f = f; s.z = 7; nothing = []; holes = sparse(mask);
save workspace.txt
save -binary workspace.bin
save -hdf5 workspace.mat
"""


@pytest.fixture(scope="module")
def from_octave(tmp_path_factory):
    if not shutil.which("octave-cli"):
        pytest.skip("needs Octave")
    folder = tmp_path_factory.mktemp("octave")
    script = OCTAVE % ", ".join(f'"{kind}"' for kind in OCTAVE_FORMATS)
    run("octave-cli", "--norc", "--no-history", "--eval", script, cwd=folder)
    return folder


@pytest.mark.parametrize("kind", OCTAVE_FORMATS)
def test_each_format_that_octave_writes_gives_its_values(kind, from_octave):
    file = ArrayFile(from_octave / f"{kind}.mat")
    expected = {
        **dict.fromkeys(("A", "s.inner.A", "list", "users.h"), A),
        **dict.fromkeys(("mask", "small"), MASK),
        "cube": np.stack([A, 2 * A], axis=-1),
        "D": np.diag(A[0]),
        "thin": A * MASK,
        "steps": [1, 3, 5],
        "where": [3, 6],
        "yes": 1,
    }
    assert file.variables.keys() == expected.keys()
    for name, values in expected.items():
        assert_array_equal(file.load(name).squeeze(), values, err_msg=name)


def test_octaves_oldest_formats_give_their_values(from_octave):
    assert_array_equal(ArrayFile(from_octave / "v4.mat").load("A"), A)
    assert_array_equal(ArrayFile(from_octave / "ascii.mat").load("array"), MASK)


@pytest.mark.parametrize("suffix", ["txt", "bin", "mat"])
def test_an_octave_function_hides_nothing_and_adds_nothing(suffix, from_octave):
    file = ArrayFile(from_octave / f"workspace.{suffix}")
    assert file.load("s.z") == 7
    assert_array_equal(file.load("holes"), MASK)
    assert file.matching(["nothing"]) == []
    assert [name for name in file.variables if name.endswith("A")] == ["A", "s.inner.A"]


@pytest.mark.parametrize("kind", ["text", "binary", "hdf5", "zip", "v7"])
def test_half_a_file_is_refused(kind, from_octave, tmp_path):
    whole = (from_octave / f"{kind}.mat").read_bytes()
    cut = whole.index(b"(1,-0.5)") if kind == "text" else len(whole) // 2
    (tmp_path / "half.mat").write_bytes(whole[:cut])
    with pytest.raises(InputError, match="half.mat: cannot be read"):
        file = ArrayFile(tmp_path / "half.mat")
        [file.load(name) for name in file.variables]


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_objects_and_tables_are_read_as_structs(version, tmp_path):
    variables = {
        "link": pytest.importorskip("matio.utils.matclass").MatlabOpaque({"gain": A}, "Link"),
        "faults": pd.DataFrame({"row": [1.0, 2.0]}),
        "A": A,
    }
    save_by_matio(tmp_path / "w.mat", variables, version=version)
    file = ArrayFile(tmp_path / "w.mat")
    assert_array_equal(file.load("A"), A)
    assert_array_equal(file.load("link.gain"), A)
    assert_array_equal(file.load("faults.row").ravel(), [1, 2])


def test_what_cannot_be_decoded_costs_only_itself(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "w.mat", {"A": A, "odd": {"x": 1}})
    monkeypatch.setattr(pytest.importorskip("matio"), "load_from_mat", lambda *_, **__: 1 / 0)
    file = ArrayFile(tmp_path / "w.mat")
    assert_array_equal(file.load("A"), A)
    assert file.unused() == ["odd"]
    with pytest.raises(InputError, match="odd: cannot be decoded"):
        file.load("odd")


def test_a_struct_of_version_73_keeps_its_plain_fields_if_it_cannot_be_decoded(tmp_path):
    STRUCTURED["v7.3"](tmp_path / "w.mat", {"s": {"A": A, "odd": A}})
    with h5py.File(tmp_path / "w.mat", "r+") as file:
        file["s/odd"].attrs["MATLAB_class"] = np.bytes_("unheard of")
    file = ArrayFile(tmp_path / "w.mat")
    assert_array_equal(file.load("s.A"), A)
    assert file.unused() == ["s.odd"]


@pytest.mark.parametrize("version", STRUCTURED)
def test_a_cell_is_one_array_if_its_entries_have_one_shape(version, tmp_path):
    square = np.empty((2, 3), dtype=object)
    for place in np.ndindex(2, 3):
        square[place] = np.array([[A[place]]])
    STRUCTURED[version](tmp_path / "w.mat", {"square": square, "mixed": cell(A, "text", A.T)})
    file = ArrayFile(tmp_path / "w.mat")
    assert_array_equal(file.load("square").squeeze(), A)
    assert_array_equal(file.load("mixed{3}"), A.T)


@pytest.mark.parametrize("name", PLAIN)
def test_an_empty_array_is_absent(name, tmp_path):
    PLAIN[name](tmp_path / name, {"flag": np.empty((0, 1)), "mask": MASK * 1.0})
    file = ArrayFile(tmp_path / name)
    assert (file.find(["flag"]), file.unused()) == (None, ["mask"])


def test_real_and_imaginary_parts_under_two_names_are_one_array(tmp_path):
    save_netcdf(tmp_path / "étude.nc", {"A_real": A.real, "A_imag": A.imag})
    assert_allclose(ArrayFile(tmp_path / "étude.nc").load("A"), A)


def test_a_pickle_beside_the_arrays_is_named_and_left(tmp_path):
    np.savez(tmp_path / "w.npz", A=A, settings={"seed": 1})
    file = ArrayFile(tmp_path / "w.npz")
    assert_array_equal(file.load("A"), A)
    assert file.unused() == ["settings"]


@pytest.mark.skipif(sys.platform == "win32", reason="no flock")
def test_a_struct_is_decoded_where_hdf5_could_not_lock_the_file(tmp_path):
    import fcntl

    STRUCTURED["v7.3"](tmp_path / "w.mat", {"list": cell(A, A)})
    with (tmp_path / "w.mat").open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert_array_equal(ArrayFile(tmp_path / "w.mat").load("list"), [A, A])


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_without_matio_arrays_and_structs_are_read_and_the_rest_says_why_not(
    version, tmp_path, monkeypatch
):
    link = pytest.importorskip("matio.utils.matclass").MatlabOpaque({"gain": A}, "Link")
    save_by_matio(tmp_path / "w.mat", {"A": A, "s": {"B": A}, "link": link}, version)
    monkeypatch.setattr(matlab, "find_spec", lambda name: None)
    file = ArrayFile(tmp_path / "w.mat")
    assert_array_equal([file.load("A"), file.load("s.B")], [A, A])
    assert "needs the package mat-io" in file.summary()
