"""The arguments that most commands share. It imports little, since `--help` and the window's launch wait for it."""

import argparse
from pathlib import Path

from player.base.assets import DEMO

SCORE_HELP = "an MEI file, another kind of score, or a PDF"


def seconds(text: str) -> float:
    """Reads an argument that is a time, such as 65.5 or 1:05.5, as seconds."""
    from player.mei.timevalues import TimeValueError, read_time  # not needed for launching

    try:
        return float(read_time(text, "time").seconds)
    except TimeValueError as error:
        raise argparse.ArgumentTypeError(f'"{text}" {error}') from error


def add_file(parser: argparse.ArgumentParser) -> None:
    """Adds the argument FILE."""
    parser.add_argument("file", metavar="FILE", type=Path, help=SCORE_HELP)


def add_file_or_demo(parser: argparse.ArgumentParser, required: bool) -> None:
    """Adds the argument FILE and the option --demo, of which only one may be given."""
    group = parser.add_mutually_exclusive_group(required=required)
    group.add_argument("file", metavar="FILE", type=Path, nargs="?", help=SCORE_HELP)
    group.add_argument("--demo", action="store_true", help="use the demo piece")


def file_or_demo(options: argparse.Namespace) -> Path | None:
    """Returns the file to open: the demo, the one that was named, or None."""
    return DEMO if options.demo else options.file


def add_output(parser: argparse.ArgumentParser, metavar: str, about: str) -> None:
    """Adds the required option -o, with `about` as its help."""
    parser.add_argument("-o", "--output", metavar=metavar, type=Path, required=True, help=about)


def add_recording(parser: "argparse._ActionsContainer") -> None:
    """Adds the option --recording."""
    parser.add_argument("--recording", metavar="R", help="an id, a label or a number from 1 (default: the first)")
