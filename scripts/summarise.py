"""Gather every scheme and block of trials of a sweep into its summary."""

from pathlib import Path

from rule_support import command_line

from faultyris.store import netcdf
from faultyris.study.block_files import read_block
from faultyris.study.layout import block_file, blocks
from faultyris.study.summarising import Contents, summarise
from faultyris.study.sweep import read_sweep


def results(folder, sweep, contents, trials_per_job):
    """The files are found by their names, for a list of them could be too long for a command."""
    for scheme in contents.schemes:
        for trials in blocks(contents.trials, trials_per_job):
            path = Path(block_file(folder, sweep.stage, scheme, trials))
            for point, data in enumerate(read_block(path, sweep, trials, only=contents.read)):
                yield point, scheme, data


with command_line(__doc__, "sweep contents trials-per-job out") as options:
    sweep, contents = read_sweep(options.sweep), Contents(**options.contents)
    found = results(options.sweep.parent.name, sweep, contents, options.trials_per_job)
    netcdf.save(options.out, summarise(sweep, contents, found), compress=True)
