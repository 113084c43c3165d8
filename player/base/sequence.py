"""Music as timed MIDI messages: what the synthesisers play and a MIDI file holds."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

DRUM_CHANNEL = 9
VOLUME, PAN, EXPRESSION, SUSTAIN = 7, 10, 11, 64
PROGRAM = -1
"""Stands in `Control.number` for a program change."""
PITCH_BEND = -3
"""Stands there for the pitch wheel, whose value is from -8192 to 8191."""
_BEND_PER_CENT = 8192 / 200
"""At General MIDI's usual range of a tone."""


class Tone(NamedTuple):
    start_s: float
    end_s: float
    pitch: int
    velocity: int
    channel: int
    staff: str


class Control(NamedTuple):
    seconds: float
    channel: int
    number: int
    value: int
    staff: str


@dataclass
class MidiSequence:
    """Each list is in time order."""

    tones: list[Tone] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    tempi: list[tuple[float, float]] = field(default_factory=list)
    """Seconds, and quarter notes a minute from there."""
    meters: list[tuple[float, int, int]] = field(default_factory=list)
    staff_names: dict[str, str] = field(default_factory=dict)

    @property
    def end_s(self) -> float:
        return max((tone.end_s for tone in self.tones), default=0.0)

    def transposed(self, cents: int) -> "MidiSequence":
        """By semitones, and the rest with the pitch wheel. Drums stay."""
        steps = round(cents / 100)
        tones = [
            tone if tone.channel == DRUM_CHANNEL else tone._replace(pitch=min(max(tone.pitch + steps, 0), 127))
            for tone in self.tones
        ]
        bend = round((cents - 100 * steps) * _BEND_PER_CENT)
        channels = sorted({tone.channel for tone in tones} - {DRUM_CHANNEL}) if bend else []
        return replace(
            self, tones=tones, controls=[Control(0.0, c, PITCH_BEND, bend, "") for c in channels] + self.controls
        )
