"""The typed config of the workflow. config/config.yaml spells out these defaults."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, FiniteFloat
from pydantic_core import PydanticCustomError

from faultyris.scenario.fields import Section, Whole
from faultyris.scenario.schema import MAX_TRIALS, Scenario
from faultyris.scenario.settings import Settings
from faultyris.study.style import Style

MAX_POINTS = 200

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=64)]
Label = Annotated[str, Field(min_length=1, max_length=200)]
Trials = Annotated[Whole, Field(ge=1, le=MAX_TRIALS)]
Counts = Annotated[list[Whole], Field(max_length=MAX_POINTS)]
Snapshots = Annotated[Whole, Field(ge=1, le=10**15)]


def _one_key_or_several(value: Any) -> Any:
    keys = value if isinstance(value, list) else [value]
    if not keys or not all(isinstance(key, str) for key in keys):
        raise PydanticCustomError("keys", "must be a scenario key, or a list of them in brackets")
    return value


class By(Section):
    """A second scenario key, with a curve at each of its values."""

    key: str
    values: list[Any] = Field(min_length=1, max_length=MAX_POINTS)


class SweepConfig(Section):
    #: Several keys move together.
    key: Annotated[str | list[str], BeforeValidator(_one_key_or_several)]
    values: list[Any] = Field(max_length=MAX_POINTS)  #: each is checked as a value of `key`
    label: Label | None = None
    sinr_figure: Name | None = None
    quantity: str = "mcrb"  #: the variable of the evaluation that is drawn
    schemes: Annotated[list[Name], Field(min_length=1)] | None = None  #: None takes the study's
    set: dict[str, Any] = {}  #: scenario keys for this sweep alone
    x_values: list[FiniteFloat] | None = None  #: where the points lie on the axis
    by: By | None = None
    x: str | None = None  #: a quantity for the horizontal axis, in place of the key

    @property
    def keys(self) -> list[str]:
        return self.key if isinstance(self.key, list) else [self.key]

    @property
    def rows(self) -> list[list[Any]]:
        """For each point, the value of each of `keys`."""
        return self.values if isinstance(self.key, list) else [[value] for value in self.values]

    @property
    def fixed(self) -> dict[str, Any]:
        """`set`, by dotted keys."""
        flat = Settings.from_mapping(self.set, "set").values
        return {".".join(key): value for key, value in flat.items()}

    @property
    def only_key(self) -> str:
        """The key whose own values tell the points apart, if there is one."""
        is_simple = isinstance(self.key, str) and self.x_values is None and self.by is None
        return self.keys[0] if is_simple else ""


class CustomScheme(Section):
    file: str
    function: str = "design"
    label: Label | None = None
    needs: list[Name] = ["perfect"]
    params: dict[str, Any] = {}  #: keyword arguments of the function
    inputs: list[str] = []  #: other files that it reads


class CustomSystem(Section):
    file: str
    function: str = "system"


class CustomMetric(Section):
    file: str
    function: str = "metric"
    label: Label | None = None


class CustomFigure(Section):
    file: str
    function: str = "figure"
    sweep: Name


class Convergence(Section):
    fault_counts: Counts = [20, 40, 60, 80]


class Beams(Section):
    fault_counts: Counts = [0, 20, 40, 60]
    columns: Counts = [5, 8, 10, 20]
    patterns: list[str] = ["random", "block", "rows", "columns"]


class Extensions(Section):
    trials: Trials = 5
    snapshots: Snapshots = 10**6
    schemes: list[Name] = [
        "perfect",
        "proposed",
        "naive",
        "random",
        "direct",
        "regional",
        "fault-aware",
        "robust",
    ]
    fault_counts: Counts = [20, 40, 60, 80]
    phase_bits: Counts = [3, 2, 1]
    path_counts: Counts = [2, 3, 4, 6, 10, 20]
    designed_errors_db: list[Annotated[Whole, Field(ge=-100, le=0)]] = Field(
        [-50, -40, -30, -20], max_length=MAX_POINTS
    )
    sinr_thresholds_db: list[float] = Field([10, 30, 35, 40, 45, 50], max_length=MAX_POINTS)
    pattern_counts: Counts = [1, 2, 3, 4, 6]
    fresh_draws: Whole = Field(4, ge=1, le=1000)
    estimator_trials: Trials = 1
    estimator_runs: Whole = Field(200, ge=2, le=100_000)
    estimator_snapshots: list[Snapshots] = Field(
        [10**2, 10**3, 3 * 10**3, 10**4, 3 * 10**4, 10**5, 10**6, 10**7, 10**8],
        min_length=1,
        max_length=MAX_POINTS,
    )


class Claims(Section):
    trials: Trials = 3


PAPER_SWEEPS = {
    "mcrb_vs_faults": {
        "key": "faults.count",
        "values": [0, 20, 40, 60, 80, 100, 120, 140],
        "sinr_figure": "sinr_vs_faults",
    },
    "mcrb_vs_elements": {"key": "ris.columns", "values": [10, 11, 12, 13, 14, 15]},
    "mcrb_vs_power": {"key": "bs.power_dbm", "values": [27, 30, 33, 36, 39]},
    "mcrb_vs_users": {"key": "users.count", "values": [2, 3, 4, 5, 6]},
    "mcrb_vs_sinr": {"key": "users.sinr_threshold_db", "values": [6, 8, 10, 12, 14, 16]},
}


class Study(Section):
    trials: Trials = 5
    trials_per_job: Trials | None = None
    schemes: list[Name] = Field(["perfect", "proposed", "naive", "random"], min_length=1)
    custom_schemes: dict[Name, CustomScheme | None] = {}
    custom_metrics: dict[Name, CustomMetric | None] = {}
    custom_figures: dict[Name, CustomFigure | None] = {}
    system: CustomSystem | None = None
    scenario: Scenario = Field(default_factory=Scenario)
    sweeps: dict[Name, SweepConfig | None] = {}
    convergence: Convergence = Field(default_factory=Convergence)
    beams: Beams = Field(default_factory=Beams)
    extensions: Extensions = Field(default_factory=Extensions)
    claims: Claims = Field(default_factory=Claims)
    style: Style = Field(default_factory=Style)
    #: Draw from the committed summaries of the `paper` preset, and compute nothing.
    published: bool = False

    def with_custom(self, schemes: list[str]) -> list[str]:
        """These schemes, then the user's own."""
        own = [name for name, entry in self.custom_schemes.items() if entry]
        return list(dict.fromkeys([*schemes, *own]))
