rule evaluate:
    """Score one scheme's designs, for a block of trials."""
    input:
        sweep="results/{sweep}/sweep.yaml",
        systems="results/{sweep}/systems/{trials}.nc",
        designs="results/{sweep}/designs/{scheme}/{trials}.nc",
        script=script("evaluate"),
        code=source_of_scoring,
    output:
        "results/{sweep}/evaluations/{scheme}/{trials}.nc",
    log:
        "logs/{sweep}/evaluations/{scheme}/{trials}.log",
    benchmark:
        "logs/{sweep}/evaluations/{scheme}/{trials}.tsv"
    priority: AT_ONCE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for(scoring_needs),
        runtime=time_for(scoring_needs),
    params:
        python=python,
        own=own_scheme,
        metrics=own_metrics,
    shell:
        "{params.python:q} {input.script:q} --sweep {input.sweep} --trials {wildcards.trials}"
        " --scheme {wildcards.scheme} --own {params.own:q} --metrics {params.metrics:q}"
        " --systems {input.systems} --designs {input.designs} --out {output} > {log} 2>&1"
