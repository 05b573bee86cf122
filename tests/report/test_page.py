import json
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from faultyris.claims.verdicts import load_claims
from faultyris.report.page import write_page
from tests.support import run, snakemake_command

HOSTILE = "<script>document.title='ran'</script><b>bold"


@pytest.fixture(scope="module")
def open_offline():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None and not os.environ.get("CI"):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def load(path):
            page, requests = browser.new_context(offline=True).new_page(), []
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.as_uri())
            return page, [url for url in requests if not url.startswith("data:")]

        yield load
        browser.close()


def test_the_report_is_one_file_with_every_figure_and_claim(smoke, tmp_path, open_offline):
    alone = shutil.copy(smoke / "figures/report.html", tmp_path / "report.html")
    page, requests = open_offline(alone)
    assert requests == [alone.as_uri()]
    shown = page.eval_on_selector_all(
        "figure", "all => all.map(f => [f.id, f.children[0].naturalWidth, f.innerText.length])"
    )
    assert {name for name, *_ in shown} == {path.stem for path in smoke.glob("figures/*.png")}
    assert all(width > 700 and caption > 50 for _, width, caption in shown)
    assert page.locator("#claims tbody tr").count() == len(load_claims())
    assert set(page.locator("#claims .verdict").all_inner_texts()) == {"not comparable"}
    assert "Infeasible" in page.inner_text("#counts") and "numpy" in page.inner_text("#versions")
    assert "noise_dbm: -135" in page.inner_text("#config") and "design" in page.inner_text(
        "#run-time"
    )
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420


def test_a_users_label_stays_text(smoke, tmp_path, open_offline):
    summaries = list(smoke.glob("results/summaries/*.nc"))
    write_page(tmp_path / "report.html", "[]", json.dumps({"label": HOSTILE}), summaries)
    page, _ = open_offline(tmp_path / "report.html")
    assert page.title() == "faultyris report"
    assert HOSTILE in page.inner_text("#config")


def test_snakemakes_own_report_has_captions_and_categories(smoke, tmp_path):
    work = shutil.copytree(smoke, tmp_path / "work")
    run(*snakemake_command(work, "report", "--report", tmp_path / "own.html"))
    text = (tmp_path / "own.html").read_text()
    for words in ("Past the paper", "Claims", "What the MCRB hides", "mcrb_vs_faults_bias"):
        assert words in text
