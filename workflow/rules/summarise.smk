rule summarise:
    """Gather every scheme and trial of a sweep into one small file."""
    input:
        sweep=sweep_file_of_summary,
        results=lambda wildcards: PLAN.last_stage_files(wildcards.summary),
        script=script("summarise"),
        code=PLAN.portable(sources.summarising_code()),
    output:
        "results/summaries/{summary}.nc",
    log:
        "logs/summaries/{summary}.log",
    priority: AT_ONCE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(cost.BASE_MB + PLAN.study.trials // 10),
        runtime=doubling(cost.START_MINUTES + PLAN.study.trials // 1000),
    params:
        python=python,
        contents=lambda wildcards: json.dumps(PLAN.contents(wildcards.summary)),
        trials_per_job=json.dumps(PLAN.study.trials_per_job),
    shell:
        "{params.python:q} {input.script:q} --sweep {input.sweep} --contents {params.contents:q}"
        " --trials-per-job {params.trials_per_job} --out {output} > {log} 2>&1"
