from pathlib import Path

from tests.support import planned


def test_clean_removes_only_our_files_that_no_preset_of_the_config_refers_to(
    command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    old, new = (planned(tmp_path, f"scenario.seed: {seed}", "smoke") for seed in (1, 2))

    def files_of(plan):
        folder = plan.folders["convergence"]
        results = [f"results/{folder}/{name}" for name in ("sweep.yaml", "systems/0-1.nc")]
        logs = [f"logs/{folder}/designs/proposed/0-1.log"]
        return {plan.config_file, *plan.last_stage_files("convergence"), *results, *logs}

    of_release_3 = {
        "results/design/a-0123456789ab/0-4/b-0123456789ab.nc",
        "jobs/plot/a-0123456789ab.json",
    }
    kept = {*files_of(new), "results/summaries/convergence.nc", "config.yaml"}
    kept.add(f"results/{old.folders['convergence']}/designs/proposed/notes.txt")
    everything = kept | files_of(old) | of_release_3
    for path in map(Path, everything):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()

    def present():
        return {name for name in everything if Path(name).exists()}

    status, output, _ = command("clean", "--dry-run", "--preset", "smoke")
    assert (status, "Would remove 2 folders" in output, present()) == (0, True, everything)
    assert "Removed 2 folders" in command("clean")[1]
    assert present() == kept and not Path("results/design").exists()

    Path("config.yaml").write_text("trails: 2")
    assert command("clean")[0] == 2 and present() == kept
