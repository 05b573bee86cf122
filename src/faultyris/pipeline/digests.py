"""Digests of code and data, by which results are named and reruns are decided."""

import hashlib
import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from faultyris.errors import StorageError
from faultyris.pipeline.sources import CodeFinder, source

if TYPE_CHECKING:
    from faultyris.scenario.schema import Scenario

#: The libraries that every number passes through.
NUMERICAL_LIBRARIES = ("numpy", "scipy")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def file_digest(path: Path) -> str:
    """Of a Python file's code, or of any other file's bytes."""
    if path.suffix == ".py":
        return source(path).digest
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_of(function: Callable[..., Any]) -> Path:
    return Path(inspect.getfile(inspect.unwrap(getattr(function, "func", function))))


@cache
def version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@dataclass(frozen=True)
class Watched:
    """A file as it was when a run was planned."""

    path: Path
    modified: int
    digest: str

    def require_unchanged(self) -> None:
        """Raises StorageError otherwise, since a result would be stored under the wrong name."""
        try:
            same = self.path.stat().st_mtime_ns == self.modified
            same = same or file_digest(self.path) == self.digest
        except OSError:
            same = False
        if not same:
            raise StorageError(
                f"{self.path}: was changed during the run, so nothing more is stored from it. "
                "Run the same command again; finished work is kept"
            )


@dataclass(frozen=True)
class Fingerprint:
    """All that some work depends on, beside its inputs."""

    digest: str
    files: tuple[Watched, ...]
    versions: dict[str, str | None] = field(default_factory=dict)  #: of libraries, by name

    @classmethod
    def of(cls, digest: str, sources: Iterable["Fingerprint"]) -> "Fingerprint":
        """With this digest, and the files and libraries of all the sources."""
        sources = list(sources)
        files = {file.path: file for each in sources for file in each.files}
        versions = {name: v for each in sources for name, v in each.versions.items()}
        return cls(digest, tuple(files.values()), versions)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Fingerprint":
        files = (Watched(Path(path), *rest) for path, rest in plain["files"].items())
        return cls(plain["digest"], tuple(files), plain["versions"])

    @property
    def plain(self) -> dict[str, Any]:
        files = {str(file.path): (file.modified, file.digest) for file in self.files}
        return {"digest": self.digest, "versions": self.versions, "files": files}

    def require_unchanged(self) -> None:
        for file in self.files:
            file.require_unchanged()

    def require_same_libraries(self) -> None:
        """Raises StorageError in an environment whose results would be wrongly named."""
        for name, planned in self.versions.items():
            if version(name) != planned:
                raise StorageError(
                    f"this job's environment has {name} {version(name)}, but its results are named "
                    f"by {name} {planned}, which Snakemake runs with. Give both the same; for "
                    "--sdm conda in a clone, use: uv run --python 3.11 snakemake ..."
                )


class Fingerprints:
    """Takes fingerprints for one plan, reading each file once."""

    def __init__(self) -> None:
        self._finder = CodeFinder()
        self._watched = cache(self._watch)
        self.of_code = cache(self._of_code)
        self.of_scenario = cache(self._of_scenario)

    def _watch(self, path: Path) -> Watched:
        return Watched(path, path.stat().st_mtime_ns, file_digest(path))

    def _of_code(self, files: tuple[Path, ...], libraries: tuple[str, ...] = ()) -> Fingerprint:
        """Of these files, of all that they import, and of the versions of the libraries."""
        code = self._finder.reached_from(path for path in files if path.suffix == ".py")
        data = [path for path in files if path.suffix != ".py"]
        watched = tuple(map(self._watched, sorted([*code.files, *data])))
        used = {*libraries, *_distributions(code.libraries)}
        contents = sorted((file.path.name, file.digest) for file in watched)
        versions = {name: version(name) for name in sorted(used)}
        required = {name: versions[name] for name in libraries}
        return Fingerprint(digest(contents, versions), watched, required)

    def _of_scenario(self, scenario: "Scenario") -> Fingerprint:
        """A user's file counts by its contents, not by its path."""
        plain, files = scenario.model_dump(), []
        for section in plain.values():
            for key, value in section.items() if isinstance(section, dict) else ():
                if key.endswith("file") and value is not None:
                    files.append(self._watched(Path(value)))
                    section[key] = files[-1].digest
        return Fingerprint(digest(plain), tuple(files))


def _distributions(imported: Iterable[str]) -> Iterator[str]:
    """Those that provide these modules, and those that they require, as CVXPY does its solvers."""
    for module in imported:
        for name in _providers().get(module, ()):
            yield name
            yield from (re.split(r"[^\w.-]", line)[0] for line in metadata.requires(name) or ())


_providers = cache(metadata.packages_distributions)
