"""Judge the claims of arXiv:2505.17970 by the summaries, and write the verdicts as a CSV."""

from rule_support import command_line

from faultyris.claims.selection import open_summaries
from faultyris.claims.tables import claim_records
from faultyris.claims.verdicts import judge
from faultyris.pipeline.job_file import JobFile, record_provenance
from faultyris.store.tables import write_csv

with command_line(__doc__, provenance=True) as options:
    JobFile.read(options.job)  # which checks that the code is still that of the plan
    record_provenance(options.job, options.provenance)
    write_csv(options.out, claim_records(judge(open_summaries(options.inputs))))
