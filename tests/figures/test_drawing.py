import matplotlib
import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure

from faultyris.errors import InputError
from faultyris.figures.drawing.beam import plot_beam
from faultyris.figures.drawing.surface import plot_surface
from faultyris.figures.drawing.sweep import plot_sweep
from faultyris.model.beampattern import Beampattern


@pytest.fixture
def ax():
    """Also checks that the test has changed no setting of Matplotlib's."""
    before = matplotlib.rcParams.copy()
    axes = Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()
    assert dict.items(matplotlib.rcParams) == dict.items(before)


@pytest.fixture
def data():
    coordinates = {
        "faults_pattern": ["random", "block"],
        "faults_count": [40, 20],
        "scheme": ["naive", "$mine{$"],
        "trial": [0, 1],
    }
    mcrb = np.einsum("p,f,s,t->pfst", [1, 10], [4, 2], [1, 100], [0.5, 1.5])
    variables = {"mcrb": mcrb, "status": np.full(mcrb.shape, "ok", "U10")}
    variables["violations"] = np.full(mcrb.shape, "", "U10")
    data = xarray.Dataset({k: (list(coordinates), v) for k, v in variables.items()}, coordinates)
    data["mcrb"].attrs["units"] = "rad^2"
    data["faults_count"].attrs.update(long_name="Faulty elements", units="1")
    return data


def curves(ax):
    return [line.get_xydata().tolist() for line in ax.lines if line.get_marker() != "None"]


def test_a_sweep_runs_along_its_numbers_with_a_curve_for_each_further_value(data, ax):
    assert plot_sweep(data, "mcrb", ax) is ax
    assert curves(ax) == [[[20, 2 * k], [40, 4 * k]] for k in (1, 10, 100, 1000)]
    assert ax.collections[0].get_offsets().tolist() == [[20, 1], [20, 3], [40, 2], [40, 6]]
    assert (ax.get_xlabel(), ax.get_yscale()) == ("Faulty elements", "log")
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert "too few" in legend[-1]
    assert legend[:-1] == ["Naive", r"\$mine{\$", "faults_pattern: random", "faults_pattern: block"]


def test_a_bound_has_one_axis_of_its_root_in_degrees(data, ax):
    for _ in range(2):
        plot_sweep(data, "mcrb", ax)
    ax.figure.draw_without_rendering()
    [right] = ax.child_axes
    assert right.get_ylim() == pytest.approx(np.degrees(np.sqrt(ax.get_ylim())))


@pytest.mark.parametrize("trials", [2, 10])
def test_a_distribution_has_every_trial_and_a_violin_only_for_enough(trials, data, ax):
    one = data.sel(faults_count=[20], faults_pattern="random", scheme="naive")
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    plot_sweep(one.isel(trial=np.arange(trials) % 2), "mcrb", ax, kind="distribution")
    *violins, dots = ax.collections
    assert len(violins) == (trials == 10)
    assert list(dots.get_offsets()[:, 1]) == pytest.approx([1, 3] * (trials // 2))
    assert list(ax.lines[-1].get_ydata()) == [2, 2]
    assert ax.get_ylim()[0] < 1 and ax.get_ylim()[1] > 3
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_a_sweep_over_names_has_them_as_ticks(data, ax):
    plot_sweep(data.sel(faults_count=[20], scheme="naive"), "mcrb", ax)
    assert [text.get_text() for text in ax.get_xticklabels()] == ["random", "block"]
    assert curves(ax) == [[[0, 2], [1, 20]]]


def test_with_no_key_the_schemes_stand_side_by_side_and_lost_trials_show(data, ax):
    data["status"].loc[{"scheme": "naive", "trial": 0}] = "failed"
    data["violations"].loc[{"scheme": "$mine{$"}] = "power"
    plot_sweep(data.sel(faults_count=20, faults_pattern="random"), "mcrb", ax)
    assert [curve[0][1] for curve in curves(ax)] == [3, 3, 200, 200]
    assert ax.lines[-1].get_markerfacecolor() == "white"
    assert [text.get_text() for text in ax.texts] == ["×1"]


def test_an_unknown_quantity_is_refused_with_the_nearest(data):
    with pytest.raises(InputError, match="did you mean 'mcrb'"):
        plot_sweep(data, "mcbr")
    with pytest.raises(InputError, match="did you mean 'distribution'"):
        plot_sweep(data, "mcrb", kind="distributions")


def test_a_beam_has_azimuth_across_and_elevation_up(ax):
    gain = np.full((181, 181), 0.02)
    gain[90 + 10, 90 - 30] = 2
    pattern = Beampattern(gain, np.radians([10, -30]), 2.0, 1.0, 0.0, 0.1)
    assert plot_beam(pattern, np.radians([12, -30]), ax) is ax
    assert ax.images[0].get_array()[100, 60] == 0 and ax.images[0].origin == "lower"
    assert ax.child_axes[0].lines[-1].get_xydata()[0] == pytest.approx([-30, 10])
    assert "(−2.0°, +0.0°)" in ax.get_title()


def test_a_sequence_has_the_peak_of_each_pattern_in_its_mean_beam(ax):
    gain = np.ones((181, 181))
    mean, *each = (Beampattern(gain, np.radians([10, a]), 1, 1, 0, 0.1) for a in (-30, -33, -27))
    plot_beam(mean, np.radians([10, -30]), ax, "regional", each)
    marks = [line.get_xydata()[0] for line in ax.child_axes[0].lines[-2:]]
    assert np.array(marks) == pytest.approx(np.array([[-33, 10], [-27, 10]]))
    assert "regional, mean of 2 patterns" in ax.get_title()


def test_a_sequence_of_surfaces_has_a_tile_for_each_pattern(ax):
    plot_surface(np.array([[[1, 1j]], [[1, -1]], [[1, -1j]]]), np.array([[True, False]]), ax)
    *tiles, _ = ax.child_axes
    shown = [tile.collections[0].get_array().tolist() for tile in tiles]
    assert shown == [[[None, 90]], [[None, 180]], [[None, 270]]]


def test_a_surface_has_its_first_row_on_top_and_no_phase_at_a_fault(ax):
    reflection, faulty = np.array([[1, 1j, -1], [-1j, 1, 1]]), np.eye(2, 3, dtype=bool)
    assert plot_surface(reflection, faulty, ax, first_index=0) is ax
    assert ax.collections[0].get_array().tolist() == [[None, 90, 180], [270, None, 0]]
    assert (ax.get_xlim(), ax.get_ylim()) == ((-0.5, 2.5), (1.5, -0.5))
