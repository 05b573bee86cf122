rule channels:
    """Draw the channels, faults and targets of a block of trials."""
    input:
        sweep="results/{sweep}/sweep.yaml",
        script=script("channels"),
    output:
        "results/{sweep}/systems/{trials}.nc",
    log:
        "logs/{sweep}/systems/{trials}.log",
    benchmark:
        "logs/{sweep}/systems/{trials}.tsv"
    priority: longest_sweep_first
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for(scoring_needs),
        runtime=doubling(cost.START_MINUTES),
    params:
        python=python,
    shell:
        "{params.python:q} {input.script:q} --sweep {input.sweep} --trials {wildcards.trials}"
        " --out {output} > {log} 2>&1"
