"""`faultyris init` writes what a stranger needs to install."""

from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import faultyris
from faultyris.cli.requirements import origin
from tests.support import run


def test_every_dependency_is_pinned_at_the_version_in_use(command):
    assert command("init", "study")[0] == 0
    text = Path("study/requirements.txt").read_text(encoding="utf-8")
    own, *others = [Requirement(line) for line in text.splitlines() if line[:1].isalpha()]
    assert own.name == "faulty-ris-isac" and f"# faultyris {faultyris.__version__} came" in text
    assert {"numpy", "snakemake", "pydantic-core"} <= {each.name for each in others}
    assert all(str(each.specifier) == f"=={metadata.version(each.name)}" for each in others)


def test_a_users_own_requirements_are_kept(command):
    Path("requirements.txt").write_text("torch\n")
    status, printed, _ = command("init", ".")
    assert status == 0 and "left as it is" in printed
    assert Path("requirements.txt").read_text() == "torch\n"


def test_an_install_from_git_is_pinned_at_its_commit():
    record = {"url": "https://example.org/f.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    assert origin(record)[1] == "faulty-ris-isac @ git+https://example.org/f.git@abc"


@pytest.mark.parametrize("state", ["pushed", "not pushed", "changed"])
def test_a_clone_is_named_by_its_remote_only_if_that_holds_the_code(state, tmp_path):
    def git(*arguments):
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        return run("git", "-C", tmp_path, *author, *arguments).stdout.strip()

    (tmp_path / "code.py").write_text("1")
    git("init")
    git("add", ".")
    git("commit", "--no-gpg-sign", "-m", "first")
    git("remote", "add", "origin", "https://name:secret@example.org/f.git")
    if state != "not pushed":
        git("update-ref", "refs/remotes/origin/main", "HEAD")
    if state == "changed":
        (tmp_path / "code.py").write_text("2")
    remark, requirement = origin({"url": tmp_path.as_uri(), "dir_info": {"editable": True}})
    commit = git("rev-parse", "HEAD")
    if state == "pushed":
        assert requirement == f"faulty-ris-isac @ git+https://example.org/f.git@{commit}"
    else:
        assert requirement.endswith(tmp_path.as_uri()) and commit in remark
        assert ("changed since" in remark) == (state == "changed")
