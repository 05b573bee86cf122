"""A study's figures by name: those of every module of this package that has `figures`."""

import logging
import pkgutil
from importlib import import_module
from pathlib import Path
from typing import get_args

from faultyris.errors import InputError
from faultyris.figures.declaration import Figure, Group
from faultyris.figures.drawing.fonts import families_for
from faultyris.figures.drawing.text import bad_formulas
from faultyris.study.causes import report_requests
from faultyris.study.schema import Study

logger = logging.getLogger(__name__)

_TARGETS = ("all", "extensions", "report", "claims", "published")


class Catalogue:
    """Raises InputError if a figure takes the name of another figure, a summary or a target.

    It warns of a label that cannot be drawn as it is meant.
    """

    def __init__(self, study: Study) -> None:
        found = pkgutil.iter_modules([str(Path(__file__).parent)])
        modules = [import_module(f"{__package__}.{module.name}") for module in found]
        declared = [f for each in modules if hasattr(each, "figures") for f in each.figures(study)]
        firm = {figure.name.lower() for figure in declared if not figure.gives_way}
        declared = [f for f in declared if not (f.gives_way and f.name.lower() in firm)]
        declared.sort(key=lambda figure: (get_args(Group).index(figure.group), figure.order))
        #: The paper's in its order, then the extensions, then the details.
        self.figures: dict[str, Figure] = {figure.name: figure for figure in declared}

        summaries = [*report_requests(study), *(each.baseline for each in declared)]
        # In lower case, as some file systems do not tell the cases apart.
        taken = {*_TARGETS, *(request.name for request in summaries if request)}
        for name in (figure.name for figure in declared):
            if name.lower() in taken:
                is_custom = name.lower() in map(str.lower, study.custom_figures)
                section = "custom_figures" if is_custom else "sweeps"
                raise InputError(
                    f"{section}: the name '{name}' is taken by another figure; choose another"
                )
            taken.add(name.lower())
        _check_labels(study)


def _check_labels(study: Study) -> None:
    sections = {
        "custom_schemes": study.custom_schemes,
        "custom_metrics": study.custom_metrics,
        "sweeps": study.sweeps,
        "style.schemes": study.style.schemes,
    }
    labels = {
        f"{section}.{name}.label": entry.label
        for section, entries in sections.items()
        for name, entry in entries.items()  # type: ignore[attr-defined]
        if entry and entry.label
    }
    families_for(study.style.font, labels.values())
    for key, label in labels.items():
        for formula in bad_formulas(label):
            logger.warning("%s: Matplotlib cannot set %s, so it is shown as typed", key, formula)
