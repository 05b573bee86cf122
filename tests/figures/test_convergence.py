import numpy as np
import pytest

from tests.figures.summaries import drawn, study_with


@pytest.fixture
def study(tmp_path):
    (tmp_path / "mine.py").write_text("def design(task):\n    return task.reference('perfect')")
    return study_with({"custom_schemes": {"mine": {"file": str(tmp_path / "mine.py")}}})


def histories(own):
    objective = np.array([np.radians([2, 1]) ** 2, own])[:, None]
    return {"objective_history": objective, "mcrb_history": [[[1, 1, 1]], [[np.nan] * 3]]}


def test_a_users_objective_is_neither_called_the_papers_nor_rooted(study, tmp_path):
    chart, _ = drawn(tmp_path, study, "convergence", **histories([-4, -9]))
    papers, own = chart.panels
    assert papers.curves[0].column("value") == pytest.approx([2, 1]) and "P1.1" in papers.y.label
    assert own.curves[0].column("value").tolist() == [-4, -9]
    assert (own.title, own.x.label, own.y.label) == ("mine", "Iteration", "Its own objective")


def test_a_users_scheme_without_a_history_is_only_named_in_the_caption(study, tmp_path):
    chart, caption = drawn(tmp_path, study, "convergence", **histories([np.nan] * 2))
    assert {row["scheme"] for row in chart.rows} == {"proposed"}
    assert "No objective is recorded by mine." in caption
