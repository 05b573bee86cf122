import logging
import sys
import tracemalloc

import numpy as np
import psutil
import pytest

import faultyris
from faultyris.arrays import hermitian_part
from faultyris.model.streams import complex_normal, unit_phasors
from faultyris.schemes import as_printed, proposed
from faultyris.solvers import interior_point, memory
from faultyris.solvers.program import Program
from tests.support import small

LARGEST = {"ris.rows": 64, "ris.columns": 64}


def no_work(name):
    raise AssertionError(f"the design of {name} was begun")


@pytest.mark.parametrize(
    ("scheme", "changes", "message"),
    [
        (proposed, {"solver.backend": "clarabel"}, r"clarabel needs about 34\.\d GB.*'native'"),
        (proposed, LARGEST, r"4056 working elements .* native needs about 1\.\d+ GB.*direct"),
        (as_printed, LARGEST, r"GB of memory, and 1 GB is available"),
    ],
)
def test_a_design_that_would_not_fit_is_refused_before_any_work(
    monkeypatch, scheme, changes, message
):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**9)
    scenario = faultyris.load_scenario(overrides=changes)
    with pytest.raises(faultyris.InputError, match=message):
        scheme.design(faultyris.Task(faultyris.draw_system(scenario), scenario.solver, no_work))


def test_a_job_for_clarabel_at_the_papers_size_asks_for_its_whole_factorisation():
    entries = 222 * 223 // 2  # of the real block for 110 working elements
    scenario = faultyris.load_scenario(overrides={"solver.backend": "clarabel"})
    assert memory.algorithm_bytes(scenario) == pytest.approx(56 * entries**2, rel=0.02)


def test_many_users_stay_within_the_estimate():
    """A dense matrix over all pairs of a user and a stream would not."""
    changes = {"users.count": 12, "bs.antennas": 16, "ris.rows": 8, "ris.columns": 8}
    scenario = small(changes | {"solver.max_rounds": 1})
    system, perfect = faultyris.draw_system(scenario), faultyris.design(scenario, "perfect").design
    tracemalloc.start()
    design = proposed.design(faultyris.Task(system, scenario.solver, lambda name: perfect))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert design.mcrb_history[-1] < design.mcrb_history[0]
    assert peak < memory.algorithm_bytes(scenario)


def test_a_full_sdp_that_would_not_fit_is_given_up_with_a_warning(monkeypatch, caplog):
    random = np.random.default_rng(0)
    rough = hermitian_part(complex_normal(random, 1, 1, 30, 30)) / 30  # its optimum has a high rank
    program = Program(rough, unit_diagonal=True, guess=unit_phasors(random, 30))
    program.minimise(program.traces[:, 0])
    assert interior_point.solve(program).status == "optimal"
    monkeypatch.setattr(memory, "available_bytes", lambda: 0)
    with caplog.at_level(logging.WARNING):
        assert interior_point.solve(program).status == "stalled"
    assert "GB of memory" in caplog.text


@pytest.mark.parametrize(
    ("own", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("5:cpu:/\n4:memory:/job/step\n0::/", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_a_schedulers_limit_on_a_parent_group_bounds_the_memory(monkeypatch, tmp_path, own, file):
    limit = tmp_path / file
    (limit.parent / "step").mkdir(parents=True)
    limit.write_text(f"{psutil.Process().memory_info().rss + 10**8}\n")
    (limit.parent / "step" / limit.name).write_text("max\n")
    (tmp_path / "own").write_text(own + "\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_CGROUP_OF_PROCESS", tmp_path / "own")
    assert memory.available_bytes() == pytest.approx(10**8, rel=0.2)
    monkeypatch.setattr(memory, "_CGROUP_OF_PROCESS", tmp_path / "absent")
    assert memory.available_bytes() > 2 * 10**8


@pytest.mark.skipif(sys.platform != "linux", reason="psutil reads these limits on Linux")
@pytest.mark.parametrize(("kind", "held"), [("RLIMIT_DATA", "data"), ("RLIMIT_AS", "vms")])
def test_a_limit_on_the_process_bounds_the_memory(kind, held):
    process, kind = psutil.Process(), getattr(psutil, kind)
    before = process.rlimit(kind)
    process.rlimit(kind, (getattr(process.memory_info(), held) + 10**8, before[1]))
    try:
        available = memory.available_bytes()
    finally:
        process.rlimit(kind, before)
    assert available == pytest.approx(10**8, rel=0.2)
