"""Chooses the synthesiser."""

from collections.abc import Callable
from pathlib import Path

from player.audio.fluid import FluidVoice
from player.audio.samples import Sound
from player.audio.voice import Voice
from player.base.problems import PlayerError
from player.base.sequence import MidiSequence

RING_OUT_S = 1.5


def synthesise(sequence: MidiSequence, rate_hz: int, soundfont: Path | None, report: Callable[[str], None]) -> Sound:
    """With the built-in voice if there is no SoundFont, or it cannot be used."""
    if soundfont:
        try:
            return FluidVoice(sequence, rate_hz, soundfont)
        except PlayerError as error:
            report(f"{error.sentence} The built-in voice plays instead.")
    return Voice(sequence, rate_hz)
