"""From a sweep in the config to its points."""

import pytest

from faultyris.errors import InputError
from faultyris.figures.catalogue import Catalogue
from faultyris.study.loading import load_study

SIZES = "key: [ris.rows, ris.columns], values: [[8, 8], [4, 5]]"


@pytest.fixture
def points(tmp_path):
    def of(sweep):
        (tmp_path / "config.yaml").write_text(f"sweeps:\n  a: {{{sweep}}}")
        study = load_study([tmp_path / "config.yaml"], preset="smoke")
        return Catalogue(study).figures["a"].request.points

    return of


@pytest.mark.parametrize("given", ["{bs.antennas: 12}", "{bs: {antennas: 12}}"])
def test_set_holds_at_every_point(given, points):
    found = points(f"key: faults.count, values: [4, 2], set: {given}")
    assert [(p.value, p.scenario.bs.antennas) for p in found] == [(2, 12), (4, 12)]


def test_a_value_is_checked_with_what_is_set_beside_it(points):
    [point] = points("key: faults.count, values: [50], set: {ris.rows: 10}")
    assert point.scenario.faults.count == 50  # the study's own surface has 24 elements


def test_keys_move_together_and_x_values_place_them(points):
    assert [(p.label, p.value) for p in points(SIZES)] == [("8, 8", None), ("4, 5", None)]
    placed = points(f"{SIZES}, x_values: [64, 20]")
    assert [(p.value, p.scenario.ris.elements) for p in placed] == [(20, 20), (64, 64)]


def test_by_repeats_the_points_on_each_curve(points):
    found = points("key: faults.count, values: [2, 4], by: {key: ris.bits, values: [1, null]}")
    assert [(p.value, p.curve, p.scenario.ris.bits) for p in found] == [
        (2, "ris.bits = 1", 1),
        (4, "ris.bits = 1", 1),
        (2, "ris.bits = null", None),
        (4, "ris.bits = null", None),
    ]


@pytest.mark.parametrize(
    "sweep",
    [
        "key: seed, values: [1], set: {faults.file: map.csv}",
        "key: seed, values: [1], by: {key: faults.file, values: [map.csv]}",
        "key: [seed, faults.file], values: [[1, map.csv]]",
    ],
)
def test_a_file_is_relative_to_the_config(sweep, points, tmp_path):
    (tmp_path / "map.csv").write_text("row,column\n1,1")
    assert points(sweep)[0].scenario.faults.file == str(tmp_path / "map.csv")


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("key: seed, values: [1], set: {bs.power: 1}", "a.set: .*did you mean 'bs.power_dbm'"),
        ("key: seed, values: [1], set: {bs.antennas: 0}", "a.set: bs.antennas: must"),
        ("key: seed, values: [1], set: {seed: 2}", "a.set: seed is already under key"),
        ("key: 3, values: [1]", "a.key: must be a scenario key, or a list"),
        ("key: [seed, seed], values: [[1, 1]]", "a.key: seed is already"),
        ("key: [seed, ris.row], values: [[1, 1]]", "a.key: .*did you mean 'ris.rows'"),
        ("key: [seed, ris.rows], values: [1, 4]", r"a.values: each row .* \[seed, ris.rows\]"),
        ("key: [seed, ris.rows], values: [[1]]", "a.values: each row"),
        ("key: [seed, ris.rows], values: [[1, 0]]", "a.values: ris.rows: must"),
        (f"{SIZES}, x_values: [1]", "a.x_values: has 1 numbers for 2 values"),
        (f"{SIZES}, x_values: [1, 1]", "a.x_values: 1.0 is repeated"),
        (f"{SIZES}, x_values: [1, .inf]", "a.x_values: must be a finite number"),
        ("key: seed, values: [1], by: {key: ris.bit, values: [1]}", "a.by.key: .*'ris.bits'"),
        ("key: seed, values: [1], by: {key: seed, values: [1]}", "a.by.key: seed is already"),
        ("key: seed, values: [1], by: {key: ris.bits, values: [1, 1]}", "a.by.values: 1 is rep"),
        ("key: seed, values: [1], by: {key: ris.bits, values: [0]}", "a.by.values: ris.bits"),
        ("key: seed, values: [1], x: minrate", "a.x: .*did you mean 'min_rate'"),
        ("key: seed, values: [1], x: mcrb", "a.x: 'mcrb' is the quantity too"),
        ("key: faults.count, values: [1], set: {faults.probability: 0.1}", "takes the place of"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_key(sweep, message, points):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        points(sweep)
