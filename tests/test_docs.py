"""The docs against the data and the code."""

import importlib
import re
from operator import attrgetter

import numpy as np
import pytest

import faultyris
from faultyris.claims.scores import at_papers_model
from faultyris.claims.selection import open_summaries
from faultyris.figures.catalogue import Catalogue
from faultyris.scenario.validation import leaf_keys
from faultyris.study.bundle import PUBLISHED
from faultyris.study.summary import scenario_of
from tests.support import ROOT, paper_result
from tools.publishing import data, gallery, pages


@pytest.fixture(scope="module")
def published():
    return data.Published()


def test_the_generated_text_is_that_of_the_published_data(published):
    filler = pages.Filler(published)
    expected = {page: filler.text(page) for page in pages.PAGES}
    assert "| Verdict |" in expected[ROOT / "docs/claims.md"]
    for page, text in (expected | {gallery.PAGE: gallery.text(published)}).items():
        assert page.read_text(encoding="utf-8") == text, "run: uv run python tools/publish.py"


def test_the_published_run_has_all_that_the_manual_shows_and_nothing_stale(published):
    """A figure that was added since the run may be missing; the gallery then says so."""
    assert set(PUBLISHED.iterdir()) == set(published.paths.values())
    assert set(published.rayleigh) == {each.claim.id for each in published.findings}
    for figure in Catalogue(published.study).figures.values():
        has_data = all(request.name in published.paths for request in figure.requests)
        assert has_data or figure.group != "paper", figure.name
        assert (gallery.PICTURES / f"{figure.name}.png").exists() == has_data, figure.name
    filler = pages.Filler(published)
    for page in pages.PAGES:
        filler.text(page)
    assert not filler.unmeasured


def test_the_published_run_measures_every_claim(published):
    assert not [each.claim.id for each in published.findings if np.isnan(each.ours.value)]


def test_the_headline_gain_follows_the_papers_formula(published):
    mean = published.summaries["mcrb_vs_faults"]["mcrb"].drop_sel(point=0).mean("trial")
    ub, naive, proposed = (mean.sel(scheme=s).values for s in ("perfect", "naive", "proposed"))
    expected = 100 * np.mean((naive - ub) / naive - (proposed - ub) / proposed)
    assert published.findings[0].ours.value == pytest.approx(expected)


def test_what_is_published_is_small_and_is_the_papers_size(published):
    for folder in (PUBLISHED, gallery.PICTURES):
        assert sum(path.stat().st_size for path in folder.iterdir()) < 4_500_000
    sweep = published.summaries["mcrb_vs_users"]
    scenario = scenario_of(sweep)
    assert (sweep.sizes["trial"], scenario.bs.antennas, scenario.ris.elements) == (50, 32, 150)


@pytest.mark.parametrize("scheme", ["perfect", "naive", "proposed", "regional"])
def test_the_code_still_gives_the_published_numbers(scheme):
    """The median of five trials: another processor's rounding can tip one into another optimum."""
    stored = at_papers_model(open_summaries([PUBLISHED / "model_checks.nc"]), "mcrb", scheme=scheme)
    ratios = [paper_result(scheme, t).evaluation.mcrb / stored.sel(trial=t) for t in range(5)]
    assert np.median(np.abs(np.log(ratios))) < 0.01


def test_the_readmes_example_runs_in_ten_lines(tmp_path, monkeypatch, capsys):
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    assert example.count("\n") <= 10
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    scores = faultyris.load_result("design.nc").evaluation
    assert str(scores.regional_lb) in capsys.readouterr().out
    assert scores.regional_lb < scores.prior_error


def test_each_function_that_the_method_names_exists():
    text = (ROOT / "docs/method.md").read_text()
    places = re.findall(r"`([\w/]+)\.py`: ((?:`[\w.]+`(?:, )?)+)", text)
    assert len(places) > 15
    for path, names in places:
        module = importlib.import_module(f"faultyris.{path.replace('/', '.')}")
        for name in re.findall(r"`([\w.]+)`", names):
            assert attrgetter(name)(module)


@pytest.mark.parametrize(
    "page",
    [*pages.PAGES, ROOT / "CONTRIBUTING.md", gallery.PAGE],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)[)"]', text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_notation_names_real_keys_and_variables():
    rows = re.findall(
        r"^\| \$.*\|(.*)\|(.*)\|$", (ROOT / "docs/model.md").read_text(), re.MULTILINE
    )
    result = paper_result("naive", 0)
    assert len(rows) > 20
    for keys, variables in rows:
        assert set(re.findall(r"`(.*?)`", keys)) <= set(leaf_keys(faultyris.Scenario))
        for name in re.findall(r"`(.*?)`", variables):
            parts = (result.system, result.design, result.evaluation)
            assert any(hasattr(part, name) for part in parts), name
