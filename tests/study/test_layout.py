from pathlib import PurePosixPath, PureWindowsPath

import pytest

from faultyris.study.layout import blocks, portable


@pytest.mark.parametrize("per_job", [None, 1, 7, 50])
@pytest.mark.parametrize("trials", [1, 50, 51, 500, 1234])
def test_the_blocks_hold_each_trial_once_and_more_trials_keep_the_whole_ones(trials, per_job):
    fewer, more = blocks(trials, per_job), blocks(3 * trials, per_job)
    assert [trial for block in fewer for trial in block] == list(range(trials))
    assert more[: len(fewer) - 1] == fewer[:-1]


def test_only_a_large_study_has_large_blocks_and_only_by_default():
    assert [len(each) for each in blocks(1200, None)] == [50] * 10 + [500, 200]
    assert {len(each) for each in blocks(1200, 50)} == {50}


def test_paths_are_written_with_slashes_and_relative_to_the_study_on_windows_too():
    given = {
        "file": r"C:\My Papers\study\maps\a.csv",
        "code": [PureWindowsPath(r"c:\my papers\study\mine.py"), PureWindowsPath(r"D:\lib\x.py")],
        "label": r"$\gamma$ / dB",
        "count": 4,
    }
    assert portable(given, PureWindowsPath(r"C:\My Papers\study")) == given | {
        "file": "maps/a.csv",
        "code": ["mine.py", "D:/lib/x.py"],
    }
    assert portable(["/a/b/c.py", "/a/bc.py"], PurePosixPath("/a/b")) == ["c.py", "/a/bc.py"]
