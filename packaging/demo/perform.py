"""Two ways to play the minuet, as timed notes, and what a listener is told about each."""

import math
import random
from typing import NamedTuple

from minuet import HALVES, bars


class Style(NamedTuple):
    id: str
    label: str
    description: str
    program: int
    quarters_per_minute: float
    halves: str
    rubato: float
    lilt: float
    """How much the first of two eighths borrows from the second, in quarters."""
    detached: float
    """The sounding share of a quarter note."""


STYLES = [
    Style("piano", "Piano (synthesised)", "Synthesised: songful and free, with the first repeat only",
          0, 108, "AAB", 1.0, 0.0, 0.93),
    Style("harpsichord", "Harpsichord (synthesised)", "Synthesised: a brisk, lilting dance with both repeats",
          6, 138, "AABB", 0.35, 0.06, 0.62),
]  # fmt: skip
LEAD_IN_S = 0.6
RING_OUT_S = 2.2

# What can be heard in each performance, and not read in the score. A pass is a bar, and which time through it is.
# The label of a clip, its topic, its first pass, and how many bars it lasts.
CLIPS = {
    "piano": [
        ("Taking time", "tempo", (6, 1), 6),
        ("Softer repeat", "dynamics", (1, 2), 7),
        ("Loudest bars", "dynamics", (18, 1), 6),
        ("Slowing", "tempo", (29, 1), 4),
    ],
    "harpsichord": [
        ("Lilting eighths", "rhythm", (3, 1), 10),
        ("Short quarters", "articulation", (22, 1), 9),
        ("The close", "tempo", (27, 2), 6),
    ],
}
# The pass at which a remark is made, its topic, and its text.
REMARKS = {
    "piano": (
        (3, 2),
        "dynamics",
        "The piano plays the repeat more softly, like an echo. The score does not ask for it.",
    ),
    "harpsichord": ((17, 2), "form", "The harpsichord repeats the second half too. The piano plays it only once."),
}


class Played(NamedTuple):
    onset_s: float
    length_s: float
    pitch: int
    velocity: int


class Performance(NamedTuple):
    notes: list[Played]
    onsets: list[tuple[float, list[str]]]
    """Each moment at which notes begin, with their ids."""
    bars: list[tuple[float, int]]
    end_s: float

    def index_of(self, bar: int, time_through: int) -> int:
        """Returns the index in `bars` of one playing of a bar. `time_through` counts from 1."""
        return [index for index, (_, number) in enumerate(self.bars) if number == bar][time_through - 1]


def midi_pitch(name: str) -> int:
    return "c d ef g a b".index(name[0]) + ("#" in name) + 12 * (int(name[-1]) + 1)


def _beat_lengths_s(style: Style, order: list[int]) -> list[float]:
    lengths = []
    for count, bar in enumerate(order):
        for beat in range(3):
            in_phrase = ((bar - 1) % 8 * 3 + beat) / 24
            slowing = 0.07 * math.cos(2 * math.pi * in_phrase) + 0.2 * max(0.0, in_phrase - 0.8) / 0.2 * (bar % 8 == 0)
            closing = max(0.0, (count - len(order) + 3) * 3 + beat) / 9
            lengths.append(60 / style.quarters_per_minute * (1 + style.rubato * slowing + 0.55 * closing**2))
    return lengths


def perform(style: Style) -> Performance:
    chance = random.Random(style.id)
    order = [bar for half in style.halves for bar in HALVES[half]]
    lengths_s = _beat_lengths_s(style, order)

    def seconds(count: int, quarters: float) -> float:
        beat, share = divmod(count * 3 + quarters + (style.lilt if quarters % 1 == 0.5 else 0), 1)
        return LEAD_IN_S + sum(lengths_s[: int(beat)]) + share * lengths_s[min(int(beat), len(lengths_s) - 1)]

    notes, onsets = [], {}
    for hand, loudness in (("r", 76), ("l", 57)):
        written = bars(hand)
        for count, bar in enumerate(order):
            echo = -13 * (bar in order[:count])
            arch = 11 * math.sin(math.pi * ((bar - 1) % 8 + 0.5) / 8) + 6 * (17 <= bar <= 24)
            leaning = 0.0
            for note in written[bar]:
                # An appoggiatura takes the first beat from its note.
                start, stop = note.onset + leaning, note.onset + (note.quarters or 1)
                leaning = 1.0 if note.grace else 0.0
                onset_s, length_s = seconds(count, start), seconds(count, stop) - seconds(count, start)
                length_s *= style.detached if note.quarters == 1 else 1.02 if note.quarters < 1 else 0.96
                length_s += 0.9 * (count == len(order) - 1 and stop == 3)
                velocity = round(loudness + echo + arch + 5 * (start == 0) - 4 * (start % 1 > 0) + chance.gauss(0, 2))
                if note.pitches and not note.grace:
                    onsets.setdefault(round(seconds(count, note.onset), 3), []).append(note.id)
                for spread, pitch in enumerate(map(midi_pitch, note.pitches)):
                    delay_s = 0.022 * spread
                    if note.mordent:
                        notes += [
                            Played(onset_s, 0.06, pitch, velocity),
                            Played(onset_s + 0.065, 0.06, pitch - 1, velocity - 12),
                        ]
                        delay_s = 0.13
                    notes.append(Played(onset_s + delay_s, length_s - delay_s, pitch, velocity))
    starts = [(seconds(count, 0), bar) for count, bar in enumerate(order)]
    return Performance(notes, sorted(onsets.items()), starts, seconds(len(order), 0) + RING_OUT_S)
