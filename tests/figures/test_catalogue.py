import numpy as np
import pytest

from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing.chart import Chart
from tests.figures.summaries import drawn, painted, study_with

STUDY = study_with()
FIGURES = Catalogue(STUDY).figures
#: The first figure that each function draws.
KINDS = list(
    {getattr(f.draw, "func", f.draw).__qualname__: n for n, f in reversed(FIGURES.items())}.values()
)


def test_the_papers_figures_have_its_numbers_and_come_in_its_order():
    assert [(f.number, f.name) for f in FIGURES.values() if f.number] == [
        (1, "system_model"),
        (2, "topology"),
        (3, "convergence"),
        (4, "beampatterns"),
        (5, "mcrb_vs_faults"),
        (6, "sinr_vs_faults"),
        (7, "mcrb_vs_elements"),
        (8, "mcrb_vs_power"),
        (9, "mcrb_vs_users"),
        (10, "mcrb_vs_sinr"),
        (11, "fault_distributions"),
    ]


def test_a_detail_is_in_no_group_of_plain_figures_and_needs_no_other_data():
    details = {name: figure for name, figure in FIGURES.items() if name.endswith("_detail")}
    assert {"mcrb_vs_faults_detail", "beampatterns_detail"} <= set(details)
    for name, figure in details.items():
        assert figure.group == "details"
        assert figure.requests == FIGURES[name.removesuffix("_detail")].requests


@pytest.mark.parametrize(
    "name",
    [
        "Topology",
        "mcrb_vs_faults_bias",
        "all",
        "causes",
        "sequences_baseline",
    ],
)
def test_a_sweep_cannot_take_a_name_that_is_in_use(name):
    study = study_with({"sweeps": {name: {"key": "bs.antennas", "values": [8]}}})
    with pytest.raises(InputError, match="is taken"):
        Catalogue(study)


@pytest.mark.parametrize("name", ["tradeoff", "sequences", "convergence_detail"])
def test_a_sweep_keeps_a_name_that_was_free_in_earlier_versions(name):
    study = study_with({"sweeps": {name: {"key": "bs.antennas", "values": [8]}}})
    assert Catalogue(study).figures[name].request.key == "bs.antennas"


def test_with_a_probability_of_faults_f_is_their_expected_number():
    figures = Catalogue(study_with({"scenario.faults.probability": 0.25})).figures
    assert "mcrb_vs_faults" not in figures
    assert [point.value for point in figures["convergence"].request.points] == [6]


@pytest.mark.parametrize("kind", ["bits", "faults", "channel"])
def test_a_scenario_with_states_or_files_has_every_extension(kind, tmp_path):
    np.savetxt(tmp_path / "faults.csv", np.eye(4, 6), "%d", ",")
    np.savez(tmp_path / "channel.npz", H=np.full((8, 24), 1e-3j), h=np.full((2, 24), 1e-3j))
    scenario = {
        "bits": {"ris": {"bits": 2, "min_amplitude": 0.2}},
        "faults": {"faults": {"file": str(tmp_path / "faults.csv")}},
        "channel": {"channel": {"file": str(tmp_path / "channel.npz")}},
    }[kind]
    figures = Catalogue(study_with({"scenario": scenario})).figures
    absent = {name for name, f in FIGURES.items() if f.group == "extensions"} - set(figures)
    assert absent == ({"few_paths"} if kind == "channel" else set())  # a file fixes its paths
    assert all(f.request.points for f in figures.values() if f.request)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_a_figure_in_which_no_trial_has_a_result_is_drawn_and_says_so(name, tmp_path):
    figure, caption = drawn(tmp_path, STUDY, name, status="infeasible")
    if isinstance(figure, Chart):
        assert len(painted(figure, FIGURES[name].wide)) == len(figure.panels)
    if FIGURES[name].number not in (1, 2):  # these show no design
        assert "Infeasible trials: " in caption


@pytest.mark.parametrize("name", [name for name in KINDS if FIGURES[name].latex])
def test_each_curve_is_a_run_of_the_csv_and_the_caption_gives_t(name, tmp_path):
    chart, caption = drawn(tmp_path, STUDY, name)
    numbers = {id(row): number for number, row in enumerate(chart.rows)}
    curves = [curve for panel in chart.panels for curve in panel.curves]
    assert curves and not any(panel.trials for panel in chart.panels)  # those are for details
    for curve in curves:
        assert (np.diff([numbers[id(row)] for row in curve.rows]) == 1).all()
    assert "$T$ = 10⁶ " in caption or "at every $T$" in caption
