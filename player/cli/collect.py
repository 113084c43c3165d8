"""`mei-player collect`"""

import argparse
import sys

from player.cli import options as shared
from player.edition import Edition
from player.formats.collecting import collect


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    shared.add_output(parser, "OUT", "a .zip file, or a new folder")


def run(options: argparse.Namespace) -> int:
    collection = collect(Edition.open(options.file))
    with shared.progress_line(options.output.name) as progress:
        collection.write(options.output, progress)
    for fault in collection.left_out:
        print(f"{options.file}: left out: {fault}", file=sys.stderr)
    return 0
