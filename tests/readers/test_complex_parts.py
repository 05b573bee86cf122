"""Every format takes the two parts of a complex number by their names, or refuses them."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from faultyris import InputError
from faultyris.readers.array_file import ArrayFile
from tests.readers.writers import STRUCTURED, save_hdf5

A = np.array([[1, 2, 3], [4, 5, 6]]) * (0.5 - 0.25j)


def compound(parts):
    return np.rec.fromarrays(list(parts.values()), names=list(parts)).view(np.ndarray)


def netcdf_compound(path, parts):
    values = compound(parts)
    with netCDF4.Dataset(path, "w") as file:
        axes = [file.createDimension(f"axis{n}", n).name for n in A.shape]
        file.createVariable("A", file.createCompoundType(values.dtype, "pair"), axes)[...] = values


def labelled_axis(path, parts, **options):
    values = np.stack(list(parts.values()), axis=-1)
    dataset = xr.Dataset({"A": (("x", "y", "part"), values)}, {"part": list(parts)})
    dataset.to_netcdf(path, **options)


WRITERS = {
    "compound.h5": lambda path, parts: save_hdf5(path, {"A": compound(parts)}),
    "group.h5": lambda path, parts: save_hdf5(path, {f"A/{k}": v for k, v in parts.items()}),
    "compound.nc": netcdf_compound,
    "labelled.nc": labelled_axis,
    "classic.nc": lambda path, parts: labelled_axis(path, parts, format="NETCDF3_CLASSIC"),
    "fields.npz": lambda path, parts: np.savez(path, A=compound(parts)),
    "struct.mat": lambda path, parts: STRUCTURED["v7"](path, {"A": parts}),
    "struct73.mat": lambda path, parts: STRUCTURED["v7.3"](path, {"A": parts}),
    "two.npz": lambda path, parts: np.savez(path, **{f"A_{k}": v for k, v in parts.items()}),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("pair", [("r", "i"), ("Re", "Im"), ("REAL", "imag"), ("I", "Q")])
def test_each_pair_is_read_in_either_order(pair, name, tmp_path):
    parts = list(zip(pair, (A.real, A.imag), strict=True))
    for index, ordered in enumerate((parts, parts[::-1])):
        path = tmp_path / f"{index}{name}"
        WRITERS[name](path, dict(ordered))
        file = ArrayFile(path)
        assert_array_equal(file.load(file.find(["A"])), A)
        assert file.unused() == []


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("pair", [("magnitude", "phase"), ("imag", "re")])
def test_any_other_pair_is_refused_by_its_names(pair, name, tmp_path):
    WRITERS[name](tmp_path / name, dict(zip(pair, (abs(A), np.angle(A)), strict=True)))
    file = ArrayFile(tmp_path / name)
    with pytest.raises(InputError) as refusal:
        raise file.find(["A"]) or file.lacks(["A"])
    assert all(part in str(refusal.value).partition(name)[2] for part in pair)


def test_a_npy_file_follows_the_same_rule(tmp_path):
    np.save(tmp_path / "a.npy", compound({"Q": A.imag, "I": A.real}))
    assert_array_equal(ArrayFile(tmp_path / "a.npy").load("array"), A)


def test_two_complex_arrays_are_not_the_parts_of_one(tmp_path):
    np.savez(tmp_path / "a.npz", h_r=A, h_i=2 * A)
    assert list(ArrayFile(tmp_path / "a.npz").variables) == ["h_r", "h_i"]


def test_a_compound_of_other_fields_is_a_table(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["faults"] = compound({"row": [1, 2], "column": [3, 4]})
    assert_array_equal(ArrayFile(tmp_path / "a.h5").load("faults.column"), [3, 4])
