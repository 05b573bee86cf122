from dataclasses import replace

import numpy as np
import pytest

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.channel_errors import SCORED_DB
from faultyris.model.outage import served_probability
from faultyris.study.channel_errors import under_errors
from tests.figures import summaries
from tests.support import trial_of

LEVELS = {"extensions": {"designed_errors_db": [-50, -40, -30, -20]}}


def test_the_exact_designs_know_of_no_error_even_if_the_study_does():
    study = summaries.study_with(LEVELS | {"scenario": {"errors": {"phase_deg": 3, "outage": 0.1}}})
    errors = [p.scenario.errors for p in Catalogue(study).figures["channel_errors"].request.points]
    assert [each.ris_user_db for each in errors] == [None, -50, -40, -30, -20]
    assert {(each.phase_deg, each.outage) for each in errors} == {(None, 0.1)}


def test_an_exact_design_is_scored_at_every_error_and_a_tolerant_one_at_its_own():
    exact, tolerant = (trial_of("fault-aware", {"errors.ris_user_db": db}) for db in (None, -30))
    fragile, safe = (under_errors(t, [-120, -30])["served_by_error"] for t in (exact, tolerant))
    erring = replace(exact.system, ris_user_error=1e-3)
    assert fragile[1] == pytest.approx(served_probability(erring, exact.design).mean())
    assert fragile[0] > 0.99 and fragile[1] < 0.8 and safe[1] > 0.93 and np.isnan(safe[0])


def test_each_tolerant_design_is_drawn_at_its_own_error(tmp_path):
    points = np.arange(5)[:, None, None]
    served = points[..., None] / 10 + np.arange(len(SCORED_DB)) / 100
    given = {"served_by_error": served, "regional_lb": np.radians(points + 1) ** 2}
    chart, _ = summaries.drawn(tmp_path, summaries.study_with(LEVELS), "channel_errors", **given)
    (exact, tolerant, *_), (exact_angle, tolerant_angle, *_) = (p.curves for p in chart.panels)
    assert list(tolerant.places) == [-50, -40, -30, -20]
    assert exact.column("value") == pytest.approx(range(7))
    assert tolerant.column("value") == pytest.approx([13, 24, 35, 46])
    assert exact_angle.column("value") == pytest.approx([1] * 7)
    assert tolerant_angle.column("value") == pytest.approx([2, 3, 4, 5])
