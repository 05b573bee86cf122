"""The files in `jobs/`. Each tells a rule's script what to compute, and is an input of the rule."""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faultyris.errors import InputError, StorageError
from faultyris.pipeline.digests import Fingerprint
from faultyris.pipeline.paths import JOBS
from faultyris.store.atomic import atomic_path


@dataclass(frozen=True, eq=False)
class JobFile:
    """What one script is to compute.

    Attributes:
        rule: The rule that reads it.
        label: What it computes, in words that suit a path.
        fingerprint: Of its settings, its code and its inputs.
        settings: Plain data, for the script.
    """

    rule: str
    label: str
    fingerprint: Fingerprint
    settings: dict[str, Any]

    @property
    def name(self) -> str:
        """The label, then the digest."""
        return f"{self.label}-{self.fingerprint.digest}"

    @property
    def path(self) -> Path:
        return JOBS / self.rule / f"{self.name}.json"

    @classmethod
    def read(cls, path: Path) -> "JobFile":
        """Raises InputError for another kind of file, and StorageError if the code has changed."""
        try:
            plain = json.loads(path.read_bytes())
            fingerprint = Fingerprint.from_plain(plain["fingerprint"])
            job = cls(plain["rule"], plain["label"], fingerprint, plain["settings"])
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{path}: is no job file; `snakemake -n` writes them in jobs/"
            ) from None
        fingerprint.require_same_libraries()
        fingerprint.require_unchanged()
        return job

    def write(self, *, renew: bool = False) -> None:
        """Bring the file up to date. Only with `renew` does Snakemake see an existing one as new.

        Its name has the digest of all that matters. The rest, such as where the code is, may change
        without making a result stale.
        """
        try:
            before, stat = self.path.read_text("utf-8"), self.path.stat()
            written = json.loads(before)["written"]
        except (OSError, ValueError, KeyError):
            before, renew = "", True
        # Snakemake overlooks a newer input whose checksum is the same, so the time is in the text.
        plain = {"written": time.time() if renew else written, "rule": self.rule}
        plain |= {"label": self.label, "settings": self.settings}
        text = json.dumps(plain | {"fingerprint": self.fingerprint.plain})
        if text != before:
            with atomic_path(self.path) as temporary:
                temporary.write_text(text, "utf-8")
                if not renew:
                    os.utime(temporary, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def record_provenance(job: Path, path: Path) -> None:
    """Note in `path` which job file some outputs of fixed names come from. Call it before them."""
    with atomic_path(path) as temporary:
        shutil.copyfile(job, temporary)


@contextmanager
def whole_folder(path: Path, job: JobFile) -> Iterator[Path]:
    """A temporary folder that becomes `path` if the block ends well and the code is unchanged."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        yield temporary
        job.fingerprint.require_unchanged()
        try:
            temporary.rename(path)
        except OSError as error:
            cause = "exists already; remove it first" if path.exists() else error.strerror
            raise StorageError(f"{path}: cannot be written: {cause}") from None
    finally:
        with suppress(OSError):
            shutil.rmtree(temporary)
