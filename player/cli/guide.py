"""`mei-player guide` writes a listening guide."""

import argparse
import sys

from player.audio.fluidsynth import system_soundfont
from player.base.file_kinds import FileKind
from player.cli import arguments
from player.cli import options as shared
from player.export.guide.page import choose_excerpts, guide_html
from player.project.playback_options import PlaybackOptions


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_output(parser, "GUIDE.html", "the page to write")
    shared.add_pages(parser)
    shared.add_staves(parser)
    parser.add_argument("--recording", metavar="R", action="append", default=[], help="only this one; may be repeated")
    parser.add_argument(
        "--clip", metavar="C", action="append", default=[], help="only this id or label; may be repeated"
    )


def run(options: argparse.Namespace) -> int:
    """Writes the listening guide. If a movement is left out of it, the status is 1."""
    edition = shared.open_edition(options.file)
    destination = edition.files.destination(options.output)
    destination.check(FileKind.HTML)
    timelines = [*map(edition.choose, options.recording)] or edition.timelines or [edition.as_written]
    engraving = shared.engraving_of(edition, options)
    left_out: list[str] = []
    with shared.progress_line(options.output.name) as progress:
        page = guide_html(
            edition.snapshot,
            shared.pages_of(edition, options),
            choose_excerpts(timelines, options.clip),
            bool(options.clip),
            PlaybackOptions(system_soundfont(), engraving.hidden),
            engraving,
            progress,
            left_out.append,
        )
    destination.write(FileKind.HTML, page.encode())
    for message in left_out:
        print(f"{options.file}: {message}", file=sys.stderr)
    return 1 if left_out else 0
