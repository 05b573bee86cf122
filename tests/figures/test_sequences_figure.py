import numpy as np
import pytest

from faultyris.figures.catalogue import Catalogue
from faultyris.study.sequences import bounds_and_errors
from tests.figures.summaries import drawn, study_with
from tests.support import trial_of

STUDY = study_with()  # one pattern, and four


def test_every_point_has_the_same_snapshots_and_power_as_the_papers_scheme():
    requests = Catalogue(STUDY).figures["sequences"].requests
    scenarios = [point.scenario for request in requests for point in request.points]
    assert [each.sensing.patterns for each in scenarios] == [1, 4, 1]
    found = {(s.sensing.snapshots, s.bs.power_dbm, s.evaluation.echo) for s in scenarios}
    assert found == {(10**6, 33, "exact")}


def test_bounds_are_lines_errors_are_markers_and_the_papers_scheme_is_a_level(tmp_path):
    squares = np.radians([[[4]], [[1]]]) ** 2
    given = {"regional_lb": squares, "simulated_mse": 4 * squares}
    baseline = {"regional_lb": np.radians(9) ** 2, "status": ["ok", "failed"]}
    chart, caption = drawn(tmp_path, STUDY, "sequences", **given, baseline=baseline)
    [panel] = chart.panels
    line, markers = panel.curves[0], panel.curves[3]
    assert line.pen.marker == "none" and line.column("value") == pytest.approx([4, 1])
    assert markers.pen.dashes is None and markers.column("value") == pytest.approx([8, 2])
    assert list(panel.levels) == pytest.approx([9])
    assert "Failed trials: 1 of 2 for Proposed" in caption


def test_the_recorded_error_follows_the_bound():
    trial = trial_of("fault-aware", {"sensing.patterns": 4, "sensing.snapshots": 10**8})
    record = bounds_and_errors(trial, 100)
    assert record["simulated_mse"] == pytest.approx(record["regional_lb"], rel=0.4)
