rule optimize:
    """Make one scheme's designs for a block of trials."""
    input:
        sweep="results/{sweep}/sweep.yaml",
        systems="results/{sweep}/systems/{trials}.nc",
        references=designs_needed_by_scheme,
        script=script("optimize"),
        code=source_of_scheme,
    output:
        "results/{sweep}/designs/{scheme}/{trials}.nc",
    log:
        "logs/{sweep}/designs/{scheme}/{trials}.log",
    benchmark:
        "logs/{sweep}/designs/{scheme}/{trials}.tsv"
    priority: longest_sweep_first
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for(design_needs),
        runtime=time_for(design_needs),
    params:
        python=python,
        own=own_scheme,
    shell:
        "{params.python:q} {input.script:q} --sweep {input.sweep} --trials {wildcards.trials}"
        " --scheme {wildcards.scheme} --own {params.own:q} --systems {input.systems}"
        " --references {input.references} --out {output} > {log} 2>&1"
