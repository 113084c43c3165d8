"""`mei-player [FILE [AUDIO...]]` opens the window."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from player.base.file_uses import Use, identify
from player.base.problems import PlayerError
from player.base.version import VERSION
from player.cli import options as shared
from player.engrave import fonts, head_start
from player.formats.add_recordings import expand_folders, passed_over

_QT_ADVICE = {
    "linux": "the README lists the system libraries it needs",
    "win32": "it needs a current Windows 10 or 11, and in Anaconda an environment without another copy of Qt",
    "darwin": "it needs macOS 14 or later, and in Anaconda an environment without another copy of Qt",
}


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
    """Turns a failure to import Qt inside it into a PlayerError, with advice for this system."""
    try:
        yield
    except ImportError as error:
        advice = _QT_ADVICE.get(sys.platform, _QT_ADVICE["linux"])
        raise PlayerError(f"Qt cannot be loaded ({error}); {advice}") from error


def run(options: argparse.Namespace) -> int:
    """Opens the window with the file or folder that was named, and returns when it is closed."""
    path = shared.file_or_demo(options)
    head_start.begin(path)
    if sys.platform != "linux":
        fonts.convert_in_background()
    with loading_qt():
        from player.ui.application import run_window
        from player.ui.files.opening import DEMO_WELCOME, Request

    others = options.audio
    if not path:
        return run_window(None)
    unused: list[Path] = []
    if os.path.isdir(path):  # noqa: PTH112 (it never raises)
        inside = expand_folders([path], wants_score=True)
        unused = passed_over([path], inside)
        path = inside[0]
        others = inside[1:] + others
    pages = tuple(one.absolute() for one in others if identify(one).use is Use.PAGES)
    audio = tuple(one.absolute() for one in others if one.absolute() not in pages)
    request = Request(
        path,
        options.recording,
        options.at,
        options.play,
        audio,
        options.present,
        pages=pages,
        passed_over=tuple(unused),
    )
    return run_window(request._replace(welcome=DEMO_WELCOME) if options.demo else request)
