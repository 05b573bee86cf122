# The workflow is in workflow/. This file lets Snakemake find profiles/default from any directory.
include: "workflow/Snakefile"
