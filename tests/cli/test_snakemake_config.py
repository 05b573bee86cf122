import yaml
from snakemake.utils import update_config

from faultyris.cli import snakemake_config
from faultyris.scenario.settings import to_yaml
from faultyris.study.bundle import PRESETS, ROOT
from faultyris.study.loading import load_study


def from_snakemake(files, given=None):
    config = {}
    for layer in [*(yaml.safe_load(path.read_bytes()) for path in files), given or {}]:
        update_config(config, layer)
    contents = {path: yaml.safe_load(path.read_bytes()) for path in files}
    return snakemake_config.study_from_snakemake(config, contents, given or {})


def test_a_nested_value_of_snakemakes_config_option_is_merged_and_typed():
    from snakemake.cli import parse_config

    nested = (
        "scenario={faults: {count: 3}, target: {position_m: [9, 50, 1.5]}, "
        "channel: {conjugate: true}}"
    )
    overrides = parse_config(
        [nested, "sweeps={mcrb_vs_users: null, mcrb_vs_sinr: {label: 'a: 1'}}"]
    )
    study = from_snakemake([PRESETS["smoke"]], overrides)
    scenario = study.scenario
    assert (scenario.faults.count, scenario.target.position_m) == (3, (9, 50, 1.5))
    assert scenario.channel.conjugate is True and scenario.ris.rows == 4
    assert study.sweeps["mcrb_vs_users"] is None
    assert (study.sweeps["mcrb_vs_sinr"].label, study.sweeps["mcrb_vs_sinr"].values) == (
        "a: 1",
        [6, 10],
    )


def test_the_checkouts_config_does_not_seep_into_a_run_that_has_its_own(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("sweeps: {extra: {key: seed, values: [1]}}")
    monkeypatch.setattr(snakemake_config, "CONFIG", tmp_path)
    resolved = tmp_path / f"{snakemake_config.RESOLVED}-0.yaml"
    resolved.write_text(to_yaml(load_study(preset="smoke").model_dump()), encoding="utf-8")
    assert "extra" in from_snakemake([]).sweeps
    assert from_snakemake([resolved]) == load_study(preset="smoke")


def test_the_config_option_wins_even_where_it_repeats_a_preset(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("trials: 7")
    monkeypatch.setattr(snakemake_config, "CONFIG", tmp_path)
    assert from_snakemake([PRESETS["smoke"]]).trials == 7
    assert from_snakemake([PRESETS["smoke"]], {"trials": 2}).trials == 2


def test_a_module_takes_only_the_config_that_it_is_given(tmp_path):
    (outer := tmp_path / "outer.yaml").write_text("trials: 9\nscenario: {seed: 4}")
    files, given = {outer: yaml.safe_load(outer.read_text())}, {"trials": 8}
    study = snakemake_config.study_from_snakemake(
        {"scenario": {"users": {"count": 1}}}, files, given
    )
    assert (study.trials, study.scenario.seed, study.scenario.users.count) == (5, 0, 1)


def test_each_profile_exists_once_and_sets_only_options_that_act():
    profiles = [*ROOT.glob("profiles/*/config.yaml"), *ROOT.glob("workflow/profiles/*/config.yaml")]
    assert sorted(path.parent.name for path in profiles) == ["default", "slurm"]
    # The executor plug-in accepts this one, and never reads it.
    assert not any("slurm-no-account" in path.read_text() for path in profiles)
