import pytest

from faultyris import InputError, Scenario
from faultyris.scenario.settings import Settings
from faultyris.scenario.validation import leaf_keys
from faultyris.study.bundle import CONFIG
from faultyris.study.loading import load_study
from tests.support import planned as plan


def test_the_commented_config_spells_out_every_default():
    written = Settings.from_file(CONFIG / "config.yaml")
    assert {".".join(key) for key in written.under("scenario").values} == set(leaf_keys(Scenario))
    shipped = Settings.from_assignment("scenario.sensing.snapshots=1000000")
    assert load_study(overrides=written) == load_study(overrides=shipped)


def test_no_preset_replaces_the_snapshots_of_a_users_config(tmp_path):
    study = plan(tmp_path, "scenario: {sensing: {snapshots: 100}}", "smoke").study
    assert study.scenario.sensing.snapshots == 100


def test_a_preset_replaces_only_what_the_user_left_at_its_default(tmp_path):
    text = (CONFIG / "config.yaml").read_text().replace("power_dbm: 33", "power_dbm: 20")
    scenario = plan(tmp_path, text, "smoke").study.scenario
    assert (scenario.bs.antennas, scenario.bs.power_dbm) == (8, 20)


def test_points_of_ours_that_cannot_apply_are_left_out_with_a_notice(tmp_path, caplog):
    study = plan(tmp_path, "scenario: {ris: {rows: 5}}").study
    assert study.sweeps["mcrb_vs_faults"].values == [0, 20, 40, 60]
    assert "sweeps.mcrb_vs_faults.values: leaving out 80, 100, 120, 140" in caplog.text


def test_a_sweep_can_be_added_or_dropped_by_config_alone(tmp_path):
    text = "sweeps:\n  mcrb_vs_users:\n  mine: {key: target.rcs_dbsm, values: [0, 1.5], label: 1e5}"
    catalogue = plan(tmp_path, text)
    assert {"mine", "mine_bias"} <= set(
        catalogue.figures
    ) and "mcrb_vs_users" not in catalogue.figures
    assert [point.scenario.target.rcs_dbsm for point in catalogue.requests["mine"].points] == [
        0,
        1.5,
    ]
    assert catalogue.requests["mine"].axis == "1e5"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trails: 3", "line 1: trails: unknown key; did you mean 'trials'"),
        ("faults: {count: 3}", "did you mean 'scenario.faults'"),
        ("scenario:\n  faults: {count: 999}", "line 2: faults.count: 999 faults"),
        ("schemes: [propsed]", "schemes: unknown scheme 'propsed'; did you mean 'proposed'"),
        ("schemes: [naive, naive]", "naive is repeated"),
        (
            "sweeps: {a: {key: bs.power, values: [1]}}",
            "sweeps.a.key: .*did you mean 'bs.power_dbm'",
        ),
        ("sweeps: {a: {key: seed}}", "sweeps.a.values: is required"),
        ("sweeps: {a: {key: seed, valeus: [1]}}", "did you mean 'sweeps.a.values'"),
        (
            "sweeps: {a: {key: seed, values: [.nan]}}",
            "sweeps.a.values: seed: must be a whole number",
        ),
        ("sweeps: {a: {key: users.count, values: [1.5]}}", "users.count: must be a whole number"),
        ("sweeps: {mcrb_vs_faults: {values: [200]}}", "values: faults.count: 200 faults"),
        ("sweeps: {'a/b': {key: seed, values: [1]}}", "may hold only letters"),
        ("sweeps: {topology: {key: seed, values: [1]}}", "the name 'topology' is taken"),
        (
            "sweeps: {a: {key: seed, values: [1], quantity: mcbr}}",
            "quantity: .*did you mean 'mcrb'",
        ),
        ("sweeps: {a: {key: seed, values: [1], schemes: [niave]}}", "a.schemes: unknown scheme"),
        ("sweeps: {a: {key: faults.pattern, values: [blob]}}", "a.values: faults.pattern: must"),
        ("style: {schemes: {niave: {label: a}}}", "style.schemes.niave: .*did you mean 'naive'"),
        ("custom_schemes: {naive: {file: a.py}}", "is the name of a built-in scheme"),
        ("custom_schemes: {mine: {file: a.py}}", "a.py: no such file"),
    ],
)
def test_a_bad_config_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        plan(tmp_path, text)


def test_a_sweep_takes_any_key_and_its_files_are_relative_to_the_config(tmp_path):
    for name, cells in (("few.csv", "1,1"), ("more.csv", "1,1\n2,2")):
        (tmp_path / name).write_text(f"row,column\n{cells}")
    text = """sweeps:
      maps: {key: faults.file, values: [more.csv, few.csv]}
      places: {key: target.position_m, values: [[20, 55, 1], [9, 50, 2.5]]}
    """
    requests = plan(tmp_path, text).requests
    maps = [(point.label, point.scenario.faults.count) for point in requests["maps"].points]
    assert maps == [("more.csv", 2), ("few.csv", 1)]
    assert [point.label for point in requests["places"].points] == ["[20, 55, 1]", "[9, 50, 2.5]"]


def test_nothing_of_one_study_is_left_for_the_next(tmp_path):
    before = load_study().model_dump()
    plan(tmp_path, "scenario: {ris: {rows: 3}}\nsweeps: {mcrb_vs_users: {values: [1]}}")
    assert load_study().model_dump() == before
    assert before["sweeps"]["mcrb_vs_faults"]["values"][-1] == 140


def test_the_published_results_refuse_a_setting_and_take_a_style(command):
    status, _, errors = command("figures", "--published", "--set", "faults.count=3")
    assert status == 2
    assert "scenario.faults.count: cannot be changed in the published results" in errors
    styled = Settings.from_mapping({"published": True, "style.formats": ["svg"]}, "--set")
    study = load_study(overrides=styled)
    assert (study.trials, study.style.formats) == (50, ["svg"])
