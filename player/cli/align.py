"""`mei-player align`"""

import argparse
import sys
from pathlib import Path

from player.align import tasks
from player.base.problems import PlayerError
from player.cli import options as shared
from player.editing.recordings import recording_with
from player.mei.pitch import transposition_text
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="SCORE", type=Path, help=shared.SCORE_HELP)
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help="each becomes a recording")
    shared.add_output(parser, "OUT.mei", "the MEI file to write; it may be SCORE")
    parser.add_argument("--level", choices=("bar", "note"), help="a point for each bar (default), or each onset too")


def run(options: argparse.Namespace) -> int:
    """A file that cannot be aligned is left out, and the others are still written."""
    edition = Edition.open(options.file)
    shared.check_save(edition, options.output, *options.audio)
    failures = 0
    for audio in options.audio:
        try:
            with edition.history.step("Align"), shared.progress_line(audio.name) as progress:
                task = tasks.plan(edition, recording := recording_with(edition, audio), options.level)
                summary = tasks.write(task, task.run(progress))
        except PlayerError as error:
            print(f"{audio}: {error}", file=sys.stderr)
            failures += 1
        else:
            if key := transposition_text(edition.timeline(recording).cents, bool(edition.score.lyrics)):
                summary += f" It is {key}."
            print(f"{audio}: {summary}", *edition.strayed_clip_lines(recording), sep="\n")
    if failures < len(options.audio):
        edition.save(options.output)
    return int(failures > 0)
