"""Write the report: one HTML file, from the summaries and the pictures beside it."""

from rule_support import command_line

from faultyris.report.page import write_page
from faultyris.study.schema import Study
from faultyris.study.sweep import read_yaml

with command_line(__doc__, "config summaries out") as options:
    study = Study(**read_yaml(options.config))
    write_page(options.out, study, options.summaries)
