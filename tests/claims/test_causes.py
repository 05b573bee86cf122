import numpy as np
import pytest
import xarray

from faultyris.claims.causes import Cause, Outcome
from faultyris.claims.measures import Measures, measured
from faultyris.claims.verdicts import Claim, is_comparable, share_of_single_draws
from faultyris.study.causes import report_requests
from faultyris.study.loading import load_study
from faultyris.study.statistics import Estimate


@pytest.mark.parametrize(
    ("found", "supported"),
    [((10, 6, 19), True), ((10, 4, 19), False), ((900, 800, 990), False), ((np.nan,) * 3, False)],
)
def test_a_cause_is_supported_only_if_the_whole_interval_is_what_it_needs(found, supported):
    cause = Cause("", "", "", "", {}, above=5, below=20)
    assert Outcome(cause, Estimate(*found)).supported == supported


def one_point(point, **variables):
    return xarray.Dataset(variables, {"point": [point], "scheme": ["proposed"]})


def test_a_single_draw_is_read_off_the_grid():
    """The target's azimuth of 36.87° shows as 37°, so only peaks outside 36.5° to 37.5° are off."""
    dimensions = ("point", "scheme", "trial", "angle")
    peaks = [[-9.0, azimuth] for azimuth in (36.4, 36.6, 37.4, 39.0)]
    data = one_point(
        "block",
        peak_angles=(dimensions, [[peaks]]),
        target_angles=(dimensions, [[[[-9.09, 36.87]] * 4]]),
    ).assign_coords(angle=["elevation", "azimuth"])
    summaries, where = {"fault_distributions_peaks": data}, {"at": "block", "axis": "azimuth"}
    for paper, share in ((1, 0.5), (2, 0.25), (3, 0)):
        claim = Claim("", "", "", "offset", where, paper=paper, no_effect=0.5)
        assert share_of_single_draws(claim, summaries) == share


def test_a_trial_with_no_design_serves_nobody():
    data = one_point("x", served_share=(("point", "scheme", "trial"), [[[1, np.nan, 0.5, 1]]]))
    where = {"source": "tests", "point": "x", "scheme": "proposed"}
    assert measured(Measures({"tests": data}, np.nanmean), "served_at", where).value == 62.5


@pytest.mark.parametrize(
    ("preset", "judged", "tried"),
    [("paper", True, True), ("rayleigh", True, False), ("smoke", False, False)],
)
def test_causes_are_tried_only_on_the_papers_scenario(preset, judged, tried):
    study = load_study(preset=preset)
    assert is_comparable(study.scenario) == judged
    assert ("cause_tests" in [request.name for request in report_requests(study)]) == tried
