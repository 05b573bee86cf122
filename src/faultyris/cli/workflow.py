"""The Snakefile's side of a run: from its config to its steps, and its first and last words."""

import logging
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from faultyris.cli import EXIT_STATUS, lifetime, outcome
from faultyris.errors import InputError, StorageError
from faultyris.pipeline.launch import checked_plan, study_from_snakemake
from faultyris.pipeline.lock import lock_directory
from faultyris.pipeline.steps import Steps


class Run:
    """One run of the Snakefile. Bad input ends it with one message, and the status 2.

    Args:
        config: The Snakefile's.
        files: The config files behind it.
        given: By --config.

    Attributes:
        steps: The jobs of the study. Their files are written in `jobs/`.
    """

    def __init__(self, config: Mapping[str, Any], files: Iterable[Any], given: Mapping[str, Any]):
        os.environ[lifetime.SNAKEMAKE] = str(os.getpid())
        self._by_command = lifetime.COMMAND in os.environ  # which gives warnings and outcome itself
        handler = logging.NullHandler() if self._by_command else logging.StreamHandler()
        handler.setFormatter(logging.Formatter("faultyris: %(message)s"))
        logger = logging.getLogger("faultyris")
        logger.handlers, logger.propagate = [handler], False
        try:
            contents = {Path(file): yaml.safe_load(Path(file).read_bytes()) or {} for file in files}
            study, self._preset = study_from_snakemake(config, contents, given)
            plan = checked_plan(study)
            # A Snakefile is not told its targets, so these are the warnings of the default one.
            paper = [each.request for each in plan.figures.values() if each.group == "paper"]
            for warning in outcome.warnings(plan, [each.name for each in paper if each]):
                logger.warning("%s", warning)
            self.steps = Steps(plan, self._preset)
            self.steps.write_job_files()
        except (InputError, StorageError) as error:
            print(f"faultyris: {error}", file=sys.stderr)
            sys.exit(EXIT_STATUS[InputError if isinstance(error, InputError) else StorageError])

    def start(self) -> None:
        lifetime.end_with(lifetime.COMMAND)
        try:
            self._lock = lock_directory()
        except StorageError as error:
            sys.exit(f"faultyris: {error}")
        self._others = outcome.figures_of_other_settings(self.steps)

    def succeed(self) -> None:
        steps = self.steps
        lines = list(outcome.replaced(steps, self._others, self._preset))
        if not self._by_command:
            present = [name for name, step in steps.summaries.items() if not step.is_outdated()]
            lines += outcome.lines(steps.plan, present, Path(), no_report=steps.page.is_outdated())
        print(*lines, sep="\n", end="\n" * bool(lines), flush=True)

    def fail(self, logs: Iterable[str]) -> None:
        for line in outcome.replaced(self.steps, self._others, self._preset):
            print(line, flush=True)
        for log in logs:
            print(f"The run did not finish. Its log is {log}", file=sys.stderr)
