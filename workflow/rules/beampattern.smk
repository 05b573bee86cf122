rule beampattern:
    """Compute the beampatterns of one scheme's designs, for a block of trials."""
    input:
        sweep="results/{sweep}/sweep.yaml",
        systems="results/{sweep}/systems/{trials}.nc",
        designs="results/{sweep}/designs/{scheme}/{trials}.nc",
        script=script("beampattern"),
        code=source_of_scoring,
    output:
        "results/{sweep}/beampatterns/{scheme}/{trials}.nc",
    log:
        "logs/{sweep}/beampatterns/{scheme}/{trials}.log",
    benchmark:
        "logs/{sweep}/beampatterns/{scheme}/{trials}.tsv"
    priority: AT_ONCE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_for(scoring_needs),
        runtime=time_for(scoring_needs),
    params:
        python=python,
        own=own_scheme,
    shell:
        "{params.python:q} {input.script:q} --sweep {input.sweep} --trials {wildcards.trials}"
        " --scheme {wildcards.scheme} --own {params.own:q}"
        " --systems {input.systems} --designs {input.designs} --out {output} > {log} 2>&1"


# A figure may ask for a last stage of its own, such as a simulated estimator.
use rule beampattern as experiment with:
    output:
        "results/{sweep}/{experiment}/{scheme}/{trials}.nc",
    log:
        "logs/{sweep}/{experiment}/{scheme}/{trials}.log",
    benchmark:
        "logs/{sweep}/{experiment}/{scheme}/{trials}.tsv"
