import json
import re
import sys
from functools import cache
from pathlib import Path

from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError

from faultyris.cli import lifetime
from faultyris.cli.lock import lock_directory
from faultyris.cli.workflow import plan_from_snakemake, tell_failure, tell_success
from faultyris.errors import InputError, StorageError
from faultyris.figures.drawing.text import for_prose
from faultyris.readers.scenario_file import named_files
from faultyris.study import cost, layout, sources
from faultyris.study.bundle import ROOT, SCRIPTS
from faultyris.study.stages import BEAMPATTERN, CHANNELS, DESIGN, EVALUATION
from faultyris.study.sweep import write_yaml

PLAN = plan_from_snakemake(
    config,
    {Path(file): load_configfile(file) for file in workflow.configfiles},
    workflow.config_settings.config,
)
#: The name of each sweep, by that of its folder in results/.
SWEEP_NAMES = {folder: name for name, folder in PLAN.folders.items()}
ENVIRONMENT = str(ROOT / "envs" / "faultyris.yaml")
# A conda environment, a container or an environment module brings its own Python.
PYTHON = "python" if workflow.deployment_settings.deployment_method else sys.executable
CATEGORIES = {
    "paper": "The paper's figures",
    "extensions": "Past the paper",
    "details": "Details",
}


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    sweep=layout.WITH_DIGEST,
    scheme=one_of(PLAN.schemes),
    trials=r"\d+-\d+",
    experiment=one_of(
        {each.stage.name for each in PLAN.sweeps.values()}
        - {stage.name for stage in (CHANNELS, DESIGN, EVALUATION, BEAMPATTERN)}
    ),
    summary=one_of(PLAN.requests),


def name_of(folder):
    if folder not in SWEEP_NAMES:
        raise WorkflowError(
            f"faultyris: results/{folder} is no sweep of this study. If the config was changed "
            "during the run, run the same command again."
        )
    return SWEEP_NAMES[folder]


def sweep_in(folder):
    return PLAN.sweeps[name_of(folder)]


def script(name):
    return PLAN.portable(SCRIPTS / f"{name}.py")


def python(wildcards, threads):
    """Snakemake runs nothing again when a param that is a function of `threads` changes."""
    return PYTHON


@cache
def lock_for_this_run():
    """The first input function of a real run takes the lock, as a `module` has no `onstart`."""
    if workflow.is_main_process and workflow.executor_plugin and not workflow.dryrun:
        try:
            return lock_directory()
        except StorageError as error:
            raise WorkflowError(f"faultyris: {error}") from None


# What each job reads, beside the stage before it. Many jobs share an answer, so each is cached.


def by(*names):
    """Turns a function of these wildcards into a cached one of all the wildcards."""

    def decorate(function):
        cached = cache(function)
        return lambda wildcards: cached(*(wildcards[name] for name in names))

    return decorate


def users_files(*paths):
    return PLAN.portable(sources.users_files(paths))


@by("sweep")
def files_of_sweep(folder):
    lock_for_this_run()
    scenarios = {point.scenario for point in sweep_in(folder).points}
    named = [path for scenario in scenarios for path in named_files(scenario)]
    return users_files(*named, *([PLAN.study.system.file] if PLAN.study.system else []))


def designs_needed_by_scheme(wildcards):
    trials = layout.block_named(wildcards.trials)
    return [
        layout.block_file(wildcards.sweep, DESIGN, each.name, trials)
        for each in references_of(wildcards)
    ]


@by("sweep", "scheme")
def references_of(folder, scheme):
    return sweep_in(folder).references(PLAN.schemes[scheme])


@by("scheme")
def source_of_scheme(scheme):
    if entry := PLAN.study.custom_schemes.get(scheme):
        ours = PLAN.portable(sources.every_schemes_code())
        return ours + users_files(entry.file, *entry.inputs)
    return PLAN.portable(sources.scheme_code(PLAN.schemes[scheme]))


@by("scheme")
def own_scheme(scheme):
    return json.dumps(PLAN.own_scheme(scheme))


@by("sweep")
def own_metrics(folder):
    return json.dumps(PLAN.own_metrics(name_of(folder)))


@by("sweep")
def source_of_scoring(folder):
    metrics = PLAN.own_metrics(name_of(folder)).values()
    ours = PLAN.portable(sources.scoring_code(sweep_in(folder).stage))
    return ours + users_files(*(each["file"] for each in metrics))


def sweep_file_of_summary(wildcards):
    try:
        PLAN.require_possible(wildcards.summary)
    except InputError as error:
        raise WorkflowError(f"faultyris: {error}") from None
    return layout.sweep_file(PLAN.folders[wildcards.summary])


def summaries_of_figure(wildcards):
    lock_for_this_run()
    requests = PLAN.figures[wildcards.figure].requests
    return [PLAN.summary_file(request.name) for request in requests]


def source_of_figure(wildcards):
    own = PLAN.figures[wildcards.figure].inputs
    return PLAN.portable(sources.drawing_code()) + users_files(*own)


def figures_with(*latex):
    return one_of(name for name, each in PLAN.figures.items() if each.latex == latex)


def figure_outputs(*latex):
    shown = report(
        "figures/{figure}.png",
        caption="../report/figure.rst",
        category=lambda wildcards: CATEGORIES[PLAN.figures[wildcards.figure].group],
        labels={"figure": "{figure}"},
    )
    suffixes = [*PLAN.study.style.picture_suffixes, "csv", "tex", *latex]
    return [
        shown if each == "png" else f"figures/{{figure}}.{each}" for each in suffixes
    ]


# What a job asks a cluster for. Each retry asks for twice as much.


@by("sweep", "scheme")
def design_needs(folder, name):
    """Megabytes whatever the trials, megabytes a trial, and seconds a trial."""
    sweep, scheme = sweep_in(folder), PLAN.schemes[name]
    seconds = cost.design_seconds(sweep, scheme)
    return cost.working_mb(sweep, scheme), cost.trial_mb(sweep), seconds


@by("sweep")
def scoring_needs(folder):
    sweep = sweep_in(folder)
    return cost.working_mb(sweep), cost.trial_mb(sweep), cost.scoring_seconds(sweep)


def memory_for(needs):
    def megabytes(wildcards, attempt):
        fixed, each_trial, _ = needs(wildcards)
        trials = len(layout.block_named(wildcards.trials))
        return round(fixed + trials * each_trial) * 2 ** (attempt - 1)

    return megabytes


def time_for(needs):
    def minutes(wildcards, attempt):
        seconds = len(layout.block_named(wildcards.trials)) * needs(wildcards)[2]
        return cost.minutes_to_request(seconds) * 2 ** (attempt - 1)

    return minutes


def doubling(amount):
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


#: For the short jobs, so that a figure appears as soon as its designs exist. It also saves time:
#: Snakemake measures the inputs of every waiting job again and again, and these have many.
AT_ONCE = 10**9


@by("sweep")
def longest_sweep_first(folder):
    """So that no core is left alone with a long job at the end."""
    schemes = PLAN.designed(name_of(folder))
    return 1 + round(sum(cost.design_seconds(sweep_in(folder), s) for s in schemes))


def files_of_this_run():
    return {
        str(path) for job in workflow.dag.jobs for path in (*job.input, *job.output)
    }
