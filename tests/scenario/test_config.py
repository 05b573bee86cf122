from typing import Literal, get_args, get_origin

import pytest

from faultyris import InputError, Scenario, load_scenario
from faultyris.scenario.settings import Settings
from faultyris.scenario.validation import leaf_keys

CLEAN = (
    "# Étude\nfaults:\n  count: 20\nsolver:\n  tolerance: 0.00001\nsensing: {snapshots: 1000000}\n"
)


def load(tmp_path, content):
    path = tmp_path / "case.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(": ", ":\xa0"),
        CLEAN.replace("0.00001", "1e-5").replace("1000000", "1e6"),
        f"```yaml\n{CLEAN}```\n",
        CLEAN.replace("20", '"20"').replace("0.00001", "'1e-5'"),
        "---\n\n" + CLEAN + "ris:\n\n",
        "faults.count: 20\nsensing.snapshots: 1_000_000\n",
        "trials: 3\nscenario: {faults: {count: 20}, sensing: {snapshots: 1.0e+6}}",
    ],
)
def test_a_file_as_people_save_it_gives_the_same_scenario(content, tmp_path):
    scenario = load(tmp_path, content)
    assert (scenario.faults.count, scenario.sensing.snapshots) == (20, 10**6)
    assert scenario.solver.tolerance == 1e-5


@pytest.mark.parametrize("content", ["", "\ufeff \n", "# seed: 1\n", "---\nris:\n", "{}"])
def test_a_file_that_sets_nothing_is_said_to_be_empty(content, tmp_path):
    with pytest.raises(InputError, match="case.yaml: is empty"):
        load(tmp_path, content)


def test_a_config_with_every_line_commented_out_sets_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text("# trials: 3\nscenario:\n")
    assert Settings.from_file(tmp_path / "config.yaml").values == {}


@pytest.mark.parametrize("spelt", [str.upper, str.title, " {}. ".format])
def test_every_fixed_choice_is_forgiven_its_spelling(spelt):
    choices = {
        key: get_args(field.annotation)[-1]
        for key, field in leaf_keys(Scenario).items()
        if get_origin(field.annotation) is Literal
    }
    assert {"faults.pattern", "channel.convention", "solver.backend"} <= choices.keys()
    typed = {key: spelt(choice) for key, choice in choices.items()}
    assert load_scenario(overrides=typed) == load_scenario(overrides=choices)


def test_text_with_one_meaning_is_converted_and_a_name_is_not(tmp_path):
    scenario = load(
        tmp_path,
        "bs: {position_m: ['15', '−1', 10.5]}\nchannel: {conjugate: yes, bs_ris_variable: 1e5}",
    )
    assert scenario.bs.position_m == (15, -1, 10.5)
    assert (scenario.channel.conjugate, scenario.channel.bs_ris_variable) == (True, "1e5")


def test_a_path_typed_on_windows_is_found(tmp_path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "new.csv").write_text("row,column\n1,1\n")
    assert load(tmp_path, r"faults: {file: maps\new.csv}").faults.count == 1


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "seed: 1\nfaults:\n  cuont: 3",
            "line 3: faults.cuont: unknown key; did you mean 'faults.count'",
        ),
        ("bs: {power: 30}", "did you mean 'bs.power_dbm'"),
        ("snapshots: 10", "did you mean 'sensing.snapshots'"),
        ("Faults: {count: 1}", "did you mean 'faults'"),
        ("seed: 1\nseed: 2", r"line 2: seed: is repeated \(first at line 1\)"),
        ("ris: {rows: 8}\nris: {columns: 8}", "line 2: ris: is repeated"),
        ("faults: {count: 1}\nfaults.count: 2", "line 2: faults.count: is repeated"),
        ("bs: {power_dbm: .nan}", "line 1: bs.power_dbm: must be a finite number"),
        ("bs: {power_dbm: NaN}", "bs.power_dbm: must be a finite number"),
        ("channel: {bs_ris_k_factor: .nan}", "channel.bs_ris_k_factor: must be"),
        ("bs:\n  power_dbm: 33,5", "line 2: bs.power_dbm: must be a number.*decimal point"),
        ("faults: {count: 2.5}", "faults.count: must be a whole number"),
        ("faults: {count: true}", "faults.count: must be a whole number"),
        ("faults:\n  count:", "faults.count: must be a whole number, not an empty value"),
        ("faults: {count: -1}", "faults.count: must be greater than or equal to 0"),
        (
            "faults: {pattern: blob}",
            "faults.pattern: must be 'random', 'block', 'rows', 'columns', .*",
        ),
        ("faults: 3", "faults: must be a section"),
        ("target: {position_m: [1, 2]}", "target.position_m: needs more numbers"),
        (
            "seed: 1\nfaults: {count: 151}",
            "line 2: faults.count: 151 faults are more than fit.*at most 149",
        ),
        ("faults: {count: 150}", "leave no working element"),
        ("ris: {rows: 4, columns: 4}", "faults.count: 40 faults are more than fit"),
        ("target: {position_m: [-20, 55, 1]}", "target.position_m: .* behind the surface"),
        ("target: {position_m: [0, 40, 5]}", "target.position_m: .* on the plane of the surface"),
        ("target: {position_m: [0.01, 40, 5]}", "target.position_m: this is on the surface"),
        ("users: {radius_m: 20}", "disc reaches behind the surface"),
        ("ris: {rows: 1}", "ris.rows: a surface with one row cannot find elevation"),
        ("ris: {rows: 100000, columns: 100000}", "the limit is 4096"),
        ("bs: {antennas: 1e9}", "bs.antennas: must be less than or equal to 256"),
        ("bs: {antennas: 2}", "users.count: 4 users need as many antennas"),
        ("faults:\n\tcount: 1", "line 2: is not valid YAML.*spaces, not tabs"),
        (r'faults: {file: "maps\new.csv"}', "backslashes in single quotes"),
        (r'faults: {file: "C:\Users\map.csv"}', "backslashes in single quotes"),
        ("ris: {bits: 2}\nevaluation: {phase_bits: 2}", "with ris.bits the design is on states"),
        ("- 1\n- 2", "expected 'key: value' lines"),
        ("seed: !!python/object/apply:os.getcwd []", "seed: must be a whole number"),
        ("faults: {file: é.csv}".encode("cp1252"), "line 1: file: is not valid UTF-8"),
        ("a: &a {b: *a}", "an alias refers to itself"),
        (BOMB, "holds more than 50000 values"),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(content, message, tmp_path):
    with pytest.raises(InputError, match=f"case.yaml.*{message}"):
        load(tmp_path, content)


def test_overrides_win_and_a_path_is_relative_to_the_file_that_names_it(tmp_path):
    (tmp_path / "map.csv").write_text("row,column\n1,1\n")
    (tmp_path / "case.yaml").write_text("seed: 1\nfaults: {file: map.csv}")
    scenario = load_scenario(tmp_path / "case.yaml", {"seed": 2})
    assert (scenario.seed, scenario.faults.count) == (2, 1)
