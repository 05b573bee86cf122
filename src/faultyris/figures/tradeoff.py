"""What the users' rate costs the sensing."""

from collections.abc import Iterator
from dataclasses import replace

from faultyris.figures.declaration import Figure
from faultyris.figures.sweeps import sweep_figure
from faultyris.study.schema import Study, SweepConfig
from faultyris.study.statistics import LEAST_TRIALS


def figures(study: Study) -> Iterator[Figure]:
    settings = study.extensions
    if not settings.sinr_thresholds_db or not study.scenario.users.count:
        return
    sweep = SweepConfig(
        key="users.sinr_threshold_db",
        values=settings.sinr_thresholds_db,
        set={"sensing.snapshots": settings.snapshots},
        quantity="regional_lb",
        x="min_rate",
        schemes=study.with_custom(["perfect", "regional", "fault-aware"]),
    )
    # No more trials than an interval needs, as each takes a design at every threshold.
    smaller = study.model_copy(update={"trials": min(settings.trials, LEAST_TRIALS)})
    thresholds = ", ".join(f"{threshold:g}" for threshold in sorted(sweep.values))
    yield replace(
        sweep_figure("tradeoff", sweep, smaller),
        title="The trade-off between sensing and the users' rate",
        caption="The error over the target's region against the rate of the worst-served user, "
        f"both as means, at SINR thresholds of {thresholds} dB.",
        order=1.7,
        gives_way=True,
    )
