rule beampattern:
    input:
        job_inputs("beampattern"),
    output:
        "results/beampattern/{key}/{trials}.nc",
    log:
        "logs/beampattern/{key}/{trials}.log",
    benchmark:
        "logs/beampattern/{key}/{trials}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=job_memory("beampattern"),
        runtime=job_runtime("beampattern"),
    params:
        job=job_json("beampattern"),
    script:
        "../../scripts/beampattern.py"
