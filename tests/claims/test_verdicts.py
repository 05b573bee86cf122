import numpy as np
import pytest

from faultyris.claims.causes import load_causes
from faultyris.claims.topics import topics
from faultyris.claims.verdicts import ONE_DRAW, Claim, Finding, load_claims, verdict
from faultyris.figures.catalogue import Catalogue
from faultyris.study.loading import load_study
from faultyris.study.statistics import Estimate


@pytest.mark.parametrize(
    ("stated", "ours", "expected"),
    [
        ({"paper": 40}, (37, 36, 38), "reproduced"),
        ({"paper": 40}, (30, 15, 45), "reproduced"),
        ({"paper": 40}, (20, 15, 25), "same trend"),
        ({"paper": 40}, (80, 75, 85), "same trend"),
        ({"paper": 40}, (19.9, 15, 25), "direction only"),
        ({"paper": 40}, (80.1, 75, 85), "direction only"),
        ({"paper": 21.25}, (2.9, 2.25, 3.62), "direction only"),
        ({"paper": 40}, (200, 30, 3000), "direction only"),  # a wide interval earns nothing
        ({"paper": 40}, (20, -5, 45), "not reproduced"),
        ({"paper": 40}, (-20, -25, -15), "not reproduced"),
        ({"paper": 58, "no_effect": 100}, (100, 100, 100), "not reproduced"),
        ({"paper": 58, "no_effect": 100}, (90, 85, 95), "direction only"),
        ({"paper": 58, "no_effect": 100}, (75, 70, 80), "same trend"),
        ({"above": 1}, (1.2, 1.1, 1.3), "reproduced"),
        ({"above": 1}, (1.2, 0.9, 1.3), "direction only"),
        ({"below": 1}, (1.2, 0.9, 1.3), "not reproduced"),
        ({"paper": 40, "incomparable": "depends on T"}, (40, 39, 41), "not comparable"),
        ({"paper": 40}, (np.nan,) * 3, "not comparable"),
    ],
)
def test_the_rule(stated, ours, expected):
    assert verdict(Claim("", "", "", "", {}, **stated), Estimate(*ours)) == expected


def test_each_claim_has_a_topic_a_figure_and_only_causes_that_have_a_test():
    claims, figures = load_claims(), Catalogue(load_study()).figures
    assert len({claim.id for claim in claims}) == len(claims)
    for claim in claims:
        assert claim.topic and claim.figure in figures, claim.id
    cited = {name for claim in claims for name in claim.causes}
    assert cited == {ONE_DRAW, *(cause.id for cause in load_causes())}


def test_a_topic_holds_only_if_most_of_its_comparable_claims_do():
    verdicts = {
        "half": ["reproduced", "direction only"],
        "most": ["same trend", "reproduced", "not reproduced", "not comparable"],
        "unjudged": ["not comparable"],
    }
    findings = [
        Finding(Claim("", "", "", "", {}, topic), Estimate(0, 0, 0), 0, each, "")
        for topic, given in verdicts.items()
        for each in given
    ]
    found = [(each.name, each.holding, each.judged, each.holds) for each in topics(findings)]
    assert found == [("most", 2, 3, True), ("half", 1, 2, False)]
