import pytest

from faultyris.errors import InputError
from faultyris.study.loading import load_study
from tools.publishing import dag, data, pages


@pytest.fixture(scope="module")
def filler():
    return pages.Filler(data.Published())


def test_only_what_lies_between_markers_is_rewritten(filler, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("At T = <!-- n: snapshots -->7<!-- /n -->, 7.\n", encoding="utf-8")
    assert filler.text(page) == "At T = <!-- n: snapshots -->10⁶<!-- /n -->, 7.\n"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("a <!-- n: slope.propsed -->1<!-- /n -->", "slope.proposed"),
        ("- <!-- n: snapshots -->1<!-- /n -->", "must not begin its line"),
        ("a <!-- n: snapshots -->1 and <!-- n: snapshots -->1<!-- /n -->", "has no end"),
        ("<!-- table: tally -->\nprose\n<!-- table: rule -->\n<!-- end -->", "has no end"),
    ],
)
def test_a_bad_marker_is_refused_with_its_line(filler, tmp_path, text, why):
    page = tmp_path / "page.md"
    page.write_text(f"# Title\n{text}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"page.md, line 2: .*{why}"):
        filler.text(page)


def test_a_run_replaces_all_of_the_published_data_or_none(tmp_path):
    made, folder = tmp_path / "results" / "summaries", tmp_path / "data"
    made.mkdir(parents=True)
    folder.mkdir()
    (folder / "stale.nc").touch()
    *most, last = data.summary_names(load_study(preset="paper"))
    for name in [*most, "of_another_config"]:
        (made / f"{name}.nc").touch()
    with pytest.raises(InputError, match=last):
        data.take_summaries(tmp_path, folder)
    assert [path.stem for path in folder.iterdir()] == ["stale"]
    (made / f"{last}.nc").touch()
    data.take_summaries(tmp_path, folder)
    assert {path.stem for path in folder.iterdir()} == {*most, last}


def test_the_picture_of_the_rules_does_not_depend_on_their_numbering():
    one = '0[label = "plot"]; 1[label = "summarise"]; 2[label = "page"]; 1 -> 0; 0 -> 2'
    other = '2[label = "plot"]; 0[label = "summarise"]; 1[label = "page"]; 2 -> 1; 0 -> 2'
    assert dag.restyled(one) == dag.restyled(other)
    assert '"summarise" -> "plot"' in dag.restyled(one)
