"""The text of a study's requirements.txt: the versions in use, and where this package came from."""

import json
import platform
import subprocess
from importlib import metadata
from urllib.parse import urlsplit
from urllib.request import url2pathname

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from faultyris.version import __version__

DISTRIBUTION = "faulty-ris-isac"


def requirements_text() -> str:
    """For `pip install -r`. It pins all that this package needs, and the extras that it finds."""
    own = metadata.distribution(DISTRIBUTION)
    remark, requirement = origin(json.loads(own.read_text("direct_url.json") or "{}"))
    lines = [
        f"# The versions in use, with Python {platform.python_version()} on {platform.system()}.",
        "# Install them with: pip install -r requirements.txt",
        "# Add whatever else your own files import.",
        "",
        f"# faultyris {__version__} {remark}",
        requirement,
        "",
        *(f"{name}=={version}" for name, version in sorted(_installed_dependencies(own).items())),
    ]
    return "\n".join(lines) + "\n"


def origin(installed_from: dict) -> tuple[str, str]:
    """Where the package came from, in words and as a requirement.

    Args:
        installed_from: the installer's record, direct_url.json of PEP 610; empty if there is none.
    """
    url = installed_from.get("url")
    if url is None:
        return "came from a package index.", f"{DISTRIBUTION}=={__version__}"
    if vcs := installed_from.get("vcs_info"):
        return "came from this commit.", f"{DISTRIBUTION} @ {vcs['vcs']}+{url}@{vcs['commit_id']}"
    requirement = f"{DISTRIBUTION} @ {url}"
    if not url.startswith("file:"):
        return "came from this file.", requirement
    hand_on = "\n# Others cannot reach it: give them a copy, and put its place in the next line."
    folder = url2pathname(urlsplit(url).path)
    if "dir_info" not in installed_from or not (commit := _git(folder, "rev-parse", "HEAD")):
        return f"came from this computer.{hand_on}", requirement
    if _git(folder, "status", "--porcelain", "--untracked-files=no"):
        return f"came from a clone here, changed since commit {commit}.{hand_on}", requirement
    remote = urlsplit(_git(folder, "remote", "get-url", "origin"))
    if remote.scheme == "https" and _git(folder, "branch", "--remotes", "--contains", commit):
        address = f"https://{remote.netloc.rpartition('@')[2]}{remote.path}"  # with no password
        return "came from a clone of this commit.", f"{DISTRIBUTION} @ git+{address}@{commit}"
    return f"came from a clone here, at commit {commit}.{hand_on}", requirement


def _git(folder: str, *arguments: str) -> str:
    """What git prints, or nothing if it is missing, or the folder is not the top of a clone."""
    command = ["git", "-C", folder, "--git-dir", ".git", *arguments]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def _installed_dependencies(own: metadata.Distribution) -> dict[str, str]:
    versions: dict[str, str] = {}
    waiting = [(own, set(own.metadata.get_all("Provides-Extra") or ()))]
    seen = set()
    while waiting:
        distribution, extras = waiting.pop()
        for needed in map(Requirement, distribution.requires or ()):
            name, marker = canonicalize_name(needed.name), needed.marker
            applies = not marker or any(marker.evaluate({"extra": each}) for each in {"", *extras})
            if not applies or (name, *sorted(needed.extras)) in seen:
                continue
            seen.add((name, *sorted(needed.extras)))
            try:
                found = metadata.distribution(name)
            except metadata.PackageNotFoundError:  # of an extra that is not installed
                continue
            versions[name] = found.version
            waiting.append((found, needed.extras))
    return versions
