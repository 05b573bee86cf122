"""What the workflow's numerical jobs do. Nothing here imports Snakemake."""
