"""`mei-player handout`"""

import argparse

from player.cli import options as shared
from player.cli.window import loading_qt
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    shared.add_output(parser, "OUT.pdf", "the PDF to write")
    shared.add_recording(parser)
    shared.add_pages(parser)


def run(options: argparse.Namespace) -> int:
    with loading_qt():
        from player.ui.application import headless_application
        from player.ui.teaching.handout import Handout

    edition = Edition.open(options.file)
    headless_application()
    with shared.progress_line(options.output.name) as progress:
        handout = Handout(edition, edition.choose(options.recording), shared.pages_of(edition, options))
        handout.write(edition.destination(options.output), progress)
    return 0
