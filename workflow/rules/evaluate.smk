rule evaluate:
    input:
        job_inputs("evaluation"),
    output:
        "results/evaluation/{key}/{trials}.nc",
    log:
        "logs/evaluation/{key}/{trials}.log",
    benchmark:
        "logs/evaluation/{key}/{trials}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=job_memory("evaluation"),
        runtime=job_runtime("evaluation"),
    params:
        job=job_json("evaluation"),
    script:
        "../../scripts/evaluate.py"


rule experiment:
    input:
        job_inputs("experiment"),
    output:
        "results/{experiment}/{key}/{trials}.nc",
    log:
        "logs/{experiment}/{key}/{trials}.log",
    benchmark:
        "logs/{experiment}/{key}/{trials}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=job_memory("experiment"),
        runtime=job_runtime("experiment"),
    params:
        job=job_json("experiment"),
    script:
        "../../scripts/experiment.py"
