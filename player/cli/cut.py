"""`mei-player cut` writes an audio file for each clip."""

import argparse

from player.base.problems import PlayerError
from player.cli import arguments
from player.cli import options as shared
from player.export.audio_clips import FilesExistError, cut_clips


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_recording(parser)
    arguments.add_output(parser, "DIR", "the folder to write into")
    parser.add_argument("--overwrite", action="store_true", help="replace files of the same names")


def run(options: argparse.Namespace) -> int:
    """Writes an audio file for each clip, and prints their paths."""
    edition = shared.open_edition(options.file)
    timeline = edition.choose(options.recording)
    try:
        print(*cut_clips(timeline, edition.files.destination(options.output), options.overwrite), sep="\n")
    except FilesExistError as error:
        raise PlayerError(f"{error} (--overwrite replaces it)") from error
    return 0
