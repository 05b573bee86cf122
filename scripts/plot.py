"""Draw one figure from its summaries, and write it with its numbers and its LaTeX."""

import logging

from rule_support import command_line

from faultyris.figures.catalogue import Catalogue
from faultyris.figures.render import render
from faultyris.study.schema import Study
from faultyris.study.sweep import read_yaml

with command_line(__doc__, "config figure summaries out") as options:
    logging.getLogger("faultyris").info("Drawing with %s", options.config.as_posix())
    study = Study(**read_yaml(options.config))
    figure = Catalogue(study).figures[options.figure]
    render(figure, options.summaries, study.style, options.out)
