rule evaluate:
    """Score one figure's designs, for a block of trials."""
    input:
        job=ancient("jobs/evaluate/{name}.json"),
        results=results_for("evaluation"),
    output:
        directory("results/evaluation/{name}/{trials}"),
    log:
        "logs/evaluation/{name}/{trials}.log",
    benchmark:
        "logs/evaluation/{name}/{trials}.tsv"
    priority: priority_of("evaluation")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=resource_of("evaluation", needs.memory_mb),
        runtime=resource_of("evaluation", needs.runtime_minutes),
    params:
        script=python_script("evaluate"),
    shell:
        "{params.script:q} {input:q} --trials {wildcards.trials} --out {output:q} > {log:q} 2>&1"


rule experiment:
    """Run a stage that a figure declares for itself."""
    input:
        job=ancient("jobs/experiment/{name}.json"),
        results=results_for("experiment"),
    output:
        directory("results/{experiment}/{name}/{trials}"),
    log:
        "logs/{experiment}/{name}/{trials}.log",
    benchmark:
        "logs/{experiment}/{name}/{trials}.tsv"
    priority: priority_of("experiment")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=resource_of("experiment", needs.memory_mb),
        runtime=resource_of("experiment", needs.runtime_minutes),
    params:
        script=python_script("experiment"),
    shell:
        "{params.script:q} {input:q} --trials {wildcards.trials} --out {output:q} > {log:q} 2>&1"
