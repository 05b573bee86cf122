import numpy as np
import pytest

from faultyris.study.loading import load_study
from tests.figures.summaries import drawn, painted, rendered, study_with

STUDY = study_with()  # three beampatterns


PEAKS = np.array([2, 0.2, 0.02])[:, None, None]
GIVEN = {"peak_gain": PEAKS, "beam_gain": PEAKS[..., None, None]}
GIVEN |= {"peak_angles": [10, 20], "target_angles": [-9, 37]}


def test_beampatterns_are_maps_on_one_scale_and_a_colour_bar(tmp_path):
    picture, caption = drawn(tmp_path, STUDY, "beampatterns", **GIVEN)
    *maps, bar = picture.figure.axes
    assert bar.get_ylabel() == "Gain (dB)" and not picture.figure.legends
    assert len({axes.images[0].get_clim() for axes in maps}) == 1
    assert [axes.images[0].get_array().max() for axes in maps] == pytest.approx([0, -10, -20])
    assert not maps[0].child_axes
    assert {tuple(line.get_xydata()[0]) for line in maps[0].lines} == {(37, -9)}
    assert "0 dB is 2 W" in caption


def stars(axes):
    """Their x and y."""
    marks = [xy for line in axes.lines if line.get_marker() == "*" for xy in line.get_xydata()]
    return [tuple(xy) for xy in marks if np.isfinite(xy[1])]


def test_each_cut_passes_through_the_target_with_all_schemes_on_one_axis(tmp_path):
    angles = np.linspace(-90, 90, 19)
    gain = np.outer(100 + angles, 200 - angles) / 1e5  # linear along each angle
    given = {"beam_gain": gain, "peak_gain": 1, "target_angles": [-9, 37]}
    chart, _ = drawn(tmp_path, STUDY, "beams_by_scheme_detail", **given)
    expected = (100 + angles) * (200 - 37), (100 - 9) * (200 - angles)
    for axes, cut in zip(painted(chart, wide=True)[-2:], expected, strict=True):
        _, *curves = axes.lines
        assert len(curves) == len(STUDY.extensions.schemes)
        assert curves[0].get_ydata() == pytest.approx(10 * np.log10(cut / 1e5))


def test_the_papers_peaks_fall_from_our_fault_free_one(tmp_path):
    peaks = np.array([0.2] + [2] * 7)[:, None, None]
    chart, _ = drawn(tmp_path, load_study(), "beampatterns_detail", peak_gain=peaks)
    _, cut, errors = painted(chart, wide=True)
    assert [10 ** (y / 10) for _, y in stars(cut)] == pytest.approx([0.08567, 0.01, 0.0025])
    assert np.array(stars(errors)) == pytest.approx(np.array([(2, 1), (3, 5**0.5), (5, 3), (6, 3)]))


def test_each_pattern_has_the_pointing_error_of_every_trial_beside_the_papers(tmp_path):
    given = {"peak_angles": [[-8, 37], [-11, 37], [-9, 33]], "target_angles": [-9, 37]}
    chart, _ = drawn(tmp_path, load_study(), "fault_distributions_detail", **given)
    panels = painted(chart, wide=True)[-2:]
    errors = [axes.collections[0].get_offsets()[:, 1].tolist() for axes in panels]
    assert errors == [[1, 2, 0], [0, 0, 4]]
    assert [stars(axes) for axes in panels] == [[(1, 1), (2, 3), (3, 2)], [(3, 1)]]


def test_the_csv_has_each_direction_of_the_raster(tmp_path):
    gain = np.full((19, 19), 0.001)
    gain[8, 13] = 0.5
    rows = rendered(tmp_path, STUDY, "fault_distributions", beam_gain=gain)
    assert len(rows) == 2 * (2 + 19 * 19 + 1)  # the last is the second trial's peak
    assert [list(row.values()) for row in rows if row["gain_w"] == "0.5"] == [
        [point, "proposed", "ok", "raster", "-10", "40", "0.5"] for point in ("random", "block")
    ]
