import re
import sys

from snakemake.exceptions import WorkflowError

from faultyris.cli.workflow import Run
from faultyris.pipeline import resources as needs
from faultyris.pipeline.schedule import RULES
from faultyris.study.bundle import ROOT, SCRIPTS

# This writes jobs/: for each job, a file that tells its script what to compute.
RUN = Run(config, workflow.configfiles, workflow.config_settings.config)
STEPS, PLAN, JOBS = RUN.steps, RUN.steps.plan, RUN.steps.schedule.jobs
PRIORITIES = needs.seconds_to_the_end(JOBS)
ENVIRONMENT = str(ROOT / "envs" / "faultyris.yaml")
# A conda environment, a container or an environment module brings its own Python.
PYTHON = "python" if workflow.deployment_settings.deployment_method else sys.executable
CATEGORIES = {"paper": "The paper's figures", "extensions": "Past the paper"}


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    name=r"[\w-]+",
    trials=r"\d+-\d+",
    experiment=one_of(
        {r.stage.name for r in PLAN.requests.values() if r.stage not in RULES}
    ),
    summary=one_of(PLAN.requests),


def python_script(name):
    """Its code is in each digest, so moving Python or the script must make nothing stale.

    Snakemake leaves a param out of that decision if it is a function of `threads`.
    """
    return lambda wildcards, threads: [PYTHON, str(SCRIPTS / f"{name}.py")]


def planned(table, key):
    if key not in table:
        raise WorkflowError(
            f"{key} is no part of this study. If the code or the config was changed during "
            "the run, run the same command again."
        )
    return table[key]


def folder_of(stage, wildcards):
    stage = wildcards.get("experiment", stage)
    return f"results/{stage}/{wildcards.name}/{wildcards.trials}"


def results_for(stage):
    return lambda wildcards: planned(JOBS, folder_of(stage, wildcards)).inputs


def priority_of(stage):
    return lambda wildcards: round(PRIORITIES[folder_of(stage, wildcards)])


def resource_of(stage, amount):
    return lambda wildcards, attempt: amount(JOBS[folder_of(stage, wildcards)], attempt)


def doubling(amount):
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def inputs_of(step):
    return {"job": str(step.file.path), "results": list(map(str, step.inputs))}


def summary_inputs(wildcards):
    if error := PLAN.why_impossible(wildcards.summary):
        raise WorkflowError(str(error))
    return inputs_of(planned(STEPS.summaries, wildcards.summary))


def plot_inputs(wildcards):
    return inputs_of(planned(STEPS.plots, wildcards.name))


def figure_inputs(wildcards):
    return inputs_of(STEPS.figures[wildcards.figure])


def figure_category(wildcards):
    return CATEGORIES[PLAN.figures[wildcards.figure].group]


def figure_names(pgfplots):
    return one_of(
        name for name, each in PLAN.figures.items() if each.pgfplots == pgfplots
    )


def figure_outputs(*more):
    suffixes = [*PLAN.study.style.picture_suffixes, "csv", "tex", *more]
    shown = report(
        "figures/{figure}.png",
        caption="../report/figure.rst",
        category=figure_category,
        labels={"figure": "{figure}"},
    )
    return [
        shown if each == "png" else f"figures/{{figure}}.{each}" for each in suffixes
    ]
