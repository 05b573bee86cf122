rule plot:
    """Draw the figure of a sweep, with its numbers, its pgfplots source and its table."""
    input:
        config=PLAN.config_file,
        summaries=summaries_of_figure,
        script=script("plot"),
        code=source_of_figure,
    output:
        figure_outputs("pgf.tex", "table.tex"),
    log:
        "logs/figures/{figure}.log",
    wildcard_constraints:
        figure=figures_with("pgf.tex", "table.tex"),
    priority: AT_ONCE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(cost.BASE_MB + 200 + PLAN.study.trials // 10),
        runtime=doubling(cost.START_MINUTES + PLAN.study.trials // 1000),
    params:
        python=python,
        caption=lambda wildcards: for_prose(PLAN.figures[wildcards.figure].caption),
    shell:
        "{params.python:q} {input.script:q} --config {input.config} --figure {wildcards.figure}"
        " --summaries {input.summaries:q} --out figures > {log} 2>&1"


# Any other line plot has no table.
use rule plot as plot_lines with:
    output:
        figure_outputs("pgf.tex"),
    wildcard_constraints:
        figure=figures_with("pgf.tex"),


# A map or a drawing has no pgfplots source either.
use rule plot as plot_picture with:
    output:
        figure_outputs(),
    wildcard_constraints:
        figure=figures_with(),
