"""`mei-player synth`"""

import argparse
from pathlib import Path

from player.audio.fluid import system_soundfont
from player.cli import options as shared
from player.formats.rendering import render
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    shared.add_output(parser, "OUT", "a .wav, .flac or .mid file")
    voice = parser.add_mutually_exclusive_group()
    voice.add_argument("--soundfont", type=Path, help="for FluidSynth (default: the system's, if it has both)")
    voice.add_argument("--built-in", action="store_true", help="use the built-in voice")


def run(options: argparse.Namespace) -> int:
    edition = Edition.open(options.file)
    soundfont = None if options.built_in else options.soundfont or system_soundfont()
    with shared.progress_line(options.output.name) as progress:
        render(edition.snapshot.written_sequence, edition.destination(options.output), soundfont, progress)
    return 0
