rule beampattern:
    """Compute the beampatterns of one figure's designs, for a block of trials."""
    input:
        job=ancient("jobs/beampattern/{name}.json"),
        results=results_for("beampattern"),
    output:
        directory("results/beampattern/{name}/{trials}"),
    log:
        "logs/beampattern/{name}/{trials}.log",
    benchmark:
        "logs/beampattern/{name}/{trials}.tsv"
    priority: priority_of("beampattern")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=resource_of("beampattern", needs.memory_mb),
        runtime=resource_of("beampattern", needs.runtime_minutes),
    params:
        script=python_script("beampattern"),
    shell:
        "{params.script:q} {input:q} --trials {wildcards.trials} --out {output:q} > {log:q} 2>&1"
