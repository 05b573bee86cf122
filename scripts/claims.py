"""Judge the claims of arXiv:2505.17970 by the summaries, and write the verdicts as a CSV."""

from rule_support import command_line

from faultyris.claims.selection import open_summaries
from faultyris.claims.tables import claim_records
from faultyris.claims.verdicts import judge
from faultyris.store.tables import write_csv

with command_line(__doc__, "summaries out") as options:
    findings = judge(open_summaries(options.summaries))
    write_csv(options.out, claim_records(findings))
