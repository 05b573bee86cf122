import pytest
from PIL import Image

from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from tests.figures.summaries import rendered, study_with

SOURCE = '''
from matplotlib import pyplot
import faultyris

def figure(data):
    """Power against $F$.

    This is no part of the caption.
    """
    figure, ax = pyplot.subplots()
    naive = data.sel(scheme="naive")
    ax.plot(data["faults_count"], naive["power"].mean("trial"), label=naive["scheme_label"].item())
    assert ax.xaxis.label.get_fontsize() == 9
    return figure

def ours(data):
    ax = faultyris.plot_sweep(data, "sum_rate")
    assert ax.xaxis.label.get_fontsize() == 9
    return ax

def nothing(data):
    pass

def wrong(data):
    return data["nosuch"]
'''


@pytest.fixture
def study(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)

    def with_figure(name="mine", **entry):
        entry = {"file": str(tmp_path / "mine.py"), "sweep": "mcrb_vs_faults"} | entry
        style = {"column_width_in": 3, "font_size_pt": 9, "schemes": {"naive": {"label": "N"}}}
        return study_with({"custom_figures": {name: entry}, "style": style})

    return with_figure


@pytest.mark.parametrize("function", ["figure", "ours"])
def test_a_users_figure_is_saved_like_ours_in_the_studys_style(function, study, tmp_path):
    rendered(tmp_path, study(function=function), "mine")
    files = {path.name for path in (tmp_path / "figures").iterdir()}
    assert files == {"mine.pdf", "mine.png", "mine.csv", "mine.tex"}
    with Image.open(tmp_path / "figures" / "mine.png") as image:
        assert image.width == pytest.approx(3 * image.info["dpi"][0], abs=1)


def test_its_lines_are_the_csv_and_its_docstring_the_caption(study, tmp_path):
    rows = rendered(tmp_path, study(), "mine", power=[[[1]], [[2]]])
    assert [(r["label"], r["x"], r["y"]) for r in rows] == [("N", "0", "1"), ("N", "4", "2")]
    assert r"\caption{Power against $F$. From 2" in (tmp_path / "figures" / "mine.tex").read_text()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"sweep": "mcrb_vs_fault"}, "custom_figures.mine.sweep: .*did you mean 'mcrb_vs_faults'"),
        ({"function": "figur"}, "custom_figures.mine.*has no function 'figur'"),
        ({"file": "absent.py"}, "custom_figures.mine.*no such file"),
        ({"name": "topology"}, "custom_figures: the name 'topology' is taken"),
    ],
)
def test_a_bad_entry_is_refused_before_any_work(entry, message, study):
    with pytest.raises(InputError, match=message):
        Catalogue(study(**entry))


@pytest.mark.parametrize(
    ("function", "message"),
    [("nothing", "must return a Matplotlib figure, not NoneType"), ("wrong", "(?s)KeyError.*line")],
)
def test_a_function_that_fails_is_named(function, message, study, tmp_path):
    with pytest.raises(InputError, match=message):
        rendered(tmp_path, study(function=function), "mine")
