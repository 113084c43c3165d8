"""`mei-player guide`"""

import argparse

from player.audio.fluid import system_soundfont
from player.cli import options as shared
from player.edition import Edition
from player.files import refuse_to_replace, write_atomically
from player.formats.guide.page import choose_excerpts, guide_html


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    shared.add_output(parser, "GUIDE.html", "the page to write")
    parser.add_argument("--recording", metavar="R", action="append", default=[], help="only this one; may be repeated")
    parser.add_argument(
        "--clip", metavar="C", action="append", default=[], help="only this id or label; may be repeated"
    )


def run(options: argparse.Namespace) -> int:
    edition = Edition.open(options.file)
    refuse_to_replace(options.output, options.file, *edition.source_files())
    timelines = [*map(edition.choose, options.recording)] or edition.timelines or [edition.as_written]
    with shared.progress_line(options.output.name) as progress:
        page = guide_html(
            edition, choose_excerpts(timelines, options.clip), bool(options.clip), system_soundfont(), progress
        )
    write_atomically(options.output, page.encode())
    return 0
