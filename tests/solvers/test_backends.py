import sys
import tomllib
from copy import deepcopy
from importlib.machinery import ModuleSpec
from types import ModuleType

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import faultyris
from faultyris.schemes import proposed
from faultyris.solvers import backends, interior_point, lbfgs
from tests.support import ROOT, gradient_error, small

TINY = {
    "ris.rows": 3,
    "ris.columns": 4,
    "bs.antennas": 4,
    "faults.count": 2,
    "solver.max_rounds": 1,
    "solver.penalty_start": 2.5,  # every SDP has rank one
}


@pytest.mark.parametrize(("backend", "accuracy"), [("clarabel", 1e-4), ("scs", 1e-2)])
def test_the_back_ends_agree_on_the_sdps_of_algorithm_3(backend, accuracy):
    """Each SDP has one optimal value. Whether the guard takes a step can turn on a last digit."""
    pytest.importorskip("cvxpy")
    scenario, optima = small(TINY), {}
    perfect = faultyris.design(scenario, "perfect").design

    def recorded(program):
        program.accept_local, program.gap_tolerance = False, 0.0
        solution = interior_point.solve(program)
        optima.setdefault(program.unit_diagonal, (deepcopy(program), solution.objective))
        return solution

    task = faultyris.Task(faultyris.draw_system(scenario), scenario.solver, lambda name: perfect)
    proposed.design(task, recorded)
    assert len(optima) == 2  # a beamforming step and a phase step
    for program, optimum in optima.values():
        assert backends.get_backend(backend)(program).objective == pytest.approx(
            optimum, rel=accuracy
        )


def test_algorithm_3_runs_through_cvxpy_on_one_thread(monkeypatch):
    cp = pytest.importorskip("cvxpy")
    threads, solve = [], cp.Problem.solve
    monkeypatch.setattr(
        cp.Problem, "solve", lambda p, **k: threads.append(k["max_threads"]) or solve(p, **k)
    )
    result = faultyris.design(small(TINY | {"solver.backend": "clarabel"}))
    assert set(threads) == {1}
    assert result.design.mcrb_history[-1] < result.design.mcrb_history[0]
    assert result.evaluation.violations == ""


@pytest.mark.parametrize(
    ("name", "extra"), [("clarabel", "cvxpy"), ("scs", "cvxpy"), ("mosek", "mosek")]
)
def test_a_missing_back_end_says_how_to_install_it(monkeypatch, name, extra):
    monkeypatch.setattr(backends, "find_spec", lambda name: None)
    with pytest.raises(faultyris.InputError, match=f"solver.backend: {name} is not") as refusal:
        backends.get_backend(name)
    assert f"uv sync --extra {extra}" in str(refusal.value)
    assert f'pip install ".[{extra}]"' in str(refusal.value)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert extra in project["optional-dependencies"]


@pytest.fixture
def failing_mosek(monkeypatch):
    """Makes every solve raise MOSEK's error of a given code, as CVXPY passes it on."""
    cp = pytest.importorskip("cvxpy")  # it must not meet the stand-in while it is imported
    mosek, calls = ModuleType("mosek"), []
    mosek.Error, mosek.__spec__ = type("Error", (Exception,), {}), ModuleSpec("mosek", None)
    monkeypatch.setitem(sys.modules, "mosek", mosek)

    def solve(problem, **options):
        calls.append(options)
        raise mosek.Error

    def with_code(code):
        mosek.Error.errno = f"rescode.{code}"
        monkeypatch.setattr(cp.Problem, "solve", solve)
        return calls

    return with_code


@pytest.mark.parametrize("code", ["err_missing_license_file", "err_license_feature"])
def test_moseks_licence_is_first_needed_in_a_solve(code, failing_mosek):
    calls = failing_mosek(code)
    backends.get_backend("mosek")
    assert calls == []
    with pytest.raises(faultyris.InputError, match=f"no valid licence.*PTON .{code}"):
        faultyris.design(small(TINY | {"solver.backend": "mosek"}))
    assert calls == [{"solver": "MOSEK", "mosek_params": {"MSK_IPAR_NUM_THREADS": 1}}]


def test_any_other_error_of_mosek_is_a_failed_solve(failing_mosek):
    failing_mosek("err_space")
    with pytest.raises(faultyris.SolverError, match="solver failed"):
        faultyris.design(small(TINY | {"solver.backend": "mosek"}))


def test_lbfgs_finds_rosenbrocks_minimum():
    found = lbfgs.minimise(lambda x: (rosen(x), rosen_der(x)), np.full(8, -1.0) + 0.5, 1e-16, 2000)
    assert found.point == pytest.approx(np.ones(8), abs=1e-6)
    assert (np.diff(found.history) < 0).all()


def test_lbfgs_backs_away_from_the_edge_of_its_domain():
    def barrier(x):
        return (np.sum(1000 * x - np.log(x)), 1000 - 1 / x) if (x > 0).all() else (np.inf, x)

    assert lbfgs.minimise(barrier, np.array([1.0, 3.0]), 1e-14, 500).point == pytest.approx(1e-3)


def test_the_gradient_check_notices_a_wrong_gradient():
    point, direction = np.array([0.3, -0.2]), np.array([1.0, 2.0])
    assert gradient_error(lambda x: (rosen(x), rosen_der(x)), point, direction) < 1e-9
    assert gradient_error(lambda x: (rosen(x), 1.01 * rosen_der(x)), point, direction) > 9e-3
