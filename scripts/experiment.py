from faultyris.jobs.experiments import EXPERIMENTS
from faultyris.jobs.job import Job
from faultyris.jobs.runner import run_job
from faultyris.jobs.script import logged

with logged(snakemake.log[0]):
    run_job(Job.from_json(snakemake.params.job), EXPERIMENTS[snakemake.wildcards.experiment])
