"""Copy one figure's files from the folder in which it was drawn."""

import json
import shutil

from rule_support import command_line

from faultyris.store.atomic import atomic_path

with command_line(__doc__, provenance=True) as options:
    name = json.loads(options.job.read_bytes())["label"]
    drawn = {options.out / path.name: path for path in options.inputs[0].glob(f"{name}.*")}
    for target, source in ({options.provenance: options.job} | drawn).items():
        with atomic_path(target) as temporary:
            shutil.copyfile(source, temporary)
