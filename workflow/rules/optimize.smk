rule optimize:
    """Design all that stands on one fault-free design, for a block of trials."""
    input:
        job=ancient("jobs/optimize/{name}.json"),
        results=results_for("design"),
    output:
        directory("results/design/{name}/{trials}"),
    log:
        "logs/design/{name}/{trials}.log",
    benchmark:
        "logs/design/{name}/{trials}.tsv"
    priority: priority_of("design")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=resource_of("design", needs.memory_mb),
        runtime=resource_of("design", needs.runtime_minutes),
    params:
        script=python_script("optimize"),
    shell:
        "{params.script:q} {input:q} --trials {wildcards.trials} --out {output:q} > {log:q} 2>&1"
