"""Draw the channels, faults and targets of a block of trials, at each point of a sweep."""

from rule_support import command_line

from faultyris.study.block_files import write_block
from faultyris.study.sweep import read_sweep
from faultyris.study.systems import draw_systems

with command_line(__doc__, "sweep trials out") as options:
    sweep = read_sweep(options.sweep)
    systems = draw_systems(sweep, options.trials)
    write_block(options.out, sweep, systems)
