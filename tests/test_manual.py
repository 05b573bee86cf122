"""The manual builds, and what it tells a reader to type works."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.manual

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)
#: The README's two commands that install. tests/install runs the first, and .ci/run the second.
INSTALLING = ("uv run snakemake --cores 8 figures/all", "uv run --group test pytest")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_a_pages_blocks_run_in_order_in_an_empty_folder(page, tmp_path):
    script = ["import subprocess"]
    for language, code in blocks(page):
        if language == "python":
            script.append(code)
        else:
            lines = [line for line in code.splitlines() if not line.startswith(INSTALLING)]
            shell = "\n".join(line.removeprefix("uv run ") for line in lines)
            script.append(
                f"subprocess.run(['bash', '-euo', 'pipefail', '-c', {shell!r}], check=True)"
            )
    shutil.copytree(ROOT / "examples", tmp_path / "examples")  # as in a clone
    (tmp_path / "page.py").write_text("\n".join(script), encoding="utf-8")
    run([sys.executable, "page.py"], tmp_path)


def test_each_benchmark_that_is_named_starts():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = set(re.findall(r"benchmarks\.(\w+)", text))
    assert len(names) > 4
    for name in sorted(names):
        run([sys.executable, "-m", f"benchmarks.{name}", "--help"], ROOT)


def test_the_site_builds_without_a_warning(tmp_path):
    run([sys.executable, "-m", "sphinx", "-W", "-q", "-c", "docs", ".", str(tmp_path)], ROOT)
    reference = (tmp_path / "docs" / "api.html").read_text(encoding="utf-8")
    assert 'id="faultyris.design"' in reference and 'class="math' in reference
