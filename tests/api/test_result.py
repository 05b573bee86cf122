import sys
from dataclasses import fields, replace
from functools import partial

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.store import netcdf
from tests.support import ROOT, run, small, small_result


def test_a_result_prints_in_at_most_25_lines_however_many_warnings_it_has():
    result = small_result("naive")
    assert all(warning in repr(result) for warning in result.warnings)
    lines = str(replace(result, input_warnings=tuple(f"{n}\nmore" for n in range(40)))).split("\n")
    assert len(lines) == 25 and lines[-1].endswith("more, in .warnings")


def test_the_dataset_is_the_saved_file(tmp_path):
    result = small_result("naive")
    result.save(tmp_path / "d.nc")
    data, saved = result.to_dataset(), xarray.load_dataset(tmp_path / "d.nc")
    for name in ("surface", "mcrb", "bias", "sinr"):
        assert_array_equal(data[name], saved[name])
        assert (data[name].dims, data[name].units) == (saved[name].dims, saved[name].units)
    data.to_netcdf(tmp_path / "again.nc")


def test_the_beampattern_is_labelled_in_degrees():
    result = small_result("perfect")
    pattern = result.beampattern()
    elevation, azimuth = np.degrees(result.system.target_angles)
    near = pattern["beam_gain"].sel(elevation=elevation, azimuth=azimuth, method="nearest")
    assert float(near) == pytest.approx(float(pattern["gain_at_target"]), rel=0.05)
    assert_allclose(pattern["peak_angles"], [elevation, azimuth], atol=5)


def test_the_pictures_go_on_the_given_axes_and_show_the_phases_to_set():
    result, (left, right) = small_result("naive"), Figure().subplots(1, 2)
    assert result.plot_beam(left) is left and left.images
    drawn = result.plot_surface(right).collections[0].get_array().ravel()
    assert_array_equal(drawn.mask, result.system.faulty)
    applied = np.exp(1j * np.radians(drawn.compressed()))
    assert_allclose(applied * result.design.surface[result.system.working], 1, atol=1e-6)


def test_a_file_of_format_1_opens_whole():
    path = ROOT / "tests/data/design-format-1.nc"
    result, stored = faultyris.load_result(path), xarray.load_dataset(path)
    again = result.to_dataset()
    for name, values in stored.items():
        if values.dtype.kind == "f":
            assert_allclose(again[name], values, rtol=1e-14)
    assert "root MCRB" in repr(result)


def test_a_measure_newer_than_the_file_is_computed_and_the_rest_are_kept(tmp_path):
    result, path = small_result("naive"), tmp_path / "d.nc"
    result.save(path)
    data = netcdf.load(path).drop_vars("regional_mcrb")
    netcdf.save(path, data.assign(mcrb=data["mcrb"].copy(data=7.0)))
    scores = faultyris.load_result(path).evaluation
    assert (scores.regional_mcrb, scores.mcrb) == (result.evaluation.regional_mcrb, 7.0)


def test_warnings_about_a_file_outlive_the_file(tmp_path):
    system, path = small_result("naive").system, tmp_path / "c.npz"
    np.savez(path, H=system.bs_ris_channel, h=system.ris_user_channel, spare=np.ones(3))
    result = faultyris.design(small({"channel.file": str(path)}), "naive")
    assert "spare" in result.warnings[0]
    result.save(tmp_path / "d.nc")
    path.unlink()
    assert faultyris.load_result(tmp_path / "d.nc").warnings == result.warnings


def test_a_function_does_not_pass_for_the_built_in_scheme_of_its_name():
    def perfect(task, made):
        return made

    result = faultyris.design(small(), partial(perfect, made=small_result("naive").design))
    assert result.scheme == "own-perfect" and result.system.faulty.sum() == 4


def test_a_design_is_evaluated_from_its_file(tmp_path):
    result = small_result("naive")
    result.export_phases(tmp_path / "d.mat")
    again = faultyris.evaluate(small(), tmp_path / "d.mat")
    assert again.warnings == result.warnings
    for field in fields(faultyris.Evaluation):
        if field.type is float:
            assert getattr(again.evaluation, field.name) == getattr(result.evaluation, field.name)


def test_importing_the_package_is_light_and_no_module_hides_a_function():
    code = (
        "import sys, faultyris\n"
        "assert not {'numpy', 'pydantic'} & set(sys.modules)\n"
        "for name in 2 * faultyris.__all__: assert callable(getattr(faultyris, name)), name\n"
    )
    run(sys.executable, "-c", code)


@pytest.mark.parametrize("name", ["design.nc", "design-retuned.nc"])
def test_a_design_of_format_3_opens_whole_and_scores_as_it_did(name):
    path = ROOT / "tests/data/format-3" / name
    result, stored = faultyris.load_result(path), xarray.load_dataset(path)
    assert stored.attrs["format_version"] == 3 and result.system.patterns == 1
    again = result.to_dataset()
    for variable, values in stored.items():
        if values.dtype.kind == "f":
            assert_allclose(again[variable], values, rtol=1e-14)
    design = result.design
    arrays = (design.surface, design.beamformers, design.sensing_covariance)
    scores = faultyris.evaluate(result.system, *arrays, fault_aware=True).evaluation
    for measure in ("fault_aware_crb", "sinr", "served_probability", "error_tolerance"):
        assert_allclose(getattr(scores, measure), stored[measure], rtol=1e-3)
