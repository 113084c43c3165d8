"""`mei-player [FILE [AUDIO...]]`"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from player.base import processes
from player.base.problems import PlayerError
from player.base.uses import Use, identify
from player.base.version import VERSION
from player.cli import options as shared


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
        from player.ui.frame.opening import Request

    path = shared.file_or_demo(options)
    others = [one.absolute() for one in options.audio]
    pages = tuple(one for one in others if identify(one).use is Use.PAGES)
    audio = tuple(one for one in others if one not in pages)
    if not path:
        return run_window(None)
    return run_window(Request(path, options.recording, options.at, options.play, audio, options.present, pages=pages))
