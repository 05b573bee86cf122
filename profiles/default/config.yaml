# The settings of every run. Snakemake finds them here, beside the Snakefile.

# Each result is written under a temporary name and renamed, so one that exists is whole.
ignore-incomplete: true
# The Snakefile takes a lock that ends with its process; Snakemake's own outlives a kill.
nolock: true
# The two rules that only write a YAML file need not start another Snakemake for it.
force-use-threads: true
# The default scheduler solves an integer program each time a job ends.
scheduler: greedy
# One progress bar. For Snakemake's usual log, add `--logger-faultyris-show jobs`.
logger: faultyris
