"""Draw the figures of one summary into a folder, each with its numbers and its LaTeX."""

from rule_support import command_line

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.render import render
from faultyris.pipeline.job_file import JobFile, whole_folder
from faultyris.study.schema import Study

with command_line(__doc__) as options:
    job = JobFile.read(options.job)
    study = Study(**job.settings["study"])
    figures, summary = Catalogue(study).figures, next(iter(options.inputs), None)
    with whole_folder(options.out, job) as folder:
        for name in job.settings["figures"]:
            render(figures[name], summary, study.style, folder)
