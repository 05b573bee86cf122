rule claims:
    """Judge the paper's claims."""
    input:
        **inputs_of(STEPS.claims),
    output:
        table=report(
            "figures/claims.csv",
            caption="../report/claims.rst",
            category="Claims",
            labels={"table": "claims"},
        ),
        provenance="results/provenance/claims/claims.json",
    log:
        "logs/report/claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(800 + PLAN.study.trials),
        runtime=doubling(2 + PLAN.study.trials // 200),
    params:
        script=python_script("claims"),
    shell:
        "{params.script:q} {input.job:q} {input.results:q} --out {output.table:q}"
        " --provenance {output.provenance:q} > {log:q} 2>&1"


rule page:
    """Write the report, with every figure and verdict."""
    input:
        **inputs_of(STEPS.page),
        figures=PLAN.group_files("paper", "extensions"),
        claims="figures/claims.csv",
    output:
        page="figures/report.html",
        provenance="results/provenance/page/report.json",
    log:
        "logs/report/page.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(800 + PLAN.study.trials),
        runtime=doubling(2 + PLAN.study.trials // 200),
    params:
        script=python_script("page"),
    shell:
        "{params.script:q} {input.job:q} {input.results:q} --out {output.page:q}"
        " --provenance {output.provenance:q} > {log:q} 2>&1"
