"""`mei-player [FILE [AUDIO...]]` opens the window."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from player.base.problems import PlayerError
from player.base.version import VERSION
from player.cli import arguments

_QT_ADVICE = {
    "linux": "the README lists the system libraries it needs",
    "win32": "it needs a current Windows 10 or 11, and in Anaconda an environment without another copy of Qt",
    "darwin": "it needs macOS 14 or later, and in Anaconda an environment without another copy of Qt",
}


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file_or_demo(parser, required=False)
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="*", help="recordings, or more pages, to add to it")
    parser.add_argument("--play", action="store_true", help="start playing at once")
    parser.add_argument("--present", action="store_true", help="start in presentation mode")
    parser.add_argument("--at", metavar="SECONDS", type=arguments.seconds, help="start at this moment")
    arguments.add_recording(parser)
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
    # Each import comes as late as it can: `--help` needs none of them, and the engraver and the file start before Qt.
    from player.engrave import head_start

    path = arguments.file_or_demo(options)
    head_start.begin(path)
    if sys.platform != "linux":
        from player.engrave import fonts

        fonts.convert_in_background()
    others: list[Path] = options.audio
    unused: list[Path] = []
    if path and os.path.isdir(path):  # noqa: PTH112 (it never raises)
        from player.formats.add_recordings import expand_folders, passed_over

        inside = expand_folders([path], wants_score=True)
        unused = passed_over([path], inside)
        path = inside[0]
        others = inside[1:] + others

    from player.base.file_uses import Use, identify
    from player.project.loading import load
    from player.project.read_ahead import ReadAhead

    pages = tuple(one.absolute() for one in others if identify(one).use is Use.PAGES)
    audio = tuple(one.absolute() for one in others if one.absolute() not in pages)
    # Other kinds of file need imports, which may fail in a thread while PySide rearranges Python's import system.
    load_file = ReadAhead(path) if path and path.suffix.lower() == ".mei" and not pages else load
    with loading_qt():
        from player.ui.application import run_window
        from player.ui.files.opening import DEMO_WELCOME, Request

    if not path:
        return run_window(None)
    request = Request(
        path,
        options.recording,
        options.at,
        options.play,
        audio,
        options.present,
        load=load_file,
        pages=pages,
        welcome=DEMO_WELCOME if options.demo else "",
        passed_over=tuple(unused),
    )
    return run_window(request)
