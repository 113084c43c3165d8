"""`mei-player synth` writes the score as sound or MIDI."""

import argparse
import os
from pathlib import Path

from player.audio.fluidsynth import system_soundfont
from player.base.exports import score_naming
from player.base.files import Destination, same_file
from player.base.problems import FileError
from player.base.receipts import read_receipt, write_receipt
from player.cli import arguments
from player.cli import options as shared
from player.export.synthesis import render


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    arguments.add_output(parser, "OUT", "a .wav, .flac or .mid file")
    synthesiser = parser.add_mutually_exclusive_group()
    synthesiser.add_argument("--soundfont", type=Path, help="for FluidSynth (default: the system's, if it has both)")
    synthesiser.add_argument("--built-in", action="store_true", help="use the built-in voice")


def _spare_recording(destination: Destination) -> None:
    """Refuses to replace sound that has been edited since it was written, or that is another score's recording."""
    path = destination.path
    if not os.path.isfile(path) or any(same_file(path, one) for one in destination.inputs):  # noqa: PTH113 (never raises)
        return
    receipt = read_receipt(path)
    if receipt and not receipt.is_untouched:
        raise FileError(
            f"{path.name} has been changed since mei-player wrote it, and would be lost; choose another name"
        )
    if not receipt and (score := score_naming(path, destination.inputs)):
        raise FileError(f"{path.name} is a recording of {score.name}, and would be lost; choose another name")


def run(options: argparse.Namespace) -> int:
    """Writes the score as sound or MIDI, unless that would replace a recording."""
    edition = shared.open_edition(options.file)
    soundfont = None if options.built_in else options.soundfont or system_soundfont()
    destination = edition.files.destination(options.output)
    _spare_recording(destination)
    with shared.progress_line(options.output.name) as progress:
        render(edition.snapshot.written_sequence, destination, soundfont, progress)
    write_receipt(options.output)
    return 0
