rule claims:
    input:
        all_summaries(),
    output:
        report(
            "figures/claims.csv",
            caption="../report/claims.rst",
            category="Claims",
            labels={"table": "claims"},
        ),
    log:
        "logs/report/claims.log",
    benchmark:
        "logs/report/claims.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(800 + PLAN.study.trials),
        runtime=doubling(2 + PLAN.study.trials // 200),
    params:
        code=code_digest("claims", "study/summary.py", "study/statistics.py"),
    script:
        "../../scripts/claims.py"


rule page:
    input:
        figures=PLAN.figure_files("paper", "extensions"),
        summaries=all_summaries(),
        claims="figures/claims.csv",
    output:
        "figures/report.html",
    log:
        "logs/report/page.log",
    benchmark:
        "logs/report/page.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(800 + PLAN.study.trials),
        runtime=doubling(2 + PLAN.study.trials // 200),
    params:
        figures=figures_json(),
        study=PLAN.study.model_dump_json(),
        code=code_digest("report", "claims"),
    script:
        "../../scripts/page.py"
