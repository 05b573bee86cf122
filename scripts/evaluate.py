"""Score a block of one scheme's designs: their bounds, each user's SINR, and every metric."""

from rule_support import command_line

import faultyris
from faultyris.schemes.own import FunctionInFile, scheme_named
from faultyris.study.block_files import read_block, write_block
from faultyris.study.blocks import score_designs
from faultyris.study.metrics import own_metric
from faultyris.study.sweep import read_sweep

with command_line(__doc__, "sweep trials scheme own metrics systems designs out") as options:
    sweep, scheme = read_sweep(options.sweep), scheme_named(options.scheme, options.own)
    metrics = [
        own_metric(
            name, FunctionInFile(each["file"], each["function"]), each["label"], faultyris.Result
        )
        for name, each in options.metrics.items()
    ]
    systems = read_block(options.systems, sweep, options.trials)
    designs = read_block(options.designs, sweep, options.trials)
    evaluations = score_designs(sweep, scheme, systems, designs, metrics)
    write_block(options.out, sweep, evaluations, made_from=[systems, designs])
