"""A Snakemake logger plug-in: one progress bar, and the message of each job that fails.

The default profile selects it. The whole log is in `.snakemake/log/` regardless.
"""

import logging
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase

_OUR_MESSAGE = "faultyris: "
_LINES_SHOWN = 15


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    """Snakemake offers each field as an option: `--logger-faultyris-show`."""

    show: Optional[str] = field(  # noqa: UP045 - Snakemake's parser takes no other spelling
        default="plan",
        metadata={
            "help": "bar: a progress bar. plan: what will run, then the bar. jobs: the whole log.",
            "choices": ["bar", "plan", "jobs"],
        },
    )


class LogHandler(LogHandlerBase):
    """Chooses among Snakemake's messages by their event and level, never by their words."""

    settings: LogHandlerSettings
    writes_to_stream, writes_to_file = True, False
    has_filter = has_formatter = needs_rulegraph = False  # so --quiet holds, as usual

    def __post_init__(self) -> None:
        common = self.common_settings
        asked = common.verbose or common.dryrun or common.printshellcmds or common.debug_dag
        self._show = "jobs" if asked else self.settings.show
        self._started = False
        self._bar: Any = None
        self._told: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "event", None)
        if self._show == "jobs":
            self._print(self.format(record))
        if event == LogEvent.JOB_ERROR:
            self._tell_failure(record)
        elif self._show == "jobs":
            return
        elif event == LogEvent.PROGRESS:
            self._advance(record)
        elif event == LogEvent.JOB_STARTED:
            self._started = True
        elif record.levelno >= logging.WARNING:
            # Of a command that failed, the job's own log says more.
            if getattr(record, "exception", None) != "RuleException":
                text = self.format(record)
                _, ours, message = text.partition(_OUR_MESSAGE)  # as an input function raised it
                self._print(ours + message.partition("\n")[0] if ours else text)
        elif self._show == "plan" and not self._started and event in (None, LogEvent.RUN_INFO):
            self._print(self.format(record))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        super().close()

    def _advance(self, record: Any) -> None:
        from faultyris.cli.progress import bar  # every Snakemake here loads this module

        if self._bar is None:
            self._bar = bar(record.total, "Building", "{n} of {total} jobs")
        self._bar.update(record.done - self._bar.n)
        if record.done == record.total:
            self._bar.close()

    def _tell_failure(self, record: Any) -> None:
        logs = [Path(log) for log in record.log if Path(log).is_file()]
        lines = logs[0].read_text("utf-8", "replace").splitlines() if logs else []
        if lines[-1:] == [KeyboardInterrupt.__name__]:
            return
        ours = [line for line in lines if line.startswith(_OUR_MESSAGE)]
        if ours and not self.common_settings.show_failed_logs:
            text = ours[-1]
        elif logs and not self.common_settings.show_failed_logs:
            heading = (
                f"{_OUR_MESSAGE}a job of the rule {record.rule_name} was stopped or failed. "
                f"{_likely_cause(record)} {logs[0]} ends:"
            )
            text = "\n    ".join([heading, *lines[-_LINES_SHOWN:]])
        else:
            text = self.format(record)
        if text not in self._told:
            self._told.add(text)
            self._print(text)

    def _print(self, text: str) -> None:
        if self._bar is not None:
            self._bar.clear()
        if text and text != "None":
            print(text, file=sys.stdout if self.common_settings.stdout else sys.stderr, flush=True)


def _likely_cause(record: Any) -> str:
    """A scheduler says why it ended a job, as with TIMEOUT. A local job can only be guessed at."""
    if record.rule_msg:
        return record.rule_msg
    if record.indent:  # Snakemake drops the scheduler's words for a group
        return "It was submitted in a group; ask the scheduler why that ended."
    return "If its log gives no cause, memory may have run out: use fewer --cores."
