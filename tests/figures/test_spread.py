import numpy as np
import pytest

from tests.figures.summaries import drawn, study_with

STUDY = study_with({"extensions": {"trials": 3, "schemes": ["naive", "regional"]}})


def test_every_trial_is_a_dot_in_degrees_and_one_that_breaks_a_constraint_is_hollow(tmp_path):
    degrees = np.array([[1, 2, 9], [0.1, 0.3, 0.2]])
    given = {"mcrb": np.radians(degrees) ** 2, "regional_lb": np.radians(2 * degrees) ** 2}
    picture, _ = drawn(tmp_path, STUDY, "spread", violations=["", "power", ""], **given)
    for axes, expected in zip(picture.figure.axes, (degrees, 2 * degrees), strict=True):
        dots = np.array([each.get_offsets() for each in axes.collections])
        assert dots[..., 0] == pytest.approx(expected)
        assert dots[..., 1].round().tolist() == [[0] * 3, [1] * 3]
        assert [line.get_xdata()[0] for line in axes.lines] == pytest.approx(np.median(expected, 1))
        assert (axes.collections[0].get_facecolors() == 1).all(1).tolist() == [False, True, False]
    assert [row["root_mcrb_deg"] for row in picture.rows] == pytest.approx(degrees.ravel())
