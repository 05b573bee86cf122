import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from faultyris import InputError
from faultyris.model.streams import complex_normal
from faultyris.readers.horn_log import read_horn_log
from tests.support import small

RANDOM = np.random.default_rng(0)
BITS = RANDOM.integers(2, size=(7, 24))
STRINGS = ["".join(map(str, row)) for row in BITS]
REFERENCE, USERS = complex_normal(RANDOM, 7, 3, 11), complex_normal(RANDOM, 7, 2, 11)
PLACES = np.array([[3, 40.5, 5], [3, 39.5, 5], [3, 40, 5.5]])


def one_row_a_link():
    """The horn is moved after each pass through the patterns."""
    rows = []
    for kind, values in (("position", REFERENCE), ("user", USERS)):
        for k, n, a in np.ndindex(values.shape[1], 7, 11):
            place = dict(zip(("x_m", "y_m", "z_m"), PLACES[k], strict=True))
            s21 = {"s21_real": values[n, k, a].real, "s21_imag": values[n, k, a].imag}
            link = {kind: k + 1, "antenna": a + 1} | (place if kind == "position" else {})
            rows.append({"pattern": STRINGS[n]} | link | s21)
    return pd.DataFrame(rows)


def one_column_a_link():
    columns = {}
    for kind, values in (("pos", REFERENCE), ("user", USERS)):
        for k, a in np.ndindex(values.shape[1:]):
            columns[f"{kind}{k + 1}_tx{a + 1}_re"] = values[:, k, a].real
            columns[f"{kind}{k + 1}_tx{a + 1}_im"] = values[:, k, a].imag
    return pd.DataFrame({"pattern": STRINGS} | dict(sorted(columns.items())))


def read(table, folder):
    table.to_csv(folder / "log.csv", index=False)
    return read_horn_log(folder / "log.csv", small())


@pytest.mark.parametrize("form", ["rows", "coordinates alone", "columns", "arrays"])
def test_each_layout_gives_the_horns_and_the_users_readings(form, tmp_path):
    if form == "arrays":
        arrays = {"states": BITS, "reference": REFERENCE, "users": USERS, "positions_m": PLACES}
        savemat(tmp_path / "log.mat", arrays)
        log = read_horn_log(tmp_path / "log.mat", small())
    else:
        table = one_column_a_link() if form == "columns" else one_row_a_link()
        log = read(table.drop(columns=["position"] * (form == "coordinates alone")), tmp_path)
    assert_allclose(log.patterns, 1 - 2 * BITS)
    assert_allclose(log.reference, REFERENCE)
    assert_allclose(log.users, USERS)
    assert np.array_equal(log.positions_m, None if form == "columns" else PLACES)
    assert log.warnings == []


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t.drop(columns="s21_imag").rename(columns={"s21_real": "p_db"}), "needs phases"),
        (lambda t: t.rename(columns={"antenna": "link"}), "which antenna"),
        (lambda t: t[(t.position != 2) | (t.antenna != 3)], "position 2.* no .* from antenna 3"),
        (lambda t: t.drop(columns="z_m"), "needs a number under each of x_m, y_m, z_m"),
        (lambda t: t.fillna({"user": 9}), "none is the horn's"),
    ],
)
def test_a_log_that_does_not_sort_its_links_is_refused(spoil, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(spoil(one_row_a_link()), tmp_path)
