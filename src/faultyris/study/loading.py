"""A checked study. The command and the Snakefile both get theirs here."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from faultyris.errors import InputError
from faultyris.readers.scenario_file import trials_allowed, with_files_checked
from faultyris.scenario.fields import as_choice
from faultyris.scenario.schema import Scenario
from faultyris.scenario.settings import Key, Settings
from faultyris.scenario.validation import suggestion, validate
from faultyris.schemes.declaration import Scheme
from faultyris.schemes.own import scheme_named
from faultyris.schemes.registry import built_in_schemes
from faultyris.study.bundle import PRESETS
from faultyris.study.own_code import check_own_code
from faultyris.study.schema import PAPER_SWEEPS, Study
from faultyris.study.sweep_checks import check_sweeps, refusal, require_distinct

logger = logging.getLogger(__name__)


def load_study(
    files: Sequence[Path] = (), overrides: Settings | None = None, preset: str = "default"
) -> Study:
    """The defaults, then the preset, then each file, then the overrides.

    A value that the first file leaves at its default does not undo the preset, so that a full
    copy of the config can be run at any size.
    """
    defaults = Settings.from_mapping(Study().model_dump() | {"sweeps": PAPER_SWEEPS}, "defaults")
    # Every preset sets T, so a file that gives the library's default means it.
    del defaults.values["scenario", "sensing", "snapshots"]
    layers = [Settings.from_file(path) for path in files]
    if layers:
        layers[0] = layers[0].differing_from(defaults)
    own = Settings()
    for layer in [*layers, overrides or Settings()]:
        own |= layer
    preset_file = PRESETS[preset]
    shipped = Settings.from_mapping({"sweeps": PAPER_SWEEPS}, "defaults")
    settings = shipped | (Settings.from_file(preset_file) if preset_file else Settings()) | own

    # A copy, since points are dropped from its lists in place.
    study = validate(Study, settings).model_copy(deep=True)
    _check_style(study, settings)
    if study.published:
        return _published(study, own, preset)
    study = study.model_copy(update={"scenario": with_files_checked(study.scenario)})
    _check_schemes(study, settings)
    check_own_code(study, settings)
    check_sweeps(study, settings, own)
    return study


def _published(study: Study, own: Settings, preset: str) -> Study:
    """The stored results have a config of their own. Only their style can be changed."""
    paper = load_study(preset="paper")
    theirs = Settings.from_mapping(paper.model_dump(), "published")
    ignored = [k for k in own.differing_from(theirs).values if k[0] not in ("style", "published")]
    for key in ignored:
        if own.origins[key].startswith("--"):
            raise refusal(
                own,
                key,
                "cannot be changed in the published results; drop one of the two, or change only "
                "keys under style",
            )
    if preset not in ("default", "paper"):
        raise InputError(f"--preset {preset}: the published results are those of the paper preset")
    if ignored:
        names = ", ".join(".".join(key) for key in ignored[:5]) + ", ..." * (len(ignored) > 5)
        logger.warning("the published results keep their own config, and ignore %s", names)
    return paper.model_copy(update={"published": True, "style": study.style})


def scheme_table(study: Study) -> dict[str, Scheme]:
    custom = {
        name: scheme_named(name, entry.model_dump())
        for name, entry in study.custom_schemes.items()
        if entry is not None
    }
    return {**built_in_schemes(), **custom}


def require_enough_realisations(scenario: Scenario, trials: int, summary: str) -> None:
    allowed = trials_allowed(scenario)
    if allowed is not None and trials > allowed:
        raise InputError(
            f"{scenario.channel.file}: holds {allowed} realisations, one for each trial, and "
            f"{summary} asks for {trials} trials; lower trials, extensions.trials or claims.trials"
        )


def _check_schemes(study: Study, settings: Settings) -> None:
    table = scheme_table(study)
    lists: dict[Key, tuple[list[str], Mapping[str, Any]]] = {
        ("schemes",): (study.schemes, table),
        ("extensions", "schemes"): (study.extensions.schemes, table),
    }
    for name, sweep in study.sweeps.items():
        if sweep is not None and sweep.schemes is not None:
            lists["sweeps", name, "schemes"] = (sweep.schemes, table)
    for name, entry in study.custom_schemes.items():
        key: Key = ("custom_schemes", name)
        if name in built_in_schemes():
            raise refusal(settings, key, "is the name of a built-in scheme; choose another")
        if entry is not None:
            lists[(*key, "needs")] = (entry.needs, built_in_schemes())
    for key, (names, known) in lists.items():
        names[:] = [as_choice(name, known) for name in names]
        require_distinct(settings, key, names)
        for name in names:
            if name not in known:
                raise refusal(settings, key, f"unknown scheme '{name}'; {suggestion(name, known)}")


def _check_style(study: Study, settings: Settings) -> None:
    known = scheme_table(study)
    for name in study.style.schemes.keys() - known.keys():
        message = f"unknown scheme '{name}'; {suggestion(name, known)}"
        raise refusal(settings, ("style", "schemes", name), message)
