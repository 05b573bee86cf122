"""`faultyris init`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from faultyris.cli.requirements import requirements_text
from faultyris.errors import InputError
from faultyris.store.atomic import atomic_path
from faultyris.study.bundle import CONFIG, ROOT


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, metavar="DIR")


def run(options: Namespace) -> int:
    directory = options.directory
    examples = [path for path in (CONFIG / "examples").iterdir() if path.is_file()]
    sources = {path.relative_to(CONFIG): path for path in [CONFIG / "config.yaml", *examples]}
    sources[Path("slurm/config.yaml")] = ROOT / "workflow/profiles/slurm/config.yaml"
    contents = {directory / name: source.read_bytes() for name, source in sources.items()}
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory}: is a file; name a folder")
    for target in contents:
        if target.exists():
            raise InputError(f"{target}: exists already, and is left as it is; name another folder")
    requirements = directory / "requirements.txt"
    if requirements.exists():
        print(f"{requirements} exists already, and is left as it is.")
    else:
        contents[requirements] = requirements_text().encode()
    for target, content in contents.items():
        with atomic_path(target) as temporary:
            temporary.write_bytes(content)
    print(f"Wrote {directory / 'config.yaml'}, with examples and requirements.txt beside it.")
    print("Edit it, then run:")
    print(f"  faultyris figures --directory {directory}")
    return 0
