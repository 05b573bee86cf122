import logging
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import font_manager
from PIL import Image

from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from faultyris.figures.drawing import fonts
from faultyris.figures.drawing.text import for_latex, for_matplotlib
from tests.figures.summaries import rendered, study_with

LABEL = r'Mine, "50%" {of $x_1^2$ & #3 \relax ~ é γ, $5 or $\input{secret}$'
NAME = "mcrb_vs_faults"


def labelled(label, **style):
    return study_with({"style": {"schemes": {"naive": {"label": label}}, **style}})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A line plot with an awkward label, in each format."""
    folder = tmp_path_factory.mktemp("paper")
    own = {"label": LABEL, "color": "teal", "marker": "star"}
    style = {"formats": ["pdf", "svg", "eps"], "column_width_in": 3, "schemes": {"naive": own}}
    status, mcrb = ["ok", "ok", "failed"], np.radians([[1], [2], [3], [700]]) ** 2  # it is broken
    rows = rendered(
        folder, study_with({"style": style, "trials": 3}), NAME, status=status, mcrb=mcrb
    )
    assert LABEL in {row["label"] for row in rows}
    return folder


def test_every_file_is_written_at_the_styles_width(folder):
    suffixes = {path.name.removeprefix(NAME) for path in (folder / "figures").iterdir()}
    assert suffixes == {".pdf", ".svg", ".eps", ".png", ".csv", ".tex", ".pgf.tex", ".table.tex"}
    with Image.open(folder / "figures" / f"{NAME}.png") as image:
        assert image.width == pytest.approx(3 * image.info["dpi"][0], abs=1)
        assert image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    assert "#008080" in (folder / "figures" / f"{NAME}.svg").read_text(encoding="utf-8")


def test_no_picture_has_a_type_3_font(folder, tmp_path):
    rendered(tmp_path, study_with(), "system_model")  # it has mathematics
    for path in folder / "figures" / f"{NAME}.pdf", tmp_path / "figures" / "system_model.pdf":
        assert b"/FontFile2" in path.read_bytes()
        assert b"/Type3" not in path.read_bytes()
    assert b"/FontType 3 " not in (folder / "figures" / f"{NAME}.eps").read_bytes()


@pytest.mark.skipif(not all(map(shutil.which, ["pdflatex", "pdftotext"])), reason="needs LaTeX")
def test_the_latex_compiles_and_only_a_formula_is_mathematics(folder):
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx,pgfplots}\begin{document}"
        rf"\input{{figures/{NAME}.tex}}\input{{figures/{NAME}.pgf.tex}}"
        rf"\input{{figures/{NAME}.table.tex}}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], cwd=folder, encoding="utf-8")
    # In the PDF's legend and in pgfplots's, in the table's head, and in two lists of lost trials.
    assert text.count("50%") == text.count("\\relax") == text.count("secret") == 5
    assert "$x" not in text and "[2.00, 2.00]" in text


@pytest.mark.parametrize(
    ("label", "matplotlib", "latex"),
    [
        ("3×10⁻⁴ & 5%", None, r"3\ensuremath{\times}10\textsuperscript{-4} \& 5\%"),
        (r"a_b, $\gamma_k$", None, r"a\_b, $\gamma_k$"),
        ("$γ$", None, r"$\gamma $"),
        ("$5 to $10", r"\$5 to \$10", r"\$5 to \$10"),
        (r"\$x\$", None, r"\$x\$"),
        (r"$\nosuch$", r"\$\nosuch\$", r"\$\textbackslash{}nosuch\$"),
    ],
)
def test_a_label_is_text_but_for_its_formulas(label, matplotlib, latex):
    assert (for_matplotlib(label), for_latex(label)) == (matplotlib or label, latex)


def test_a_formula_that_cannot_be_set_is_named_before_any_work(caplog):
    Catalogue(labelled(r"$\alhpa$"))
    assert r"style.schemes.naive.label: Matplotlib cannot set $\alhpa$" in caplog.text


@pytest.mark.parametrize("label", ["我的方案", "我的方案 $x$"])
def test_a_label_in_chinese_is_drawn_with_an_installed_font(label, tmp_path, caplog):
    if "WenQuanYi Micro Hei" not in font_manager.get_font_names():
        pytest.skip("needs WenQuanYi Micro Hei")
    rendered(tmp_path, labelled(label), NAME)
    assert not caplog.records
    assert b"LastResort" not in (tmp_path / "figures" / f"{NAME}.pdf").read_bytes()


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_label_that_no_font_can_draw_gets_one_warning(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    monkeypatch.setattr(fonts, "_warned_of", set())
    study = labelled("故障感知")
    Catalogue(study)
    rendered(tmp_path, study, NAME)
    assert [(r.name, r.levelno) for r in caplog.records] == [("faultyris", logging.WARNING)]


def test_planning_does_not_load_seaborn():
    code = (
        "import sys\n"
        "from faultyris.figures import catalogue, render\n"
        "from faultyris.study.schema import Study\n"
        "catalogue.Catalogue(Study())\n"
        "print('seaborn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ({"column_width_in": 88}, "style.column_width_in: must be less"),
        ({"font": "No Such Font"}, "style.font: .*not among the fonts"),
        ({"formats": ["gif"]}, "style.formats: must be"),
        ({"schemes": {"naive": {"color": "bluu"}}}, "style.schemes.naive.color: .*no colour"),
        ({"schemes": {"naive": {"color": None}}}, "style.schemes.naive.color: .*in quotes"),
        ({"schemes": {"naive": {"marker": "sqare"}}}, "did you mean 'square'"),
        ({"schemes": {"niave": {"label": "Mine"}}}, "unknown scheme 'niave'"),
    ],
)
def test_a_bad_style_is_refused_with_its_key(style, message):
    with pytest.raises(InputError, match=message):
        study_with({"style": style})
