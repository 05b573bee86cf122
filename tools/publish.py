"""Publish the `paper` preset: its summaries, the gallery, and each table and number of the docs.

With RUN, the preset is first run, or finished, in that folder, and its summaries replace those in
docs/data. So is the preset `rayleigh`, for its verdicts. Without RUN,
everything is made again from docs/data.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from publishing import dag, data, gallery, pages

from faultyris.errors import InputError


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("run", nargs="?", type=Path, metavar="RUN")
    choice.add_argument("--text", action="store_true", help="leave the pictures as they are")
    options = parser.parse_args()

    if options.run:
        data.run_preset(options.run, "paper", "report")
        data.run_preset(options.run / "rayleigh", "rayleigh", "claims")
        data.take_summaries(options.run)
        shutil.copyfile(options.run / "rayleigh" / "figures" / "claims.csv", data.RAYLEIGH_CLAIMS)
    published = data.Published()
    for name in published.missing:
        print(f"docs/data has no {name}.nc, so what needs it is left out; publish a run to add it")
    if not options.text:
        gallery.write_pictures(published, options.run)
    gallery.PAGE.write_text(gallery.text(published), encoding="utf-8")
    filler = pages.Filler(published)
    for page in pages.PAGES:
        if (text := filler.text(page)) != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
            print(f"rewrote {page.relative_to(pages.ROOT)}")
    if filler.unmeasured:
        print(f"docs/data has no value for: {', '.join(sorted(filler.unmeasured))}")
    if not options.text:
        dag.write()


if __name__ == "__main__":
    try:
        main()
    except (InputError, subprocess.CalledProcessError) as error:
        sys.exit(f"publish: {error}")
