rule channels:
    output:
        "results/channels/{key}/{trials}.nc",
    log:
        "logs/channels/{key}/{trials}.log",
    benchmark:
        "logs/channels/{key}/{trials}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=job_memory("channels"),
        runtime=job_runtime("channels"),
    params:
        job=job_json("channels"),
    script:
        "../../scripts/channels.py"
