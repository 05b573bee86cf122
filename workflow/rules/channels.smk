rule channels:
    """Draw the channels of a block of trials."""
    input:
        job=ancient("jobs/channels/{name}.json"),
        results=results_for("channels"),
    output:
        directory("results/channels/{name}/{trials}"),
    log:
        "logs/channels/{name}/{trials}.log",
    benchmark:
        "logs/channels/{name}/{trials}.tsv"
    priority: priority_of("channels")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=resource_of("channels", needs.memory_mb),
        runtime=resource_of("channels", needs.runtime_minutes),
    params:
        script=python_script("channels"),
    shell:
        "{params.script:q} {input:q} --trials {wildcards.trials} --out {output:q} > {log:q} 2>&1"
