"""Music as timed MIDI messages: what the synthesisers play and a MIDI file holds."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

DRUM_CHANNEL = 9
VOLUME = 7
PAN = 10
EXPRESSION = 11
SUSTAIN = 64
PROGRAM = -1
"""Stands in `Control.number` for a program change."""
PITCH_BEND = -3
"""Stands in `Control.number` for the pitch wheel, whose value is from -8192 to 8191."""
_BEND_PER_CENT = 8192 / 200
"""The wheel's steps for one cent, at General MIDI's usual range of a tone."""


class Tone(NamedTuple):
    """One MIDI note, from its note-on to its note-off."""

    start_s: float
    end_s: float
    pitch: int
    velocity: int
    channel: int
    staff: str


class Control(NamedTuple):
    """A control change, a program change or a move of the pitch wheel."""

    seconds: float
    channel: int
    number: int
    value: int
    staff: str


@dataclass
class MidiSequence:
    """The notes, controls, tempi and meters of a piece. Each list is in time order."""

    tones: list[Tone] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    tempi: list[tuple[float, float]] = field(default_factory=list)
    """Pairs of a time in seconds, and the quarter notes a minute from then on."""
    meters: list[tuple[float, int, int]] = field(default_factory=list)
    staff_names: dict[str, str] = field(default_factory=dict)

    @property
    def end_s(self) -> float:
        return max((tone.end_s for tone in self.tones), default=0.0)

    def transposed(self, changes: Sequence[tuple[float, int]]) -> "MidiSequence":
        """Returns a transposed copy.

        Each of the `changes` is a time in seconds, and the cents from then on. Whole semitones move the notes, and the
        pitch wheel does the rest. Drums stay as they are.
        """

        def transpose_tone(tone: Tone) -> Tone:
            changes_so_far = bisect_right(changes, tone.start_s + 1e-3, key=lambda change: change[0])
            _, cents = changes[max(changes_so_far - 1, 0)]
            return tone._replace(pitch=min(max(tone.pitch + round(cents / 100), 0), 127))

        tones = [tone if tone.channel == DRUM_CHANNEL else transpose_tone(tone) for tone in self.tones]
        bends = [
            Control(
                seconds if count else 0.0,
                channel,
                PITCH_BEND,
                round((cents - 100 * round(cents / 100)) * _BEND_PER_CENT),
                "",
            )
            for count, (seconds, cents) in enumerate(changes)
            for channel in sorted({tone.channel for tone in tones} - {DRUM_CHANNEL})
        ]
        return replace(self, tones=tones, controls=sorted(bends + self.controls, key=lambda control: control.seconds))
