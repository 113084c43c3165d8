"""`mei-player import` brings in a table of times, labels or spans."""

import argparse
from pathlib import Path
from typing import get_args

from player.base.problems import PlayerError
from player.cli import arguments
from player.cli import options as shared
from player.editing.recordings import add_recording, recording_with
from player.formats.bar_matching import Choices
from player.formats.detect import interpret, read_contents
from player.formats.importing import apply_import, plan_import
from player.formats.rows import Counting
from player.formats.tables.model import Column, parse_columns
from player.mei.xml import Element
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    parser.add_argument("data", metavar="DATA", type=Path, help="a table, list or subtitles with times")
    shared.add_kind(parser, "what the rows become (default: told from the file)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--audio", type=Path, help="the recording with this file; it is added if there is none")
    arguments.add_recording(where)
    arguments.add_output(parser, "OUT.mei", "the MEI file to write; it may be FILE")
    switch = argparse.BooleanOptionalAction
    parser.add_argument("--pickup", action=switch, help="whether the first bar of the table is the pickup")
    parser.add_argument(
        "--counting", choices=get_args(Counting), help="how the table numbers its bars; beats: each row is a beat"
    )
    parser.add_argument("--last-is-end", action=switch, help="whether the last row is the end of the music")
    parser.add_argument("--movement", metavar="M", help="where the bars begin (default: the one the recording follows)")
    parser.add_argument("--columns", type=_columns, help="what each column is, such as row,time:ms,ignore,text")


def _columns(text: str) -> list[Column]:
    """Reads the value of --columns."""
    try:
        return parse_columns(text)
    except PlayerError as error:
        raise argparse.ArgumentTypeError(error.message) from error


def _find_or_add_recording(edition: Edition, audio: Path | None, name: str | None) -> Element:
    """Returns the recording to import into: that with this audio file, or the named one.

    It is added if there is none.
    """
    if audio:
        return recording_with(edition, audio)
    chosen = edition.choose(name).recording
    return chosen.element if chosen else add_recording(edition, None)


def run(options: argparse.Namespace) -> int:
    """Imports a table into the score, saves it, and prints how the table was read."""
    edition = shared.open_edition(options.file)
    had_none = not edition.recordings and not options.audio
    recording = _find_or_add_recording(edition, options.audio, options.recording)
    timeline = edition.timeline(recording)
    shared.check_save(edition, options.output, options.data)
    movement = None if options.movement is None else edition.score.choose_movement(options.movement)
    asked = Choices(options.pickup, options.counting, options.last_is_end, movement)
    try:
        data = interpret(read_contents(options.data), timeline, options.columns)
        plan = plan_import(edition, timeline, data, options.kind, asked)
        if had_none and plan.kind == "spans":
            # Spans need no recording, so the one that was added above is taken back.
            edition.history.undo()
        apply_import(edition, recording, plan)
    except PlayerError:
        # The message is printed with `options.file`, and its line is one of the table.
        options.file = options.data
        raise
    shared.save(edition, options.output, "import", options.file, options.data, *filter(None, [options.audio]))
    print(*plan.summary(), *(edition.strayed_clip_lines(recording) if edition.recordings else ()), sep="\n")
    return 0
