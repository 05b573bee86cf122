"""The docs against the data and the code."""

import importlib
import re
from operator import attrgetter

import numpy as np
import pytest

import faultyris
from faultyris.study.bundle import PUBLISHED
from faultyris.study.summary import SummaryFile
from tests.support import ROOT, paper_result
from tools import publish


def test_the_tables_in_the_docs_are_those_of_the_published_data():
    pages = publish.pages_from_data()
    assert "| Verdict |" in pages[ROOT / "docs/claims.md"]
    for page, text in pages.items():
        assert page.read_text(encoding="utf-8") == text, "run: uv run python tools/publish.py"


def test_the_published_data_is_small_and_is_the_papers_size():
    assert sum(path.stat().st_size for path in PUBLISHED.iterdir()) < 2_000_000
    summary = SummaryFile(PUBLISHED / "mcrb_vs_users.nc")
    assert (summary.trials, summary.scenario.bs.antennas, summary.scenario.ris.elements) == (
        50,
        32,
        150,
    )


@pytest.mark.parametrize(
    "scheme", ["perfect", "naive", "proposed", "direct", "regional", "fault-aware"]
)
def test_the_code_still_gives_the_published_numbers(scheme):
    """By the median, since another processor's rounding can tip a single trial."""
    summary, trials = SummaryFile(PUBLISHED / "model_checks.nc"), range(5)
    stored = summary["mcrb"][0, summary.schemes.index(scheme), trials]
    found = [paper_result(scheme, trial).evaluation.mcrb for trial in trials]
    assert np.median(np.abs(found / stored - 1)) < 0.02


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


@pytest.mark.parametrize("page", publish.PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
