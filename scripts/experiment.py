"""Run a stage that a figure declares for itself, on the designs of a block of trials."""

from rule_support import command_line

from faultyris.pipeline.job_file import JobFile
from faultyris.pipeline.paths import block_named
from faultyris.pipeline.runner import run_job

with command_line(__doc__, trials=True) as options:
    run_job(JobFile.read(options.job), block_named(options.trials), options.inputs, options.out)
