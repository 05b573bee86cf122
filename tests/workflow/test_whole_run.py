"""The whole DAG on `smoke`, and what each kind of change does and does not compute again."""

import csv
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import faultyris
from faultyris.pipeline.schedule import Schedule
from tests.support import ROOT, jobs_run, planned, run, snakemake_command

PAPER_FIGURES = """system_model topology convergence beampatterns mcrb_vs_faults sinr_vs_faults
    mcrb_vs_elements mcrb_vs_power mcrb_vs_users mcrb_vs_sinr fault_distributions""".split()  # noqa: SIM905
ONE = "figures/mcrb_vs_faults.pdf"
EVERYTHING = ("figures/all", "figures/extensions", "report")

pytestmark = pytest.mark.xdist_group("whole run")  # they share one run of the whole DAG


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Most is made by the scripts alone. Snakemake then runs a job of each rule that is left."""
    directory = tmp_path_factory.mktemp("smoke")
    run(sys.executable, Path(__file__).with_name("by_hand.py"), cwd=directory)
    jobs = Schedule(planned(tmp_path_factory.mktemp("plan"), preset="smoke")).jobs
    last = {job.file.rule: folder for folder, job in jobs.items()}
    (directory / "figures/topology.png").unlink()
    forced = ["--forcerun", last["beampattern"], last["experiment"]]
    return directory, run(*snakemake_command(directory, *EVERYTHING, *forced))


@pytest.fixture
def smoke(first_run):
    """Tests that write must use `work`."""
    return first_run[0]


@pytest.fixture
def work(smoke, tmp_path):
    return shutil.copytree(smoke, tmp_path / "work")


@pytest.fixture
def checkout(tmp_path):
    """A copy of the project, whose code a test may change."""
    root = tmp_path / "My Papers" / "étude 1"
    for folder in ("src", "workflow", "scripts", "config", "envs", "profiles"):
        shutil.copytree(ROOT / folder, root / folder)
    shutil.copy2(ROOT / "Snakefile", root)
    return root


def build(directory, *arguments, config=None, root=ROOT):
    configs = []
    if config:
        configs = [directory / "changes.yaml"]
        configs[0].write_text(config)
    command = snakemake_command(directory, *arguments, root=root, configs=configs)
    return jobs_run(run(*command, env=os.environ | {"PYTHONPATH": str(root / "src")}))


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def rows(directory, name):
    with (directory / "figures" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_every_figure_comes_as_pdf_png_and_csv_with_embedded_fonts(smoke):
    companions = [f"{name}_bias" for name in PAPER_FIGURES if name.startswith("mcrb")]
    for name in PAPER_FIGURES + companions:
        pdf = (smoke / "figures" / f"{name}.pdf").read_bytes()
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf
        width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72
        assert width in (3.5, pytest.approx(7.16))
        assert (smoke / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert rows(smoke, name)


def test_snakemake_takes_what_the_scripts_made_by_hand_and_brings_back_a_deleted_figure(first_run):
    jobs = jobs_run(first_run[1])
    assert {"beampattern", "experiment", "publish_picture", "claims", "page"} <= jobs.keys()
    assert not {"channels", "optimize", "evaluate"} & jobs.keys()


def test_a_piped_run_is_short_and_ends_with_its_outcome(first_run):
    directory, done = first_run
    assert len((done.stdout + done.stderr).splitlines()) < 50
    assert re.search(r"Of \d+ trials, 0 failed and \d+ were infeasible", done.stdout)
    assert f"The figures are in {directory / 'figures'}" in done.stdout
    assert f"The report is {directory / 'figures/report.html'}" in done.stdout


def test_every_stored_file_opens_in_plain_xarray_and_is_described(smoke):
    one_of_each = {path.parts[-4]: path for path in smoke.glob("results/*/*/*/*.nc")}
    assert {"channels", "design", "evaluation", "beampattern"} < one_of_each.keys()
    for path in [*one_of_each.values(), *smoke.glob("results/summaries/*.nc")]:
        data = xarray.load_dataset(path)
        assert {"format_version", "package_version", "scenario", "solver"} <= set(data.attrs)
        assert all({"units", "long_name"} <= set(v.attrs) for v in data.variables.values())


def test_the_plotted_mean_is_that_of_the_librarys_own_results(smoke):
    scenario = faultyris.load_scenario(ROOT / "config/smoke.yaml")
    expected = np.mean([faultyris.design(scenario, trial=t).evaluation.mcrb for t in (0, 1)])
    wanted = {"point": "4", "scheme": "proposed", "statistic": "mean", "ok": "2"}
    [row] = [row for row in rows(smoke, "mcrb_vs_faults") if wanted.items() <= row.items()]
    assert float(row["value"]) == pytest.approx(expected, rel=1e-9)


def test_a_second_run_does_nothing_after_comments_and_a_move_of_the_code(work, checkout):
    for name in ("src/faultyris/model/echo.py", "scripts/optimize.py"):
        append(checkout / name, "# A remark.\n")
    assert build(work, *EVERYTHING, root=checkout) == {}


def test_a_change_to_a_script_reruns_its_rule_even_without_snakemakes_records(work, checkout):
    append(checkout / "scripts/evaluate.py", "CHANGED = True\n")
    shutil.rmtree(work / ".snakemake")
    jobs = build(work, ONE, "--dry-run", root=checkout)
    assert jobs == {"evaluate": 1, "summarise": 1, "plot": 1, "publish": 1}


def test_a_change_to_a_plot_only_redraws(work, checkout):
    append(checkout / "src/faultyris/figures/render.py", "CHANGED = True\n")
    assert build(work, ONE, "--dry-run", root=checkout) == {"plot": 1, "publish": 1}


def test_a_scheme_and_a_figure_are_added_just_as_contributing_shows(work, checkout):
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    modules = dict(re.findall(r"```python\n# (src/\S+)\n(.*?)```", guide, re.DOTALL))
    for path, code in modules.items():
        (checkout / path).write_text(code, encoding="utf-8")
    targets = ["figures/slope_vs_faults.pdf", "results/summaries/halved.nc"]
    sweep = "sweeps: {halved: {key: faults.count, values: [4], schemes: [naive, half-power]}}"
    build(work, *targets, root=checkout, config=sweep)
    bound = xarray.load_dataset(work / targets[1]).mcrb
    np.testing.assert_allclose(bound.sel(scheme="half-power"), 2 * bound.sel(scheme="naive"))
    assert [row["scheme"] for row in rows(work, "slope_vs_faults")] == ["naive", "direct"]


def test_snakemakes_own_report_has_captions_and_categories(work, tmp_path):
    run(*snakemake_command(work, "report", "--report", tmp_path / "own.html"))
    text = (tmp_path / "own.html").read_text()
    for words in ("Past the paper", "Claims", "mcrb_vs_faults_bias"):
        assert words in text


def test_the_rule_graph_is_the_chain_of_stages(work):
    graph = run(*snakemake_command(work, "figures/all", "--rulegraph")).stdout
    names = dict(re.findall(r'(\d+)\[label = "([^"]+)"', graph))
    edges = {f"{names[a]} {names[b]}" for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    chain = {"channels optimize", "optimize evaluate", "optimize beampattern", "summarise plot"}
    assert chain | {"evaluate summarise", "beampattern summarise", "plot publish"} <= edges
