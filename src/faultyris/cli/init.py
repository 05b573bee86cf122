"""`faultyris init`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from faultyris.errors import InputError
from faultyris.store.atomic import atomic_path
from faultyris.study.bundle import CONFIG, ROOT


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, metavar="DIR")


def run(options: Namespace) -> int:
    directory = options.directory
    examples = [path for path in (CONFIG / "examples").iterdir() if path.is_file()]
    copies = {
        directory / path.relative_to(CONFIG): path for path in [CONFIG / "config.yaml", *examples]
    }
    copies[directory / "slurm" / "config.yaml"] = ROOT / "workflow/profiles/slurm/config.yaml"
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory}: is a file; name a folder")
    for target in copies:
        if target.exists():
            raise InputError(f"{target}: exists already, and is left as it is; name another folder")
    for target, source in copies.items():
        content = source.read_bytes()
        with atomic_path(target) as temporary:
            temporary.write_bytes(content)
    print(f"Wrote {directory / 'config.yaml'}, with examples beside it. Edit it, then run:")
    print(f"  faultyris figures --directory {directory}")
    return 0
