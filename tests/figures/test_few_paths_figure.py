import numpy as np
import pytest

from faultyris.figures.catalogue import Catalogue
from tests.figures.summaries import drawn, painted, study_with

STUDY = study_with({"extensions": {"path_counts": [8, 1, 4]}})


def test_each_point_is_a_geometric_channel():
    points = Catalogue(STUDY).figures["few_paths"].request.points
    assert [point.scenario.channel.bs_ris_paths for point in points] == [1, 4, 8]


def test_errors_are_in_degrees_and_points_without_a_design_are_marked(tmp_path):
    status = np.array(["infeasible", "ok", "ok"])[:, None, None]
    bound = np.radians([1, 2, 3])[:, None, None] ** 2
    chart, caption = drawn(tmp_path, STUDY, "few_paths", status=status, regional_lb=bound)
    [panel] = chart.panels
    for curve in panel.curves:
        assert curve.column("value") == pytest.approx([np.nan, 2, 3], nan_ok=True)
    assert painted(chart)[0].get_xlim()[0] < 1
    assert "No trial has a design where the number of paths is 1" in caption
