"""`mei-player handout` writes a PDF of the score with its annotations."""

import argparse
import sys

from player.cli import arguments
from player.cli import options as shared
from player.cli.window import loading_qt


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_output(parser, "OUT.pdf", "the PDF to write")
    arguments.add_recording(parser)
    shared.add_pages(parser)
    shared.add_staves(parser)
    parser.add_argument("--worksheet", action="store_true", help="leave the labels blank, and print only the questions")


def run(options: argparse.Namespace) -> int:
    """Writes the handout or worksheet. If a movement is left out of it, the status is 1."""
    with loading_qt():
        from player.ui.application import headless_application
        from player.ui.paper.handout import Handout, HandoutOptions, labelled_layers

    edition = shared.open_edition(options.file)
    headless_application()
    with shared.progress_line(options.output.name) as progress:
        chosen = HandoutOptions(engraving=shared.engraving_of(edition, options))
        if options.worksheet:
            chosen = chosen._replace(is_worksheet=True, blank_layers=frozenset(labelled_layers(edition)))
        handout = Handout(edition, edition.choose(options.recording), shared.pages_of(edition, options), chosen)
        handout.write(edition.files.destination(options.output), progress)
    for message in handout.left_out:
        print(f"{options.file}: {message}", file=sys.stderr)
    return 1 if handout.left_out else 0
