"""Where the workflow's files are: in the wheel, or in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
CONFIG = ROOT / "config"
SCRIPTS = ROOT / "scripts"
PRESETS = {
    "smoke": CONFIG / "smoke.yaml",
    "default": None,
    "paper": CONFIG / "paper.yaml",
    "rayleigh": CONFIG / "rayleigh.yaml",
}
#: The summaries of the `paper` preset, from which its figures can be redrawn.
PUBLISHED = ROOT / "docs" / "data"
