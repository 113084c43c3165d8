"""`mei-player [FILE [AUDIO...]]`"""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from player.base import processes
from player.base.problems import PlayerError
from player.base.uses import Use, identify
from player.base.version import VERSION
from player.cli import options as shared
from player.formats.gathering import unfolded


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file_or_demo(parser, required=False)
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="*", help="recordings, or more pages, to add to it")
    parser.add_argument("--play", action="store_true", help="start playing at once")
    parser.add_argument("--present", action="store_true", help="start in presentation mode")
    parser.add_argument("--at", metavar="SECONDS", type=shared.seconds, help="start at this moment")
    shared.add_recording(parser)
    parser.add_argument("--version", action="version", version=f"mei-player {VERSION}")


@contextmanager
def loading_qt() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise PlayerError(f"Qt cannot be loaded ({error}); the README lists the system libraries it needs") from error


def run(options: argparse.Namespace) -> int:
    processes.keep_one_ready(processes.ENGRAVER)
    with loading_qt():
        from player.ui.application import run_window
        from player.ui.frame.opening import DEMO_WELCOME, Request

    path = shared.file_or_demo(options)
    others = options.audio
    if not path:
        return run_window(None)
    if os.path.isdir(path):  # noqa: PTH112 (it never raises)
        inside = unfolded([path], wants_score=True)
        path, others = inside[0], inside[1:] + others
    pages = tuple(one.absolute() for one in others if identify(one).use is Use.PAGES)
    audio = tuple(one.absolute() for one in others if one.absolute() not in pages)
    request = Request(path, options.recording, options.at, options.play, audio, options.present, pages=pages)
    return run_window(request._replace(welcome=DEMO_WELCOME) if options.demo else request)
