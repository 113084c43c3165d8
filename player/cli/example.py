"""`mei-player example` writes some bars as a figure."""

import argparse

from player.base.problems import PlayerError
from player.cli import arguments
from player.cli import options as shared
from player.cli.window import loading_qt
from player.score.bar_ranges import bars_named


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    parser.add_argument("--bars", metavar="FIRST-LAST", required=True, help="such as 9-16")
    parser.add_argument("--movement", metavar="M", help="a number or a word of its name (default: the first)")
    shared.add_pages(parser)
    shared.add_staves(parser)
    arguments.add_output(parser, "OUT", "an .svg, .png or .pdf file")


def run(options: argparse.Namespace) -> int:
    """Writes some bars with their marks as a picture or a PDF."""
    with loading_qt():
        from player.ui.application import headless_application
        from player.ui.paper.music_example import MusicExample

    edition = shared.open_edition(options.file)
    if not edition.score.bars:
        raise PlayerError("it has no bars")
    movement = edition.score.choose_movement(options.movement) if options.movement else 0
    example = MusicExample(
        edition,
        bars_named(edition.score, options.bars, movement),
        shared.pages_of(edition, options),
        shared.engraving_of(edition, options),
    )
    headless_application()
    with shared.progress_line(options.output.name) as progress:
        example.write(edition.files.destination(options.output), progress)
    return 0
