"""What the aligner expects to hear: the score as a row of moments at which the sound changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from player.align.features import unit_rows
from player.align.semitones import LOWEST_PITCH, PITCHES, Matrix
from player.score.pitches import Note
from player.score.score import Score

# How many partials a note is expected to have, and how steeply they weaken. A shallower slope suits bright instruments,
# but confuses a note with its twelfth.
_PARTIALS = 10
_PARTIAL_SLOPE = -0.9
_BASS_ROLL_OFF_SEMITONES = 22
"""The range over which low partials are weakened, since instruments and microphones give little below 100 Hz.

A smaller range expects fundamentals that old recordings lack.
"""
# How long and how strongly a note rings on into the next moments. More ringing suits the pedal and a hall, but blurs
# quick notes in a dry sound.
_RING_S = 0.25
_RING_SHARE = 0.6
_RING_MOMENTS = 6
"""After this many moments, next to nothing still rings."""
# How a held note is expected to fade. This is a compromise between the piano, which dies away, and the organ, which
# does not.
_FADE_S = 0.6
_LASTING_SHARE = 0.55
_FADING_SHARE = 0.45
_GRACE_STRENGTH = 0.4
"""The strength of a grace note relative to other notes. With a higher value, a beat is timed by its grace note."""


@dataclass(frozen=True)
class Moments:
    """The moments at which the sound changes: every barline, onset and start of a rest.

    `struck` and `held` have a column for each MIDI pitch.
    """

    passes: NDArray[np.intp]
    """Each moment's index into the bars that were asked for."""
    quarters: NDArray[np.float64]
    written_s: NDArray[np.float64]
    """Each moment's time at the written tempo, and last that of the end."""
    struck: Matrix
    held: Matrix

    def __len__(self) -> int:
        return len(self.passes)

    def since(self, first: int) -> "Moments":
        """Returns the moments from the index `first` on."""
        return Moments(
            self.passes[first:], self.quarters[first:], self.written_s[first:], self.struck[first:], self.held[first:]
        )


def moments_of(score: Score, notes: Sequence[Sequence[Note]]) -> Moments:
    """Returns the moments of every bar, in written order. `notes` has the notes of each bar."""
    passes: list[int] = []
    quarters: list[float] = []
    written_s: list[float] = []
    spans: list[tuple[int, int, int, float]] = []
    start_s = 0.0
    for bar, own in zip(score.bars, notes, strict=True):
        ends = [round(min(n.event.onset + n.event.duration, bar.quarters), 4) for n in own]
        onsets = {0.0, *(round(note.event.onset, 4) for note in own)}
        rests = {
            end for end in set(ends) if not any(n.event.onset <= end + 1e-3 < e for n, e in zip(own, ends, strict=True))
        }
        places = sorted(place for place in onsets | rests if place < bar.quarters - 1e-3 or place == 0)
        places = [place for n, place in enumerate(places) if n == 0 or place - places[n - 1] > 1e-3]
        firsts = np.searchsorted(places, [note.event.onset - 1e-3 for note in own]) + len(passes)
        stops = np.searchsorted(places, np.array(ends) - 1e-3) + len(passes)
        for note, first, stop in zip(own, firsts.tolist(), stops.tolist(), strict=True):
            first = min(first, len(passes) + len(places) - 1)
            strength = _GRACE_STRENGTH if note.event.grace else 1.0
            spans.append((first, stop, note.pitch, 0.0 if note.tied else strength))
        passes += [bar.index] * len(places)
        quarters += places
        written_s += [start_s + bar.seconds_at(place) for place in places]
        start_s += bar.seconds
    times_s = np.array([*written_s, start_s])
    struck, held = np.zeros((2, len(passes), 128), dtype=np.float32)
    firsts, stops, pitches = np.array([span[:3] for span in spans], dtype=np.intp).reshape(-1, 3).T
    strengths = np.array([span[3] for span in spans], dtype=np.float32)
    np.maximum.at(struck, (firsts, pitches), strengths)
    # A row for each note in each moment that it is held through.
    counts = np.maximum(stops - firsts, 0)
    owners = np.repeat(np.arange(len(spans)), counts)
    rows = firsts[owners] + np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
    ages_s = times_s[rows] - times_s[firsts[owners]] + np.where(strengths[owners] > 0, 0, _FADE_S)
    levels = _LASTING_SHARE + _FADING_SHARE * np.exp(-ages_s / _FADE_S)
    np.maximum.at(held, (rows, pitches[owners]), levels.astype(np.float32))
    return Moments(np.array(passes), np.array(quarters), times_s, struck, held)


@cache
def partials(shift: int) -> Matrix:
    """Returns the matrix that turns MIDI pitches, sounding `shift` semitones higher, into the features' semitones."""
    result = np.zeros((128, PITCHES), dtype=np.float32)
    pitches = np.arange(128)
    for partial in range(1, _PARTIALS + 1):
        bins = pitches + shift + round(12 * np.log2(partial)) - LOWEST_PITCH
        inside = (bins >= 0) & (bins < PITCHES)
        roll_off = np.clip((bins[inside] + 2) / _BASS_ROLL_OFF_SEMITONES, 0, 1)
        result[pitches[inside], bins[inside]] += partial**_PARTIAL_SLOPE * roll_off
    return result


def held_and_ringing(moments: Moments, lengths_s: NDArray[np.float64]) -> Matrix:
    """Returns what is held at each moment, with what still rings from before."""
    result = moments.held.copy()
    lasting = (_RING_SHARE * np.minimum(1, _RING_S / np.maximum(lengths_s, 1e-3))).astype(np.float32)
    for _ in range(_RING_MOMENTS):
        np.maximum(result[1:], result[:-1] * lasting[1:, None], out=result[1:])
    return result


def spectra(strengths: Matrix, shift: int) -> Matrix:
    """Returns a spectrum of length 1 for each row of `strengths` of MIDI pitches, sounding `shift` semitones higher."""
    return unit_rows(np.sqrt(strengths**2 @ partials(shift) ** 2))
