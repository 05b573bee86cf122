"""Build paper.pdf. Any arguments go to `faultyris figures`, such as --set trials=50."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import faultyris

FOLDER = Path(__file__).resolve().parent
FIGURES = ["error_vs_damage", "illumination_vs_users", "error_distribution"]


def numbers() -> dict[str, str]:
    """Every number that the paper's text quotes, so that none is typed by hand."""
    errors = faultyris.load_summary(FOLDER / "results/summaries/error_vs_damage.nc")
    light = faultyris.load_summary(FOLDER / "results/summaries/illumination_vs_users.nc")
    scenario = faultyris.load_scenario(json.loads(errors.attrs["scenario"]))
    found = {
        "Rows": scenario.ris.rows,
        "Columns": scenario.ris.columns,
        "Antennas": scenario.bs.antennas,
        "Users": scenario.users.count,
        "Trials": errors.sizes["trial"],
        "Unsolved": sum(int((data["status"] != "ok").sum()) for data in (errors, light)),
    }
    damaged = errors.sel(faults_probability=0.2)
    for name, better, worse in (("Optimised", "fault-aware", "wide"), ("Wide", "wide", "narrow")):
        ratio = faultyris.compare(damaged, better, worse, "regional_lb")
        gain, low, high = (float(ratio[key]) ** 0.5 for key in ("gain", "low", "high"))
        found[f"Gain{name}"] = f"{gain:.1f} (95\\% interval {low:.1f} to {high:.1f})"
    power = light["illumination"].mean("trial")
    loss = power.sel(users_count=1) - power.sel(users_count=4)
    found["LossOptimised"] = f"{float(loss.sel(scheme='fault-aware')):.1f}"
    found["LossWide"] = f"{float(loss.sel(scheme='wide')):.1f}"
    return {name: str(value) for name, value in found.items()}


def run(*command: str, on_failure: str) -> None:
    if shutil.which(command[0]) is None:
        sys.exit(f"{command[0]} is not installed")
    if subprocess.run(command, cwd=FOLDER).returncode:
        sys.exit(on_failure)


if __name__ == "__main__":
    figures = (sys.executable, "-m", "faultyris", "figures", *FIGURES, *sys.argv[1:])
    run(*figures, on_failure="The figures were not built.")
    macros = [f"\\newcommand{{\\{name}}}{{{value}}}\n" for name, value in numbers().items()]
    (FOLDER / "figures/numbers.tex").write_text("".join(macros), encoding="utf-8")
    for _ in range(2):  # the second pass resolves the references
        run("pdflatex", "-interaction=batchmode", "paper.tex", on_failure="See paper.log.")
