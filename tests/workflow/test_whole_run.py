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
from tests.support import ROOT, jobs_run, run, snakemake_command

PAPER_FIGURES = """system_model topology convergence beampatterns mcrb_vs_faults sinr_vs_faults
    mcrb_vs_elements mcrb_vs_power mcrb_vs_users mcrb_vs_sinr fault_distributions""".split()  # noqa: SIM905
ONE = "figures/mcrb_vs_faults.pdf"
EVERYTHING = ("figures/all", "figures/extensions", "report")

pytestmark = pytest.mark.xdist_group("whole run")  # they share one run of the whole DAG


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Most is made by the scripts alone. Snakemake then runs a job of each rule that is left."""
    directory = tmp_path_factory.mktemp("smoke")
    everything = snakemake_command(directory, *EVERYTHING)
    run(*everything, "--until", "sweep", "resolved_config")
    commands = run(*everything, "--dry-run", "--printshellcmds").stdout
    run(sys.executable, Path(__file__).with_name("by_hand.py"), input=commands, cwd=directory)
    (directory / "figures/topology.png").unlink()
    last = ("beampatterns-*/beampatterns/*/*.nc", "fault_distributions-*/first_beam/*/*.nc")
    forced = [min(directory.glob(f"results/{each}")).relative_to(directory) for each in last]
    return directory, run(*everything, "--forcerun", *forced)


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
    assert {"beampattern", "experiment", "plot_picture", "claims", "page"} <= jobs.keys()
    assert not {"channels", "optimize", "evaluate"} & jobs.keys()


def test_a_piped_run_is_short_and_ends_with_its_outcome(first_run):
    directory, done = first_run
    assert len((done.stdout + done.stderr).splitlines()) < 60
    assert re.search(r"Of \d+ trials, 0 failed and \d+ were infeasible", done.stdout)
    assert f"The figures are in {directory / 'figures'}" in done.stdout
    assert f"The report is {directory / 'figures/report.html'}" in done.stdout


def test_every_stored_file_opens_in_plain_xarray_and_is_described(smoke):
    files = (path for path in smoke.glob("results/*-*/**/*.nc"))
    one_of_each = {path.relative_to(smoke).parts[2]: path for path in files}
    assert {"systems", "designs", "evaluations", "beampatterns"} < one_of_each.keys()
    for path in [*one_of_each.values(), *smoke.glob("results/summaries/*.nc")]:
        data = xarray.load_dataset(path)
        assert {"format_version", "package_version", "scenario"} <= {*data.attrs, *data}
        assert all({"units", "long_name"} <= set(v.attrs) for v in data.variables.values())


def test_the_plotted_mean_is_that_of_the_librarys_own_results(smoke):
    scenario = faultyris.load_scenario(ROOT / "config/smoke.yaml")
    expected = np.mean([faultyris.design(scenario, trial=t).evaluation.mcrb for t in (0, 1)])
    wanted = {"point": "4", "scheme": "proposed", "statistic": "mean", "ok": "2"}
    [row] = [row for row in rows(smoke, "mcrb_vs_faults") if wanted.items() <= row.items()]
    assert float(row["value"]) == pytest.approx(expected, rel=1e-9)


def test_an_edit_to_our_code_runs_what_depends_on_it(work, checkout):
    shutil.rmtree(work / ".snakemake")  # whose records name the code by its place

    def after_editing(*names):
        for name in names:
            append(checkout / name, "# A remark.\n")
        return build(work, ONE, "--dry-run", root=checkout)

    assert after_editing("src/faultyris/cli/figures.py") == {}
    assert after_editing("src/faultyris/figures/render.py") == {"plot": 1}
    drawn = {"summarise": 1, "plot": 1}
    assert (
        after_editing("src/faultyris/schemes/proposed.py") == {"optimize": 2, "evaluate": 2} | drawn
    )
    assert after_editing("scripts/evaluate.py") == {"optimize": 2, "evaluate": 4} | drawn
    everything = {"sweep": 1, "channels": 1, "optimize": 4, "evaluate": 4} | drawn
    assert after_editing("src/faultyris/model/echo.py") == everything


def test_an_edit_to_shared_code_is_still_noticed_after_a_run_that_stopped_early(work, checkout):
    def run_until_sweep():
        build(work, "results/summaries/topology.nc", "--until", "sweep", root=checkout)
        return next(work.glob("results/topology-*/sweep.yaml")).read_text()

    before = run_until_sweep()
    append(checkout / "src/faultyris/model/echo.py", "# A remark.\n")
    assert run_until_sweep() != before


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


def test_a_script_says_how_to_run_it_and_refuses_another_kind_of_file(tmp_path):
    script = [sys.executable, ROOT / "scripts/channels.py"]
    assert "Draw the channels" in run(*script, "--help").stdout
    options = ["--sweep", ROOT / "config/paper.yaml", "--trials", "0-1", "--out", tmp_path / "a.nc"]
    refused = run(*script, *options, check=False)
    assert (refused.returncode, "paper.yaml: is not a sweep.yaml" in refused.stderr) == (1, True)


def test_the_rule_graph_is_the_chain_of_stages(work):
    graph = run(*snakemake_command(work, "figures/all", "--rulegraph")).stdout
    names = dict(re.findall(r'(\d+)\[label = "([^"]+)"', graph))
    edges = {f"{names[a]} {names[b]}" for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    chain = {"channels optimize", "optimize evaluate", "optimize beampattern", "summarise plot"}
    assert chain | {"evaluate summarise", "beampattern summarise", "sweep channels"} <= edges
