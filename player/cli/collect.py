"""`mei-player collect` copies a file and its media to one place."""

import argparse
import sys

from player.base.files import Destination
from player.cli import arguments
from player.cli import options as shared


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_output(parser, "OUT", "a .zip file, or a new folder")


def run(options: argparse.Namespace) -> int:
    """Copies the file with its audio and pages into a zip file or a folder, and names what was left out."""
    edition = shared.open_edition(options.file)
    collection = edition.collect()
    with shared.progress_line(options.output.name) as progress:
        collection.write(Destination(options.output, tuple(edition.files.paths())), progress)
    for fault in collection.left_out:
        print(f"{options.file}: left out: {fault}", file=sys.stderr)
    return 0
