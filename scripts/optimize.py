from faultyris.jobs.job import Job
from faultyris.jobs.runner import run_job
from faultyris.jobs.script import logged
from faultyris.jobs.stages import make_design

with logged(snakemake.log[0]):
    run_job(Job.from_json(snakemake.params.job), make_design)
