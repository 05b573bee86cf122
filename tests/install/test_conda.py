"""The workflow in the environment that a real conda creates from envs/faultyris.yaml."""

import shutil
import sys

import pytest

from tests.support import run, snakemake_command, tables

pytestmark = [
    pytest.mark.install,
    pytest.mark.skipif(not shutil.which("conda"), reason="needs conda"),
    pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the environment has Python 3.11"),
]

CONFIG = """
custom_schemes: {mine: {file: mine.py}}
sweeps: {mcrb_vs_faults: {values: [4]}}
"""
SCHEME = """
import sys

def design(task):
    print("ran in", sys.prefix)
    return task.reference("naive")
"""


def test_jobs_run_in_it_and_give_the_numbers_of_a_plain_run(tmp_path):
    (tmp_path / "config.yaml").write_text(CONFIG)
    (tmp_path / "mine.py").write_text(SCHEME)
    plain, deployed = tmp_path / "plain", tmp_path / "deployed"
    for directory, flags in ((plain, ()), (deployed, ("--software-deployment-method", "conda"))):
        target, configs = "figures/mcrb_vs_faults.pdf", [tmp_path / "config.yaml"]
        run(*snakemake_command(directory, target, *flags, configs=configs))
    [log] = deployed.glob("logs/*/designs/mine/*.log")
    assert f"ran in {deployed / '.snakemake/conda'}" in log.read_text()
    assert tables(deployed) == tables(plain) != {}
