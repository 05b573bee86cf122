import pickle
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import faultyris
from faultyris.readers.scenario_file import file_warnings
from tests.readers.writers import STRUCTURED
from tests.support import save_mat73, small

MASK = np.zeros((4, 6), dtype=int)
MASK[0, 1] = MASK[3, 4] = 1
GRID = "0,1,0,0,0,0\n0,0,0,0,0,0\n0,0,0,0,0,0\n0,0,0,0,1,0\n"
TABLE = "row,column,amplitude,phase_deg\n1,2,0.5,90\n4,5,0.25,-180.0\n"


def read(path, content=None, **keys):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    changes = {f"faults.{key}": value for key, value in (keys | {"file": path}).items()}
    return faultyris.draw_system(small(changes))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SAVED = {
    "clean": lambda text: text,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "comments": lambda text: "# 1, 2, 3\n" + text + "% measured twice\n",
    "code fence": lambda text: f"```csv\n{text}```\n",
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "spaces": lambda text: " " + text.replace(",", "   "),
    "upper case": lambda text: text.upper().replace("PHASE_DEG", "Phase (deg)"),
    "empty rows": lambda text: "\n" + text.replace("\n", ",\n,,,\n\n"),
    "title": lambda text: f"Étage 3, mesure du 4 mai, 2026\n\n{text}".encode("cp1252"),
    "quoted": lambda text: '"' + text.strip().replace(",", '", "').replace("\n", '"\n"') + '"',
}


@pytest.mark.parametrize("saved", SAVED)
def test_grids_and_tables_as_people_save_them(saved, tmp_path):
    assert_array_equal(read(tmp_path / "map.csv", SAVED[saved](GRID)).faulty, MASK.ravel())
    system = read(tmp_path / "map.csv", SAVED[saved](TABLE))
    assert_array_equal(system.faulty, MASK.ravel())
    assert_allclose(system.fault_values[system.faulty], [0.5j, -0.25], atol=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("deg\n", "deg\n-,-,(linear),[°]\n"),
        TABLE.replace("-180.0", "180-"),
        TABLE.replace("phase_deg", "reflection_phase_deg").replace("90", "270"),
        "row,column,amplitude,phase_deg,faulty\n1,1,1,7,0\n1,2,0.5,90,1\n4,5,0.25,180,1\n",
    ],
)
def test_other_ways_to_write_the_table(text, tmp_path):
    system = read(tmp_path / "map.csv", text)
    assert_array_equal(system.faulty, MASK.ravel())
    assert_allclose(system.fault_values[system.faulty], [0.5j, -0.25], atol=1e-15)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("row,column\n", "no element is faulty"),
        (
            "row,column,amplitude,phase_deg\n1,1,1,3.14\n1,2,1,-1.5\n1,3,1,0\n",
            "if they are radians",
        ),
    ],
)
def test_a_doubtful_table_gets_a_warning(text, warning, tmp_path):
    (tmp_path / "map.csv").write_text(text)
    [found] = file_warnings(small({"faults.file": tmp_path / "map.csv", "faults.count": 40}))
    assert warning in found


@pytest.mark.parametrize("version", STRUCTURED)
@pytest.mark.parametrize(
    "variables",
    [
        {"mask": scipy.sparse.csc_array(MASK.astype(bool))},
        {"ris": {"broken": MASK[None], "gain": MASK + 0.5}, "old": np.empty((0, 0)), "note": "a"},
        {"list": {"row": np.array([1, 4]), "col": np.array([2, 5])}, "n": np.array([2])},
        {"faulty": MASK, "state": 1 - MASK},
    ],
    ids=["sparse", "workspace", "table", "exported"],
)
def test_the_map_is_found_among_a_workspaces_variables(variables, version, tmp_path):
    STRUCTURED[version](tmp_path / "map.mat", variables)
    assert_array_equal(read(tmp_path / "map.mat").faulty, MASK.ravel())


def test_two_maps_in_a_file_need_a_name_and_the_other_is_named(tmp_path):
    np.savez(tmp_path / "map.npz", old=1 - MASK, new=MASK)
    with pytest.raises(faultyris.InputError, match="holds old .*name the map in faults.variable"):
        read(tmp_path / "map.npz")
    assert_array_equal(read(tmp_path / "map.npz", variable="new").faulty, MASK.ravel())
    keys = {"file": tmp_path / "map.npz", "variable": "new", "count": 40}
    [warning] = file_warnings(small({"faults": keys}))
    assert warning.endswith("not used: old (4 × 6)")


def test_a_grid_beside_a_table_needs_a_name(tmp_path):
    np.savez(tmp_path / "map.npz", mask=MASK, row=[2], column=[2])
    with pytest.raises(faultyris.InputError, match="faults.variable, or 'row' for the table"):
        read(tmp_path / "map.npz")
    assert read(tmp_path / "map.npz", variable="mask").faulty.sum() == 2
    assert np.flatnonzero(read(tmp_path / "map.npz", variable="row").faulty).tolist() == [7]


def test_the_first_cell_is_the_top_left_seen_from_the_front(tmp_path):
    system = read(tmp_path / "map.csv", "row,column\n1,1\n")
    assert_allclose(system.element_position[system.faulty], [[-1.25, 0.75]])


def test_binary_formats_give_the_same_mask(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(MASK.astype(bool)))
    np.save(tmp_path / "b.npy", np.array([(1, 2), (4, 5)], dtype=[("row", int), ("column", int)]))
    scipy.io.savemat(tmp_path / "c.mat", {"broken": MASK})
    scipy.io.savemat(tmp_path / "d.mat", {"row": [1, 4], "column": [2.0, 5.0]})
    save_mat73(tmp_path / "e.mat", broken=MASK)
    workbook(tmp_path / "f.xlsx", map=[["Roof"], [], *([None, *row] for row in MASK.tolist())])
    workbook(
        tmp_path / "g.xlsx",
        about=[["Read me"]],
        map=[["Column", "Row", "Remarks"], [2, 1, "burnt"], [5, 4]],
    )
    paths = sorted(tmp_path.iterdir())
    assert [read(path).faulty.tolist() for path in paths] == [MASK.ravel().tolist()] * 7


def test_the_config_can_reverse_the_marks_count_from_zero_and_pick_a_sheet(tmp_path):
    inverse = GRID.translate(str.maketrans("01", "10"))
    assert_array_equal(read(tmp_path / "a.csv", inverse, faulty_value=0).faulty, MASK.ravel())
    assert_array_equal(
        read(tmp_path / "b.csv", "row,column\n0,1\n3,4", first_index=0).faulty, MASK.ravel()
    )
    path = workbook(tmp_path / "c.xlsx", old=(1 - MASK).tolist(), new=MASK.tolist())
    assert_array_equal(read(path, variable="new").faulty, MASK.ravel())
    with pytest.raises(faultyris.InputError, match="has the sheets old, new; name the map's"):
        read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GRID[:-12], "the grid is 3 × 6, but ris.rows × ris.columns is 4 × 6"),
        ("0,0,0,1\n" * 6, "looks transposed"),
        (
            GRID.replace("0,1,0,0,0,0", "0,1,0,0,0"),
            "line 1: has 5 cells, and the other rows have 6",
        ),
        (GRID.replace("0,0,0,0,1,0", "0,0,0,0,2,0"), "line 4: column 5 is '2'; it must be 0 or 1"),
        (GRID.replace("0,1,0,0,0,0", "0,nan,0,0,0,0"), "line 1: column 2 is 'nan'"),
        (GRID.replace("0,1,0,0,0,0", "0,,0,0,0,0"), "line 1: column 2 is ''"),
        (GRID.replace("0", "1"), "marks every element as faulty"),
        ("1,2\n4,5\n", "needs the header 'row,column'"),
        ("row,column\n0,1\n", r"line 2: row is '0'.*from 1 to 4 \(faults.first_index is 1\)"),
        ("row,column\n#REF!,2\n", "line 2: row is '#REF!'"),
        ("row,column,status\n1,2,mended\n", "unknown column 'status'"),
        ("row,column\n1,2.5\n", "line 2: column is '2.5'; it must be a whole number"),
        ("row,column\n1,2\n1,2\n", "line 3: row 1, column 2 is repeated"),
        ("row,column,amplitude,phase\n", "unknown column 'phase'"),
        ("row,column,amplitude\n", "give both amplitude and phase_deg"),
        (
            TABLE.replace("0.5", "1.5"),
            "line 2: amplitude is '1.5'; it must be a number from 0 to 1",
        ),
        (TABLE.replace("0.5", "0,5"), "line 2: has 5 cells under a header of 4"),
        (TABLE.replace("deg\n", "deg\n-,-,-,rad\n"), "line 2: is a row of units, and gives 'rad'"),
        (TABLE.replace("deg\n", "deg\n,,dB,°\n"), "gives 'dB' for amplitude"),
        (TABLE.replace("-180.0", "(180)"), "without brackets"),
        (TABLE.replace("0.5", "-6"), "it is linear, not in dB"),
        ("row,column\n-,-\n-,-\n", "line 3: row is '-'"),
        ("", "is empty"),
        ("0," * 1_100_000, "the limit for this kind of file is 2 MB"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_map_names_the_line_and_the_fix(content, message, tmp_path):
    with pytest.raises(faultyris.InputError, match=f"map.csv.*{message}"):
        read(tmp_path / "map.csv", content)


def test_pickles_are_refused_and_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    np.save(tmp_path / "a.npy", np.array([Trap()]), allow_pickle=True)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "b.npy"):
        with pytest.raises(faultyris.InputError, match=f"{name}: .*holds pickled Python objects"):
            read(tmp_path / name)
    assert not (tmp_path / "loaded").exists()


def test_a_huge_array_is_refused_from_its_header(tmp_path):
    with (tmp_path / "map.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(faultyris.InputError, match="1000000 × 1000000, past the limit"):
        read(tmp_path / "map.npy")


@pytest.mark.parametrize("suffix", ["npy", "mat", "xlsx"])
def test_a_damaged_file_is_named(suffix, tmp_path):
    with pytest.raises(faultyris.InputError, match=f"map.{suffix}: cannot be read"):
        read(tmp_path / f"map.{suffix}", GRID)


def test_a_column_of_text_in_a_matlab_table_is_named_in_a_warning(tmp_path):
    status = np.array(["dead", "repaired"], dtype=object)
    scipy.io.savemat(
        tmp_path / "map.mat", {"faults": {"row": [1, 2], "column": [3, 4], "status": status}}
    )
    scenario = small({"faults.file": tmp_path / "map.mat"})
    assert scenario.faults.count == 2
    assert any("faults.status: is text, and is not read" in w for w in file_warnings(scenario))


@pytest.mark.parametrize(("count", "warned"), [(5, True), (0, True), (2, False), (40, False)])
def test_a_count_that_the_map_overrules_is_named(count, warned, tmp_path):
    (tmp_path / "map.csv").write_text(GRID)
    scenario = small({"faults.file": tmp_path / "map.csv", "faults.count": count})
    assert scenario.faults.count == 2
    warnings = faultyris.design(scenario, "naive").warnings
    assert any(f"faults.count: {count} has no effect" in each for each in warnings) == warned


@pytest.mark.parametrize(("content", "warned"), [(TABLE, True), (GRID, False)])
def test_a_kind_of_fault_is_idle_only_beside_a_map_with_values(content, warned, tmp_path):
    (tmp_path / "map.csv").write_text(content)
    keys = {"faults.file": tmp_path / "map.csv", "faults.count": 2, "faults.kind": "dead"}
    assert any("faults.kind: dead has no" in w for w in file_warnings(small(keys))) == warned


def test_an_id_may_begin_with_a_comment_sign_and_a_row_that_is_commented_out_is_named(tmp_path):
    path = tmp_path / "map.csv"
    path.write_text("id,row,column\n#1,1,2\n2,4,5\n# 3,2,2\n# seen in May\n")
    scenario = small({"faults.file": path, "faults.count": 2})
    assert_array_equal(faultyris.draw_system(scenario).faulty, MASK.ravel())
    left_out, kept = file_warnings(scenario)
    assert left_out.endswith("commented out: line 4") and "like a comment: line 2." in kept


def test_a_quotation_mark_that_swallows_rows_is_refused(tmp_path):
    with pytest.raises(faultyris.InputError, match="close the quotation mark .*burnt"):
        read(tmp_path / "map.csv", 'row,column,note\n1,2,"burnt\n4,5,\n3,3,\n')
    system = read(tmp_path / "map.csv", 'row,column,note\n1,2,"burnt,\nbadly"\n4,5,\n')
    assert_array_equal(system.faulty, MASK.ravel())


def with_stored_value(path, cell, calculated):
    """The workbook's one formula, as a spreadsheet or XlsxWriter leaves it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            part = re.sub(rb'<c (r="\w+")><f>.*?</c>', rb"<c \1" + cell, part)
            archive.writestr(name, part.replace(b'fullCalcOnLoad="1"', b"") if calculated else part)


@pytest.mark.parametrize(
    ("cell", "calculated", "faults"),
    [
        (None, False, None),
        (b"><f>2-1</f><v>0</v></c>", False, None),
        (b"><f>2-1</f><v>1</v></c>", True, 2),
        (b"><f>1-1</f><v>0</v></c>", True, 1),
    ],
)
def test_a_formula_counts_only_with_a_value_that_was_calculated(cell, calculated, faults, tmp_path):
    path = tmp_path / "map.xlsx"
    workbook(path, faults=[["row", "column", "faulty"], [1, 2, 1], [4, 5, "=2-1"]])
    if cell:
        with_stored_value(path, cell, calculated)
    if faults:
        assert read(path).faulty.sum() == faults
    else:
        with pytest.raises(faultyris.InputError, match="sheet faults, cell C3: is a formula with"):
            read(path)


def test_a_formula_whose_value_is_empty_text_is_an_empty_cell(tmp_path):
    path = tmp_path / "map.xlsx"
    workbook(path, faults=[["row", "column"], [1, 2], [4, 5], ['=""']])
    with_stored_value(path, b' t="str"><f>""</f><v></v></c>', calculated=True)
    assert_array_equal(read(path).faulty, MASK.ravel())
