"""`mei-player export`"""

import argparse

from player.cli import options as shared
from player.edition import Edition
from player.files import refuse_to_replace, write_atomically
from player.formats.exporting import FORMATS, export_text


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("--to", choices=list(FORMATS), required=True, help="the format")
    shared.add_kind(parser, "what to export (default: what the format is usually for)")
    shared.add_recording(parser)
    shared.add_output(parser, "OUT", "the file to write")


def run(options: argparse.Namespace) -> int:
    edition = Edition.open(options.file)
    refuse_to_replace(options.output, options.file, *edition.source_files())
    write_atomically(
        options.output, export_text(edition, edition.choose(options.recording), options.to, options.kind).encode()
    )
    return 0
