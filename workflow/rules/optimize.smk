rule optimize:
    input:
        job_inputs("design"),
    output:
        "results/design/{key}/{trials}.nc",
    log:
        "logs/design/{key}/{trials}.log",
    benchmark:
        "logs/design/{key}/{trials}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=job_memory("design"),
        runtime=job_runtime("design"),
    params:
        job=job_json("design"),
    script:
        "../../scripts/optimize.py"
