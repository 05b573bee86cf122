"""Files that earlier releases wrote open whole."""

from dataclasses import dataclass, field

import numpy as np
import pytest
import xarray

from faultyris import Design, System, load_result
from faultyris.store import netcdf
from faultyris.store.labelled import by_trial
from faultyris.store.records import from_record
from faultyris.study.summary import held_at_last, open_summary, scenario_of
from tests.support import ROOT

FORMAT_1, FORMAT_2 = ROOT / "tests/data/format-1", ROOT / "tests/data/format-2"
FORMAT_3 = ROOT / "tests/data/format-3"


@pytest.mark.parametrize(
    ("version", "path"),
    [
        pytest.param(n, path, id=f"{n}-{path.stem}")
        for n, folder in enumerate([FORMAT_1, FORMAT_2, FORMAT_3], 1)
        for path in sorted(folder.glob("*.nc"))
    ],
)
def test_every_variable_of_an_earlier_format_is_read_as_it_was_stored(version, path):
    stored, read = xarray.load_dataset(path), netcdf.load(path)
    assert stored.attrs["format_version"] == version and len(stored.variables) > 3
    for name, variable in stored.variables.items():
        assert read[name].dims == variable.dims
        np.testing.assert_array_equal(read[name].values, variable.values)


def test_a_jobs_file_of_format_1_gives_its_objects_back():
    system = from_record(System, next(by_trial(netcdf.load(FORMAT_1 / "job-channels.nc"))))
    design = from_record(Design, list(by_trial(netcdf.load(FORMAT_1 / "job-design.nc")))[1])
    assert (system.elements, system.states.size, design.beamformers.shape) == (24, 0, (8, 2))


def test_a_summary_of_format_1_gains_its_labels():
    data = open_summary(FORMAT_1 / "summary-mcrb_vs_faults.nc")
    stored = xarray.load_dataset(FORMAT_1 / "summary-mcrb_vs_faults.nc")
    assert data.mcrb.sel(point=4, scheme="naive", trial=1) == stored.mcrb.values[1, 2, 1]
    assert data.scheme_label.sel(scheme="perfect") == "Perfect (UB)"
    assert scenario_of(data).ris.elements == 24
    beams = open_summary(FORMAT_1 / "summary-fault_distributions.nc")
    assert beams.beam_gain.sel(point="block", elevation=-9, azimuth=37).size == 1


def test_a_design_of_format_2_opens_whole_and_gains_the_newer_measures():
    result, stored = (
        load_result(FORMAT_2 / "design.nc"),
        xarray.load_dataset(FORMAT_2 / "design.nc"),
    )
    again, system = result.to_dataset(), result.system
    for name, values in stored.items():
        if values.dtype.kind == "f":
            np.testing.assert_allclose(again[name], values, rtol=1e-14)
    assert (system.states.size, system.direct_channel.size, system.has_errors) == (4, 0, False)
    assert result.evaluation.served_probability.tolist() == [1, 1]
    assert 0 < result.evaluation.error_tolerance < 1e-2


def test_a_job_and_a_summary_of_format_2_open():
    design = from_record(Design, list(by_trial(netcdf.load(FORMAT_2 / "job-design.nc")))[1])
    assert design.beamformers.shape == (8, 2)
    data = open_summary(FORMAT_2 / "summary-mcrb_vs_faults.nc")
    assert data.mcrb.sel(point=4, scheme="naive").min() > 0


def test_a_run_that_has_stopped_keeps_its_last_value():
    history = xarray.DataArray(
        [[3, 2, 1], [5, 4, np.nan], [np.nan] * 3],
        dims=("trial", "round"),
        coords={"round": [0, 1, 2]},
    )
    np.testing.assert_array_equal(held_at_last(history), [[3, 2, 1], [5, 4, 4], [np.nan] * 3])


def test_a_field_that_is_newer_than_a_file_is_computed_afresh_or_left_at_its_default():
    @dataclass
    class Later:
        mcrb: float
        lb: float
        sinr: tuple = field(default=())

    assert from_record(Later, {"mcrb": 1, "lb": 2}) == Later(1, 2)
    assert from_record(Later, {"mcrb": 1}, lambda: Later(7, 8, (9,))) == Later(1, 8, (9,))
    with pytest.raises(KeyError, match="lb"):
        from_record(Later, {"mcrb": 1})
