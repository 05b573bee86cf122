"""Write the report: one HTML file, from the summaries and the pictures beside it."""

from rule_support import command_line

from faultyris.pipeline.job_file import JobFile, record_provenance
from faultyris.report.page import write_page
from faultyris.study.schema import Study

with command_line(__doc__, provenance=True) as options:
    study = Study(**JobFile.read(options.job).settings["study"])
    record_provenance(options.job, options.provenance)
    write_page(options.out, study, options.inputs)
