rule claims:
    """Judge the paper's claims."""
    input:
        summaries=[PLAN.summary_file(name) for name in PLAN.judged],
        script=script("claims"),
        code=PLAN.portable(sources.judging_code()),
    output:
        report(
            "figures/claims.csv",
            caption="../report/claims.rst",
            category="Claims",
            labels={"table": "claims"},
        ),
    log:
        "logs/report/claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(cost.BASE_MB + 200 + PLAN.study.trials),
        runtime=doubling(cost.START_MINUTES + PLAN.study.trials // 200),
    params:
        python=python,
    shell:
        "{params.python:q} {input.script:q} --summaries {input.summaries:q}"
        " --out {output} > {log} 2>&1"


rule page:
    """Write the report, with every figure and verdict."""
    input:
        config=PLAN.config_file,
        summaries=[PLAN.summary_file(name) for name in PLAN.requests],
        figures=PLAN.group_files("paper", "extensions", "details"),
        claims="figures/claims.csv",
        script=script("page"),
        code=PLAN.portable(sources.judging_code()),
    output:
        "figures/report.html",
    log:
        "logs/report/page.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(cost.BASE_MB + 200 + PLAN.study.trials),
        runtime=doubling(cost.START_MINUTES + PLAN.study.trials // 200),
    params:
        python=python,
    shell:
        "{params.python:q} {input.script:q} --config {input.config}"
        " --summaries {input.summaries:q} --out {output} > {log} 2>&1"
