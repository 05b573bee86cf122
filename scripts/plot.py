from pathlib import Path

from faultyris.jobs.script import logged
from faultyris.plots.render import render

with logged(snakemake.log[0]):
    summary = Path(snakemake.input[0]) if snakemake.input.summary else None
    render(snakemake.params.drawer, summary, Path(snakemake.output.pdf))
