"""Make one scheme's designs for a block of systems."""

from rule_support import command_line

from faultyris.schemes.own import scheme_named
from faultyris.study.block_files import read_block, write_block
from faultyris.study.blocks import design_for
from faultyris.study.sweep import read_sweep

with command_line(__doc__, "sweep trials scheme own systems references out") as options:
    sweep, scheme = read_sweep(options.sweep), scheme_named(options.scheme, options.own)
    systems = read_block(options.systems, sweep, options.trials)
    # A file of designs lies in a folder with the name of its scheme.
    references = {
        path.parent.name: read_block(path, sweep, options.trials) for path in options.references
    }
    designs = design_for(sweep, scheme, systems, references)
    write_block(options.out, sweep, designs, made_from=[systems, *references.values()])
