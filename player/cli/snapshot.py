"""`mei-player snapshot` saves a picture of the window."""

import argparse
import re

from player.cli import arguments
from player.cli.window import loading_qt
from player.engrave import head_start


def _size(text: str) -> tuple[int, int]:
    """Reads the value of --size as a width and a height in pixels."""
    found = re.fullmatch(r"(\d{3,4})[x×](\d{3,4})", text)
    if not found:
        raise argparse.ArgumentTypeError(f'"{text}" is not a size such as 1360x860')
    return int(found[1]), int(found[2])


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file_or_demo(parser, required=True)
    parser.add_argument("--at", metavar="SECONDS", type=arguments.seconds, help="the moment (default: the start)")
    arguments.add_output(parser, "OUT.png", "the picture to write")
    arguments.add_recording(parser)
    parser.add_argument("--size", metavar="WxH", type=_size, default=(1360, 860), help="default: 1360x860")
    parser.add_argument("--present", action="store_true", help="in presentation mode")
    parser.add_argument("--theme", choices=("light", "dark"), default="light")


def run(options: argparse.Namespace) -> int:
    """Saves a picture of the window at the chosen moment."""
    path = arguments.file_or_demo(options)
    assert path
    head_start.begin(path, engraves=False)
    with loading_qt():
        from player.ui.files.opening import Request
        from player.ui.snapshot import save_snapshot

    save_snapshot(
        Request(path, options.recording, options.at, present=options.present),
        options.output,
        options.size,
        options.theme,
    )
    return 0
