"""The page, built from the stored summaries, with a blank picture for each figure."""

import json
import re
from types import SimpleNamespace

import pytest
from PIL import Image

from faultyris.claims.scores import PAPERS_MODEL
from faultyris.claims.selection import open_summaries
from faultyris.claims.verdicts import load_claims
from faultyris.figures.catalogue import Catalogue
from faultyris.report import page as report
from faultyris.report.answer import departures, options
from faultyris.scenario.settings import Settings
from faultyris.study.bundle import PUBLISHED
from faultyris.study.loading import load_study

HOSTILE = "<script>document.title='ran'</script><b>bold"


@pytest.fixture(scope="module")
def summaries():
    return open_summaries(sorted(PUBLISHED.glob("*.nc")))


@pytest.fixture
def build(summaries, tmp_path, monkeypatch):
    """Writes the page of a study, with the figures that have stored data."""
    figures = {
        name: figure
        for name, figure in Catalogue(load_study()).figures.items()
        if all(request.name in summaries for request in figure.requests)
    }
    monkeypatch.setattr(report, "Catalogue", lambda study: SimpleNamespace(figures=figures))
    for name in figures:
        Image.new("1", (900, 600)).save(tmp_path / f"{name}.png")

    def write(study, data=summaries):
        (tmp_path / "alone").mkdir()
        path = tmp_path / "alone" / "report.html"
        path.write_text(report.page_text(study, data, tmp_path), encoding="utf-8")
        return path, set(figures)

    return write


def paper_with(changes):
    return load_study([], Settings.from_mapping(changes, "test"), "paper")


def test_the_report_is_one_file_whose_first_screen_has_the_answer(build, summaries, open_offline):
    checks = summaries["model_checks"]
    names = [HOSTILE if each == "Regional" else each for each in checks["scheme_label"].values]
    relabelled = {"model_checks": checks.assign_coords(scheme_label=("scheme", names))}
    path, figures = build(paper_with({}), summaries | relabelled)
    page, requests = open_offline(path)
    assert requests == [path.as_uri()]
    assert page.title() == "faultyris report" and HOSTILE in page.inner_text("#use")
    assert "This is the paper preset" in page.inner_text("#standing")
    assert "21.25%" in page.inner_text("#headline")
    page.set_viewport_size({"width": 1280, "height": 720})
    for part in ("#holds", "#fails", "#use"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 720, part
    assert not page.is_visible("#claims")

    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    shown = page.eval_on_selector_all(
        "figure", "all => all.map(f => [f.id, f.children[0].naturalWidth, f.innerText.length])"
    )
    assert {name for name, *_ in shown} == figures
    assert all(width == 900 and caption > 50 for _, width, caption in shown)
    assert page.locator("#claims tbody tr").count() == len(load_claims())
    assert "Infeasible" in page.inner_text("#counts") and "numpy" in page.inner_text("#versions")
    assert "trials: 50" in page.inner_text("#config") and "design" in page.inner_text("#run-time")
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_another_scenario_gives_no_verdict_on_the_paper(build, summaries):
    study = load_study(preset="smoke")
    causes = summaries["causes"].assign_attrs(scenario=json.dumps(study.scenario.model_dump()))
    text = build(study, summaries | {"causes": causes})[0].read_text(encoding="utf-8")
    assert "gives no verdict on the paper" in text
    assert "What reproduces" not in text and 'id="headline"' not in text
    claims = text.partition('<table id="claims">')[2].partition("</table>")[0]
    assert set(re.findall(r'class="verdict ([\w-]+)"', claims)) == {"not-comparable"}


def test_a_run_that_is_not_the_paper_preset_says_so(build):
    text = build(paper_with({"scenario.solver.start": "paper"}))[0].read_text(encoding="utf-8")
    assert "hold for this run only" in text and "<code>scenario.solver.start</code>" in text


def test_only_keys_that_change_the_numbers_are_departures():
    assert departures(paper_with({"published": True, "style.formats": ["svg"]})) == []
    changes = {"trials": 5, "sweeps.mcrb_vs_power": None, "scenario.seed": 1}
    assert departures(paper_with(changes)) == ["scenario.seed", "trials", "sweeps.mcrb_vs_power"]


@pytest.mark.parametrize(
    ("variable", "value", "remark"),
    [
        ("served_share", 0.5, "serves 50% of the users"),
        ("slope", 0.4, "lags the target (slope 0.40)"),
        ("threshold_snapshots", 1e9, "T is too small for its bound"),
        ("regional_lb", 1.0, "no better than not measuring"),
        ("regional_lb", float("nan"), "no trial gave a design"),
    ],
)
def test_the_advice_follows_the_data(summaries, variable, value, remark):
    def regional(checks):
        found = options({"model_checks": checks}, 10**6)
        return next(option for option in found if option.label == "Regional")

    checks = summaries["model_checks"].copy(deep=True)
    assert regional(checks).usable
    checks[variable].loc[{"point": PAPERS_MODEL, "scheme": "regional"}] = value
    assert (regional(checks).usable, regional(checks).remarks) == (False, [remark])
