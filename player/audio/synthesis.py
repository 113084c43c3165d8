"""Chooses the synthesiser."""

from collections.abc import Callable
from pathlib import Path

from player.audio.builtin_synth import BuiltinSynth
from player.audio.fluidsynth import FluidSynth
from player.audio.samples import Sound
from player.base.midi_sequence import MidiSequence
from player.base.problems import PlayerError

RING_OUT_S = 1.5


def synthesise(sequence: MidiSequence, rate_hz: int, soundfont: Path | None, report: Callable[[str], None]) -> Sound:
    """Returns the sound of a MIDI sequence, played with the SoundFont.

    The built-in synthesiser plays if there is none, or if it cannot be used, which is reported.
    """
    if soundfont:
        try:
            return FluidSynth(sequence, rate_hz, soundfont)
        except PlayerError as error:
            report(f"{error.sentence} The built-in voice plays instead.")
    return BuiltinSynth(sequence, rate_hz)
