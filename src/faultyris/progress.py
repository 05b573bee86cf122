"""Progress of long work, as log records that a command can turn into a bar."""

import logging

logger = logging.getLogger(__name__)


def report(stage: str, done: int, most: int) -> None:
    """`done` steps of at most `most` are finished."""
    logger.debug("%s: %d of at most %d", stage, done, most)
