"""Compute the beampatterns of a block of one scheme's designs.

The rule `experiment` runs this too: sweep.yaml names the function that records each trial.
"""

from rule_support import command_line

from faultyris.schemes.own import scheme_named
from faultyris.study.block_files import read_block, write_block
from faultyris.study.blocks import score_designs
from faultyris.study.sweep import read_sweep

with command_line(__doc__, "sweep trials scheme own systems designs out") as options:
    sweep, scheme = read_sweep(options.sweep), scheme_named(options.scheme, options.own)
    systems = read_block(options.systems, sweep, options.trials)
    designs = read_block(options.designs, sweep, options.trials)
    records = score_designs(sweep, scheme, systems, designs)
    write_block(options.out, sweep, records, made_from=[systems, designs])
