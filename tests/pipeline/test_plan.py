import sys
from collections import Counter

import pytest

from faultyris.pipeline import digests, resources
from faultyris.pipeline.schedule import Schedule
from faultyris.study.stages import DESIGN
from tests.support import planned, run


def plan(*arguments, **options):
    return Schedule(planned(*arguments, **options))


def designs(schedule, scheme):
    parts = schedule.summary_parts("mcrb_vs_power")
    return {part for part in parts if part.startswith(f"{scheme}-")}


def test_each_trial_of_each_part_is_planned_once_and_after_what_it_reads(tmp_path):
    done, seen = Counter(), set()
    for folder, job in plan(tmp_path, "trials: 3\ntrials_per_job: 2").jobs.items():
        assert set(job.inputs) <= seen
        seen.add(folder)
        for part in job.parts:
            for trial in part.trials_in(job.trials):
                assert all(done[name, trial] for name in part.reads)
                done[part.name, trial] += 1
    assert set(done.values()) == {1}


def test_the_papers_sweeps_share_their_designs_with_about_one_job_a_fault_free_design(tmp_path):
    paper = planned(tmp_path, preset="paper")
    schedule = Schedule(paper)
    folders = {folder for name in paper.study.sweeps for folder in schedule.summary_inputs(name)}
    jobs = [job for job in map(schedule.jobs.get, folders) if job.stage == DESIGN]
    found = Counter(part.scheme.name for job in jobs for part in job.parts)
    assert found == {"perfect": 19, "proposed": 26, "naive": 26, "random": 26}
    assert len(jobs) == 20  # the figure of convergence has one of its own
    assert {len(job.trials) for job in jobs} == {50}


def test_more_trials_leave_whole_blocks_as_they_were(tmp_path):
    fewer, more = (
        set(plan(tmp_path, f"trials: {n}").summary_inputs("mcrb_vs_sinr")) for n in (50, 120)
    )
    assert fewer < more and len(more) == 3 * len(fewer)


def test_one_more_point_or_a_users_scheme_leaves_the_other_designs(tmp_path):
    (tmp_path / "mine.py").write_text("def design(task): ...")
    more = "custom_schemes: {mine: {file: mine.py}}\n"
    more += "sweeps.mcrb_vs_power.values: [27, 30, 33, 36, 39, 42]"
    before, after = (
        {path for path in schedule.summary_inputs("mcrb_vs_power") if "/design/" in path}
        for schedule in (plan(tmp_path), plan(tmp_path, more))
    )
    [new] = [path for path in after - before if "/mine_" not in path]
    assert before < after and new.startswith("results/design/mcrb_vs_power_at_42-")


def test_a_fault_map_counts_by_its_contents(tmp_path):
    found = []
    for name, row in (("a.csv", 1), ("b.csv", 1), ("a.csv", 2)):
        (tmp_path / name).write_text(f"row,column\n{row},1")
        found.append(designs(plan(tmp_path, f"scenario.faults.file: {name}"), "naive"))
    assert found[0] == found[1] != found[2]


def test_resources_grow_with_the_problem_and_with_each_retry(tmp_path):
    usual, large = (
        next(job for job in plan(tmp_path, text).jobs.values() if job.stage == DESIGN)
        for text in ("trials: 5", "scenario: {ris: {rows: 40}}")
    )
    for ask in (resources.memory_mb, resources.runtime_minutes):
        assert ask(usual, 1) < ask(large, 1)
        assert ask(usual, 3) == 4 * ask(usual, 1)


def test_a_setting_renames_only_the_results_of_schemes_that_read_it(tmp_path):
    usual, other = plan(tmp_path), plan(tmp_path, "scenario.solver.slack: 0.01")
    schemes = ("perfect", "proposed", "naive", "random")
    same = {each for each in schemes if designs(usual, each) == designs(other, each)}
    assert same == {"perfect", "naive"}  # `random` sends the signal of `proposed`


def test_the_version_of_a_solver_renames_only_the_results_that_used_it(tmp_path, monkeypatch):
    pytest.importorskip("cvxpy")
    before = plan(tmp_path, "scenario.solver.backend: scs")
    real = digests.version
    monkeypatch.setattr(digests, "version", lambda name: "0.0" if name == "scs" else real(name))
    after = plan(tmp_path, "scenario.solver.backend: scs")
    assert designs(before, "perfect") == designs(after, "perfect")
    assert not designs(before, "proposed") & designs(after, "proposed")


def test_a_users_scheme_counts_with_the_modules_that_it_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "mine.py").write_text("def design(task):\n    from my_tools import deep\n")
    (tmp_path / "my_tools").mkdir()
    (tmp_path / "my_tools/deep.py").write_text("from .deeper import GAIN\n")
    found = []
    for text in ("GAIN = 1", '"""Notes."""\n\nGAIN = (1)  # the same', "GAIN = 2"):
        (tmp_path / "my_tools/deeper.py").write_text(text)
        found.append(designs(plan(tmp_path, "custom_schemes: {mine: {file: mine.py}}"), "mine"))
    assert found[0] == found[1] and not found[1] & found[2]


def test_a_scheme_that_cannot_use_states_is_refused_only_for_the_figures_that_need_it(tmp_path):
    on_states = planned(tmp_path, "scenario.ris.bits: 2\nschemes: [naive]")
    assert "convergence: proposed cannot" in str(on_states.why_impossible("convergence"))
    schedule = Schedule(on_states)
    jobs = map(schedule.jobs.get, schedule.summary_inputs("mcrb_vs_power"))
    assert {part.scheme.name for job in jobs for part in job.parts} == {
        "system",
        "perfect",
        "naive",
    }


def test_planning_imports_no_slow_library_and_no_solver():
    code = """
import sys
from importlib.util import find_spec
import faultyris.cli.workflow
from faultyris.pipeline.launch import Settings, checked_plan, load_study
from faultyris.pipeline.steps import Steps
backend = "scs" if find_spec("cvxpy") else "native"
Steps(checked_plan(load_study((), Settings.from_assignment(f"scenario.solver.backend={backend}"))))
print(*sys.modules)
"""
    loaded = set(run(sys.executable, "-c", code).stdout.split())
    assert "faultyris.schemes.proposed" in loaded
    assert not loaded & {"scipy", "matplotlib", "seaborn", "xarray", "cvxpy", "mosek"}
