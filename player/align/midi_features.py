"""What the aligner hears in a MIDI file: its notes, with no sound made."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from player.align.dtw import Frames
from player.align.features import Features, unit_rows, whiten_spectra
from player.align.semitones import FRAMES_PER_S, PITCHES, Matrix
from player.align.templates import Moments, spectra
from player.base.media import Take
from player.base.midi_sequence import DRUM_CHANNEL, Tone

_FADE_S = 0.6
_LASTING_SHARE = 0.4
_RELEASE_S = 0.6
"""How long a note is heard after its key is let go. It stands for the pedal too, which would blur the harmony."""
_ONSET_SHAPE = (0.6, 1.0, 0.6)
_SPREAD_FRAMES = 8
"""How far a note may lie from its chord."""
_NEIGHBOUR_SHARE = 0.6
_BLOCK_FRAMES = 10_000


def _tones(takes: Sequence[Take]) -> list[Tone]:
    """Returns the pitched notes of MIDI takes, in order and in the recording's time."""
    from player.audio.midi_files import read_midi  # mido is slow to load

    return sorted(
        tone._replace(start_s=tone.start_s + take.origin_s, end_s=tone.end_s + take.origin_s)
        for take in takes
        for tone in read_midi(take.media.path).tones
        if tone.channel != DRUM_CHANNEL and take.begin_s <= tone.start_s + take.origin_s < take.end_s
    )


def _spectra(strengths: Matrix) -> Matrix:
    """Returns a spectrum for each row of MIDI pitches. Its length is the strength of the strongest note, up to 1."""
    result = np.empty((len(strengths), PITCHES), dtype=np.float32)
    for first in range(0, len(strengths), _BLOCK_FRAMES):
        block = strengths[first : first + _BLOCK_FRAMES]
        result[first : first + _BLOCK_FRAMES] = spectra(block, 0) * np.minimum(block.max(axis=1, keepdims=True), 1)
    return result


def features_of_notes(takes: Sequence[Take], begin_s: float, end_s: float) -> Features:
    """Returns the features of MIDI takes between two times, worked out from their notes."""
    count = max(2, int((end_s - begin_s) * FRAMES_PER_S))
    held, struck = np.zeros((2, 128, count), dtype=np.float32)
    ages_s = np.arange(count, dtype=np.float32) / FRAMES_PER_S
    fading = _LASTING_SHARE + (1 - _LASTING_SHARE) * np.exp(-ages_s / _FADE_S)
    release = np.exp(-5 * ages_s[: round(_RELEASE_S * FRAMES_PER_S)] / _RELEASE_S)
    played = []
    for tone in _tones(takes):
        start, end = ((seconds - begin_s) * FRAMES_PER_S for seconds in (tone.start_s, tone.end_s))
        first = max(round(start), 0)
        length = max(round(end) - max(round(start), 0), 1)
        if end < 0 or first >= count:
            continue
        envelope = np.concatenate([fading[:length], fading[min(length, count) - 1] * release])[: count - first]
        own = held[tone.pitch, first : first + len(envelope)]
        np.maximum(own, envelope, out=own)
        if start > -1:
            played.append((start, tone.pitch))
            for frame, strength in enumerate(_ONSET_SHAPE, first - 1):
                struck[tone.pitch, min(max(frame, 0), count - 1)] += strength
    loudness = held.max(axis=0)
    pitches = unit_rows(whiten_spectra(_spectra(held.T)), floor=0.05)
    quiet = (loudness < 0.05).astype(np.float32)
    return Features(
        begin_s, pitches, _spectra(struck.T), quiet, float(loudness.max()), played=np.array(played).reshape(-1, 2)
    )


def played_frames(played: Frames, moments: Moments, frames: Frames, shift: int) -> Frames:
    """Returns the frames, each moved to the exact time at which its moment's notes were `played` in a MIDI file.

    A spread chord is timed by its middle note.
    """
    by_pitch = {int(pitch): played[played[:, 1] == pitch, 0] for pitch in np.unique(played[:, 1])}
    reaches = np.clip(_NEIGHBOUR_SHARE * np.diff(frames, prepend=-np.inf), 1.5, _SPREAD_FRAMES)
    offsets: dict[int, list[float]] = {}
    for moment, pitch in np.argwhere(moments.struck >= 1).tolist():
        if (starts := by_pitch.get(pitch + shift)) is not None:
            offset = float(starts[np.abs(starts - frames[moment]).argmin()] - frames[moment])
            if -reaches[moment] <= offset <= reaches[moment + 1]:
                offsets.setdefault(moment, []).append(offset)
    result = frames.copy()
    for moment, own in offsets.items():
        result[moment] += median(own)
    return result
