# How the Snakemake workflow catalogue describes this workflow's use.
usage:
  mandatory-flags:
    desc: >-
      Install the package beside Snakemake first (`pip install .` in a clone), since it plans the
      jobs. The lock and the marks of incomplete files would outlive a kill, and are not needed.
    flags: --nolock --ignore-incomplete
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
    report: true
