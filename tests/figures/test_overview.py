import numpy as np
import pytest

from faultyris.study.experiments import FIRST_BEAM, NEAR_BEAM, NEAR_TARGET_DEG
from faultyris.study.stages import BEAMPATTERN
from tests.figures.summaries import drawn, study_with
from tests.support import trial_of

STUDY = study_with({"extensions": {"trials": 5}})
#: The second trial flatters the new design most, and the fourth has the medians.
ERRORS_DEG = np.array([[0.1] * 5, [0.2, 0.9, 0.3, 0.4, 0.5], [0.3, 0.11, 0.19, 0.2, 0.25]])
GIVEN = {"regional_lb": np.radians(ERRORS_DEG) ** 2, "served_share": [[1], [0.5], [1]]}


def texts(picture):
    return [text.get_text() for axes in picture.figure.axes for text in axes.texts]


def test_the_trial_that_is_shown_is_the_typical_one_not_the_best(tmp_path):
    picture, caption = drawn(tmp_path, STUDY, "overview", **GIVEN)
    assert texts(picture) == ["target", "0.10°", "0.40°", "0.20°", "2 of 2", "1 of 2", "2 of 2"]
    assert {row["trial"] for row in picture.rows if row["drawn"]} == {3}
    assert len(picture.rows) == 15 and "(0.1°, 0.4°, 0.2°)" in caption


def test_a_trial_that_lacks_a_design_is_counted_and_not_shown(tmp_path):
    status = np.full((3, 5), "ok", "U10")
    status[0, 3] = "failed"
    picture, caption = drawn(tmp_path, STUDY, "overview", status=status, **GIVEN)
    assert {row["trial"] for row in picture.rows if row["drawn"]} == {2}
    assert "Failed trials: 1 of 5" in caption


@pytest.mark.parametrize("number", [0, 1])
def test_what_is_kept_of_a_raster_is_the_beampatterns_own(number):
    trial = trial_of("random", number=number)
    whole, near, first = (s.record(trial) for s in (BEAMPATTERN, NEAR_BEAM, FIRST_BEAM))
    middle = np.round(whole["target_angles"]).astype(int) + 90
    window = tuple(slice(at - NEAR_TARGET_DEG, at + NEAR_TARGET_DEG + 1) for at in middle)
    assert (near["beam_gain"][window] == whole["beam_gain"][window]).all()
    assert np.isnan(near["beam_gain"]).mean() > 0.8
    assert (first["beam_gain"] == whole["beam_gain"]).all() == (number == 0)
    assert first["peak_gain"] == whole["peak_gain"]
