"""`mei-player align` aligns recordings with the score.

This file imports nothing large, not even `options.py`, so that the sound is being analysed while the rest is loaded.
"""

import argparse
import atexit
import gc
from contextlib import nullcontext
from pathlib import Path

from player.align.prefetch import Prefetch


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="SCORE", type=Path, help="an MEI file, another kind of score, or a PDF")
    about = "each becomes a recording; a folder or a CUE sheet stands for its audio files"
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help=about)
    about = "the MEI file to write; it may be SCORE"
    parser.add_argument("-o", "--output", metavar="OUT.mei", type=Path, required=True, help=about)
    parser.add_argument("--level", choices=("bar", "note"), help="a point for each bar (default), or each onset too")
    parser.add_argument(
        "--join", action="store_true", help="make one recording of tracks that are successive movements"
    )


def run(options: argparse.Namespace) -> int:
    """Aligns each audio file and saves the score. A file that cannot be aligned is left out, and gives status 1."""
    # Else Python searches all the objects of the score for garbage as it exits, which takes a tenth of a second.
    atexit.register(gc.freeze)
    # Several recordings keep the cores busy as it is.
    with Prefetch(options.audio[0]) if len(options.audio) == 1 else nullcontext() as prefetch:
        from player.cli.align_files import align_and_save

        return align_and_save(options, prefetch)
