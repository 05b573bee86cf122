"""Gather the trials that one figure needs into a summary."""

from rule_support import command_line

from faultyris.pipeline.gather import gather
from faultyris.pipeline.job_file import JobFile, record_provenance

with command_line(__doc__, provenance=True) as options:
    job = JobFile.read(options.job)
    record_provenance(options.job, options.provenance)
    gather(job, options.inputs, options.out)
