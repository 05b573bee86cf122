# snakemake figures/all --profile workflow/profiles/slurm    or    faultyris figures --profile slurm

# The one place for your account and partition. Left out, the cluster's defaults apply.
default-resources:
  # slurm_account: my-account
  # slurm_partition: my-partition
  disk_mb: 1000

# On a cluster with no accounting database, where `sacct` fails, name no account and add:
# slurm-status-command: squeue

executor: slurm
jobs: 100
cores: 2  # at most, for each submission
retries: 2  # each asks for twice the memory and time of the one before
latency-wait: 60

# Each numerical job is a submission of its own. The short jobs share submissions, 40 to each.
groups:
  channels: channels
  summarise: figures
  plot: figures
  plot_lines: figures
  plot_picture: figures
  claims: figures
  page: figures
group-components:
  channels: 40
  figures: 40
