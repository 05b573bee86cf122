"""Progress bars with an estimate of the time left."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from tqdm import tqdm

from faultyris import progress

_QUIET_SECONDS = 3.0  # work that ends sooner needs no bar
_LOGGED_SECONDS = 30.0  # between updates when the output is not a terminal, at the least
_LOGGED_UPDATES = 20  # and so many of them at the most


class _Lines(tqdm):
    """For a log, which cannot redraw: each update is a line of its own."""

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        if msg is None:
            print(self, file=sys.stderr, flush=True)

    def clear(self, nolock: bool = False) -> None:
        pass


def bar(total: float, description: str, ending: str) -> tqdm:
    """`ending` follows the elapsed time, with the fields of tqdm's `bar_format`."""
    on_terminal = sys.stderr.isatty()
    return (tqdm if on_terminal else _Lines)(
        total=total,
        desc=description,
        bar_format="{desc} {percentage:3.0f}%|{bar:20}| {elapsed}, " + ending,
        mininterval=0.2 if on_terminal else _LOGGED_SECONDS,
        miniters=0 if on_terminal else total / _LOGGED_UPDATES,
        maxinterval=float("inf"),
        smoothing=0,
        leave=on_terminal,
        delay=_QUIET_SECONDS,
    )


class _Bars(logging.Handler):
    """One bar for the current stage. A stage may converge before its last step."""

    def __init__(self) -> None:
        super().__init__()
        self._stage = ""
        self._bar: tqdm | None = None

    def emit(self, record: logging.LogRecord) -> None:
        stage, done, most = cast(tuple[str, int, int], record.args)
        if self._bar is None or stage != self._stage or done < self._bar.n:
            self.close()
            self._stage, self._bar = stage, bar(most, stage, "at most {remaining} left")
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def library_progress() -> Iterator[None]:
    bars, level = _Bars(), progress.logger.level
    progress.logger.setLevel(logging.DEBUG)
    progress.logger.addHandler(bars)
    try:
        yield
    finally:
        progress.logger.removeHandler(bars)
        progress.logger.setLevel(level)
        bars.close()
