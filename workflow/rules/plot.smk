rule summarise:
    """Gather the trials that a figure needs into one small file."""
    input:
        unpack(summary_inputs),
    output:
        summary="results/summaries/{summary}.nc",
        provenance="results/provenance/summarise/{summary}.json",
    log:
        "logs/summaries/{summary}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600 + PLAN.study.trials // 10),
        runtime=doubling(1 + PLAN.study.trials // 1000),
    params:
        script=python_script("summarise"),
    shell:
        "{params.script:q} {input.job:q} {input.results:q} --out {output.summary:q}"
        " --provenance {output.provenance:q} > {log:q} 2>&1"


rule plot:
    """Draw the figures of one summary."""
    input:
        unpack(plot_inputs),
    output:
        directory("results/plots/{name}"),
    log:
        "logs/plots/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(800 + PLAN.study.trials // 10),
        runtime=doubling(1 + PLAN.study.trials // 1000),
    params:
        script=python_script("plot"),
    shell:
        "{params.script:q} {input.job:q} {input.results:q} --out {output:q} > {log:q} 2>&1"


rule publish:
    """Copy a figure to figures/, where its name has no digest."""
    input:
        unpack(figure_inputs),
    output:
        figure_outputs("pgf.tex"),
        provenance="results/provenance/publish/{figure}.json",
    log:
        "logs/figures/{figure}.log",
    wildcard_constraints:
        figure=figure_names(pgfplots=True),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(400),
        runtime=doubling(1),
    params:
        script=python_script("publish"),
        folder=lambda wildcards, output: subpath(output[0], parent=True),
        caption=lambda wildcards: PLAN.figures[wildcards.figure].caption,
    shell:
        "{params.script:q} {input.job:q} {input.results:q} --out {params.folder:q}"
        " --provenance {output.provenance:q} > {log:q} 2>&1"


# A figure that is not a line plot has no pgfplots source.
use rule publish as publish_picture with:
    output:
        figure_outputs(),
        provenance="results/provenance/publish/{figure}.json",
    wildcard_constraints:
        figure=figure_names(pgfplots=False),
