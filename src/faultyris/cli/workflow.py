"""The Snakefile's side of a run: from its config to a plan, and its first and last words."""

import logging
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from faultyris.cli import EXIT_STATUS, lifetime, outcome
from faultyris.cli.plan import Plan
from faultyris.cli.snakemake_config import study_from_snakemake
from faultyris.errors import InputError, StorageError


def plan_from_snakemake(
    config: Mapping[str, Any], files: Mapping[Path, Any], given: Mapping[str, Any]
) -> Plan:
    """As `study_from_snakemake`. Bad input ends the run with one message, and the status 2."""
    os.environ[lifetime.SNAKEMAKE] = str(os.getpid())
    handler = logging.NullHandler() if _is_run_by_command() else logging.StreamHandler()
    handler.setFormatter(logging.Formatter("faultyris: %(message)s"))
    logger = logging.getLogger("faultyris")
    logger.handlers, logger.propagate = [handler], False
    try:
        plan = Plan(study_from_snakemake(config, files, given))
        # A Snakefile is not told its targets, so these are the warnings of the default one.
        paper = [each for each in plan.figures.values() if each.group == "paper"]
        for warning in outcome.warnings_before(plan, [r.name for f in paper for r in f.requests]):
            logger.warning("%s", warning)
    except (InputError, StorageError) as error:
        print(f"faultyris: {error}", file=sys.stderr)
        sys.exit(EXIT_STATUS[InputError if isinstance(error, InputError) else StorageError])
    return plan


def tell_success(plan: Plan, made: set[str]) -> None:
    """`made` holds the files that the targets needed, whether or not this run wrote them."""
    lines = list(outcome.left_behind(plan))
    if not _is_run_by_command():
        summaries = [name for name in plan.requests if plan.summary_file(name) in made]
        lines += outcome.last_lines(plan, summaries, Path(), outcome.REPORT in made)
    for line in lines:
        print(line, flush=True)


def tell_failure(logs: Iterable[str]) -> None:
    for log in logs:
        print(f"The run did not finish. Its log is {log}", file=sys.stderr)


def _is_run_by_command() -> bool:
    """`faultyris figures` gives the warnings and the outcome itself."""
    return lifetime.COMMAND in os.environ
