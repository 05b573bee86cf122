import json

import pytest

from faultyris import InputError, load_scenario
from faultyris.scenario.settings import Settings


def settings_of(text, folder):
    (folder / "config.yaml").write_text(text)
    return Settings.from_file(folder / "config.yaml").nested()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("".join(f"key{n}: {n}\n" for n in range(100_000)), "more than 50000 values"),
        ("seed: " + "1" * 1_800_000, "line 1: begins a value of 1800000 characters"),
        ("seed: " + "[" * 200, "nested more than 100 deep"),
        ("faults: {file: " + "a" * 1000 + ".csv}", "cannot be read"),
    ],
    ids=["keys", "value", "depth", "path"],
)
def test_a_file_that_is_no_scenario_is_refused_by_its_size(text, cause, tmp_path):
    (tmp_path / "scenario.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_scenario(tmp_path / "scenario.yaml")


def test_json_may_be_indented_by_tabs(tmp_path):
    config = {"seed": 3, "style": {"label": "a\tb"}}
    assert settings_of(json.dumps(config, indent="\t"), tmp_path) == config


def test_paths_are_relative_to_the_file_and_parameters_keep_their_types(tmp_path):
    found = settings_of(
        "channel: {calibration: c.nc}\n"
        "custom_schemes:\n"
        "  mine: {inputs: [w.npy], label: 5, params: {x: 3, label: 5, target: null}}\n",
        tmp_path,
    )
    assert found["channel"] == {"calibration": str(tmp_path / "c.nc")}
    assert found["custom_schemes"]["mine"] == {
        "inputs": [str(tmp_path / "w.npy")],
        "label": "5",
        "params": {"x": 3, "label": 5, "target": None},
    }
