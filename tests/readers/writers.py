"""Nested variables, written in each format. A dict is a struct, and `cell` makes a cell."""

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io

from faultyris.readers.formats.variable import cell_of


def cell(*entries):
    return cell_of(list(entries), (1, len(entries)))


def save_netcdf(path, variables):
    """With a last axis of (real, imaginary)."""
    with netCDF4.Dataset(path, "w") as file:
        for name, values in variables.items():
            if np.iscomplexobj(values):
                values = np.stack([values.real, values.imag], axis=-1)
            axes = [file.createDimension(f"{name}{i}", n).name for i, n in enumerate(values.shape)]
            file.createVariable(name, float, axes)[...] = values


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def save_by_matio(path, variables, version="v7.3"):
    pytest.importorskip("matio").save_to_mat(path, variables, version=version)


STRUCTURED = {
    "v7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "v7.3": save_by_matio,
}
PLAIN = {
    "v7.mat": STRUCTURED["v7"],
    "v73.mat": STRUCTURED["v7.3"],
    "c.npz": lambda path, variables: np.savez(path, **variables),
    "c.nc": save_netcdf,
    "c.h5": save_hdf5,
}
