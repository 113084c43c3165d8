"""Chooses the synthesiser, and gives it a long piece one excerpt at a time."""

from collections.abc import Callable
from pathlib import Path

from player.audio.builtin_synth import RELEASE_S, BuiltinSynth
from player.audio.fluidsynth import FluidSynth
from player.audio.samples import Samples
from player.base.midi_sequence import MidiSequence
from player.base.problems import PlayerError

RING_OUT_S = 1.5
_EXCERPT_S = 15.0

Synthesiser = BuiltinSynth | FluidSynth


def synthesise(
    sequence: MidiSequence,
    rate_hz: int,
    soundfont: Path | None,
    report: Callable[[str], None],
    polyphony: float | None = None,
) -> Synthesiser:
    """Returns the sound of a MIDI sequence, played with the SoundFont.

    The built-in synthesiser plays if there is none, or if it cannot be used, which is reported. For `polyphony`, see
    `BuiltinSynth`.
    """
    if soundfont:
        try:
            return FluidSynth(sequence, rate_hz, soundfont)
        except PlayerError as error:
            report(f"{error.sentence} The built-in voice plays instead.")
    return BuiltinSynth(sequence, rate_hz, polyphony)


class ExcerptSound:
    """A `Sound` that asks for the notes of a piece only as they are needed.

    `excerpt` returns the tones that are held between two times in seconds, and all the controls up to there.
    """

    def __init__(self, excerpt: Callable[[float, float], MidiSequence], synthesiser: Synthesiser, rate_hz: int) -> None:
        self._excerpt = excerpt
        self._synthesiser = synthesiser
        self._rate_hz = rate_hz
        self._frames = range(0)
        """The frames for which the synthesiser has the notes."""

    def read(self, start_frame: int, count: int) -> Samples:
        if start_frame < self._frames.start or start_frame + count > self._frames.stop:
            self._frames = range(start_frame, start_frame + max(count, round(_EXCERPT_S * self._rate_hz)))
            begin_s = self._frames.start / self._rate_hz - RELEASE_S
            self._synthesiser.go_on_with(self._excerpt(begin_s, self._frames.stop / self._rate_hz))
        return self._synthesiser.read(start_frame, count)

    def close(self) -> None:
        self._synthesiser.close()
