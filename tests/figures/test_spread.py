import numpy as np
import pytest

from tests.figures.summaries import drawn, painted, study_with

STUDY = study_with({"extensions": {"trials": 3, "schemes": ["naive", "regional"]}})


def test_every_trial_is_a_dot_in_degrees_and_one_that_breaks_a_constraint_is_hollow(tmp_path):
    degrees = np.array([[1, 2, 9], [0.1, 0.3, 0.2]])
    given = {"mcrb": np.radians(degrees) ** 2, "regional_lb": np.radians(2 * degrees) ** 2}
    chart, _ = drawn(tmp_path, STUDY, "spread", violations=["", "power", ""], **given)
    for axes, expected in zip(painted(chart), (degrees, 2 * degrees), strict=True):
        dots = np.array([each.get_offsets() for each in axes.collections])
        assert dots[..., 1] == pytest.approx(expected)
        assert dots[..., 0].round().tolist() == [[0] * 3, [1] * 3]
        dashes = [line.get_ydata()[0] for line in axes.lines[:2]]
        assert dashes == pytest.approx(np.median(expected, 1))
        assert (axes.collections[0].get_facecolors() == 1).all(1).tolist() == [False, True, False]
    assert [row["root_mcrb_deg"] for row in chart.rows] == pytest.approx(degrees.ravel())
