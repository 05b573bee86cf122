"""From Snakemake's config to a checked study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from faultyris.scenario.settings import Settings
from faultyris.study.bundle import CONFIG, PRESETS
from faultyris.study.loading import load_study
from faultyris.study.schema import Study

#: A config named <this>-<digest>.yaml was resolved by `faultyris figures`, and is complete.
RESOLVED = "faultyris-resolved"


def study_from_snakemake(
    config: Mapping[str, Any], files: Mapping[Path, Any], given: Mapping[str, Any]
) -> Study:
    """The study that Snakemake's `config` describes.

    The files behind it are read again, since `config` does not tell what a path in it is relative
    to, which line a key came from, or that a key was repeated.

    Args:
        config: The Snakefile's. In a `module`, it is what the importing workflow gives.
        files: Each config file, with what Snakemake reads in it. One whose keys are not all in
            `config` belongs to an importing workflow, and is passed over.
        given: By --config.
    """
    wanted = _leaves(config)
    paths, preset = [CONFIG / "config.yaml"], "default"
    read: dict[tuple[str, ...], Any] = {}
    for path, content in files.items():
        if not _is_within(content, config):
            continue
        read |= _leaves(content)
        shipped = [name for name, file in PRESETS.items() if file == path.resolve()]
        if shipped:
            preset = shipped[0]
        elif path.name.startswith(RESOLVED):
            paths = [path]  # nothing of config/config.yaml may seep into it
        elif path.resolve() != paths[0]:
            paths.append(path)
    insisted = _leaves(given)
    overrides = {
        ".".join(key): value
        for key, value in wanted.items()
        if key in insisted or key not in read or repr(read[key]) != repr(value)
    }
    return load_study(paths, _typed(overrides), preset)


def _leaves(tree: Mapping[str, Any], prefix: Sequence[str] = ()) -> dict[tuple[str, ...], Any]:
    found: dict[tuple[str, ...], Any] = {}
    for name, value in tree.items():
        key = (*prefix, str(name))
        found |= _leaves(value, key) if isinstance(value, Mapping) else {key: value}
    return found


def _is_within(part: Any, whole: Any) -> bool:
    """Whether each key of `part` is in `whole`, or was replaced there by a plain value."""
    if not (isinstance(part, Mapping) and isinstance(whole, Mapping)):
        return True
    return all(key in whole and _is_within(value, whole[key]) for key, value in part.items())


def _typed(overrides: Mapping[str, Any]) -> Settings:
    """Snakemake leaves every value inside a nested --config as text, so read those again."""
    settings = Settings.from_mapping(overrides, "--config")
    for key, value in dict(settings.values).items():
        if isinstance(value, list) or isinstance(value, str) and value:
            name = ".".join(key)
            [read] = Settings.from_assignment(f"{name}={_as_typed(value)}").values.values() or [
                value
            ]
            settings.values[key] = read
    return settings


def _as_typed(value: Any) -> str:
    return f"[{', '.join(map(_as_typed, value))}]" if isinstance(value, list) else str(value)
