"""The study in examples/ builds its paper with one command."""

import re
import shutil
import sys

import pytest

import faultyris
from tests.support import ROOT, run


@pytest.mark.manual
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_paper_is_built_at_the_smoke_size(tmp_path):
    ignored = shutil.ignore_patterns("figures", "results", "logs", ".snakemake", "*.pdf", "*.aux")
    study = shutil.copytree(ROOT / "examples/study", tmp_path / "study", ignore=ignored)
    run(sys.executable, study / "build.py", "--preset=smoke", "--set=trials=2")

    log = (study / "paper.log").read_text(encoding="latin-1")
    assert re.search(r"paper\.pdf \(2 pages", log)
    assert "undefined" not in log and "Overfull" not in log
    assert "nan" not in (study / "figures/numbers.tex").read_text()
    data = faultyris.load_summary(study / "results/summaries/error_vs_damage.nc")
    assert set(data["scheme"].values) == {"fault-aware", "narrow", "wide"}
    assert (data["status"] == "ok").all()
    # The narrower squint keeps more of the beam on an undamaged surface's target.
    power = data["illumination"].sel(faults_probability=0).mean("trial")
    assert power.sel(scheme="narrow") > power.sel(scheme="wide")
