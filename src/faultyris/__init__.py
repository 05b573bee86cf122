"""Sensing and communication through a reconfigurable surface with broken elements.

The names in `__all__` are the public API. They are imported on first use, so that a workflow job
loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from faultyris.version import __version__ as __version__

_MODULES = {
    "Design": "model.system",
    "Evaluation": "bounds.evaluation",
    "InfeasibleError": "errors",
    "InputError": "errors",
    "Location": "api.location",
    "Result": "api",
    "Scenario": "scenario.schema",
    "SolverError": "errors",
    "StorageError": "errors",
    "System": "model.system",
    "Task": "schemes.task",
    "calibrate": "api.calibration",
    "compare": "api.summaries",
    "crb": "api.primitives",
    "design": "api",
    "diagnose": "api.diagnosis",
    "draw_system": "readers.system",
    "effective_channels": "model.communication",
    "evaluate": "api",
    "load_result": "api",
    "load_scenario": "readers.scenario_file",
    "load_summary": "api.summaries",
    "locate": "api.location",
    "mcrb": "api.primitives",
    "plot_diagnosis": "figures.drawing.verdicts",
    "plot_sweep": "figures.drawing.sweep",
    "probe_patterns": "api.diagnosis",
    "retune": "api.retuning",
    "simulate_echo": "api.location",
    "steering_vector": "api.primitives",
    "sweep": "api.sweeping",
    "user_rows": "model.communication",
}
__all__ = list(_MODULES)

if TYPE_CHECKING:
    from faultyris.api import Result as Result
    from faultyris.api import design as design
    from faultyris.api import evaluate as evaluate
    from faultyris.api import load_result as load_result
    from faultyris.api.calibration import calibrate as calibrate
    from faultyris.api.diagnosis import diagnose as diagnose
    from faultyris.api.diagnosis import probe_patterns as probe_patterns
    from faultyris.api.location import Location as Location
    from faultyris.api.location import locate as locate
    from faultyris.api.location import simulate_echo as simulate_echo
    from faultyris.api.primitives import crb as crb
    from faultyris.api.primitives import mcrb as mcrb
    from faultyris.api.primitives import steering_vector as steering_vector
    from faultyris.api.retuning import retune as retune
    from faultyris.api.summaries import compare as compare
    from faultyris.api.summaries import load_summary as load_summary
    from faultyris.api.sweeping import sweep as sweep
    from faultyris.bounds.evaluation import Evaluation as Evaluation
    from faultyris.errors import InfeasibleError as InfeasibleError
    from faultyris.errors import InputError as InputError
    from faultyris.errors import SolverError as SolverError
    from faultyris.errors import StorageError as StorageError
    from faultyris.figures.drawing.sweep import plot_sweep as plot_sweep
    from faultyris.figures.drawing.verdicts import plot_diagnosis as plot_diagnosis
    from faultyris.model.communication import effective_channels as effective_channels
    from faultyris.model.communication import user_rows as user_rows
    from faultyris.model.system import Design as Design
    from faultyris.model.system import System as System
    from faultyris.readers.scenario_file import load_scenario as load_scenario
    from faultyris.readers.system import draw_system as draw_system
    from faultyris.scenario.schema import Scenario as Scenario
    from faultyris.schemes.task import Task as Task


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'faultyris' has no attribute '{name}'")
    return getattr(import_module(f"faultyris.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]  # for completion in a notebook
