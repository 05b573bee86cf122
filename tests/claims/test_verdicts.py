import numpy as np
import pytest

from faultyris.claims.tables import open_summaries
from faultyris.claims.verdicts import Claim, judge, verdict
from faultyris.study.bundle import PUBLISHED
from faultyris.study.statistics import Estimate


@pytest.mark.parametrize(
    ("stated", "ours", "expected"),
    [
        ({"paper": 40}, (37, 36, 38), "reproduced"),
        ({"paper": 40}, (30, 15, 45), "reproduced"),
        ({"paper": 40}, (20, 15, 25), "same trend"),
        ({"paper": 40}, (20, -5, 45), "not reproduced"),
        ({"paper": 40}, (-20, -25, -15), "not reproduced"),
        ({"paper": 58, "no_effect": 100}, (100, 100, 100), "not reproduced"),
        ({"paper": 58, "no_effect": 100}, (90, 85, 95), "same trend"),
        ({"above": 1}, (1.2, 1.1, 1.3), "reproduced"),
        ({"above": 1}, (1.2, 0.9, 1.3), "same trend"),
        ({"below": 1}, (1.2, 0.9, 1.3), "not reproduced"),
        ({"paper": 40, "incomparable": "depends on T"}, (40, 39, 41), "not comparable"),
        ({"paper": 40}, (np.nan,) * 3, "not comparable"),
    ],
)
def test_the_rule(stated, ours, expected):
    assert verdict(Claim("", "", "", "", {}, **stated), Estimate(*ours)) == expected


@pytest.fixture(scope="module")
def summaries():
    return open_summaries(PUBLISHED.glob("*.nc"))


def test_the_published_run_measures_every_claim_and_explains_each_that_fails(summaries):
    for finding in judge(summaries):
        assert finding.ours.low <= finding.ours.high, finding.claim.id
        assert finding.note or finding.verdict == "reproduced", finding.claim.id


def test_the_headline_improvement_follows_the_papers_formula(summaries):
    summary = summaries["mcrb_vs_faults"]
    mean = dict(zip(summary.schemes, summary["mcrb"][1:].mean(axis=2).T, strict=True))
    ub, naive, proposed = mean["perfect"], mean["naive"], mean["proposed"]
    expected = 100 * np.mean((naive - ub) / naive - (proposed - ub) / proposed)
    assert judge(summaries)[0].ours.value == pytest.approx(expected)
