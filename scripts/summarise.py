from pathlib import Path

from faultyris.jobs.script import logged
from faultyris.study.gather import gather

with logged(snakemake.log[0]):
    gather(snakemake.params.summary, Path(snakemake.output[0]))
