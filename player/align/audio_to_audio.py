"""Audio-to-audio alignment: where no notes can be read, they are guessed from a recording whose bars are known."""

from itertools import pairwise

import numpy as np

from player.align.feature_cache import cached_features
from player.align.features import Features, unit_rows, whiten_spectra
from player.align.music import Music, music_of
from player.align.printed_templates import notes_in
from player.align.semitones import FRAMES_PER_S, Matrix
from player.align.templates import partials
from player.base.progress import Progress
from player.omr.bar_contents import ReadNote
from player.score.model import DEFAULT_QUARTERS_PER_MINUTE
from player.score.score import Score
from player.sync.score_map import Pass
from player.sync.timeline import Timeline

# A bar is cut into moments that are at least and at most this many frames apart.
_APART_FRAMES = 4
_LONGEST_FRAMES = 30
_CLEAR_ONSET = 0.25
_MOST_NOTES = 6
_FAINT_SHARE = 0.3
_PITCHES = slice(30, 100)


def _pitches_in(spectrum: Matrix) -> list[int]:
    """Returns the MIDI pitches that a spectrum seems to hold.

    It takes the strongest, then the strongest in what that leaves, and so on.
    """
    models = unit_rows(whiten_spectra(np.sqrt(partials(0)[_PITCHES])))
    found = []
    strongest = 0.0
    for _ in range(_MOST_NOTES):
        fits = models @ spectrum
        best = int(fits.argmax())
        strongest = max(strongest, float(fits[best]), 0.2)
        if fits[best] <= _FAINT_SHARE * strongest:
            break
        found.append(_PITCHES.start + best)
        spectrum = np.maximum(spectrum - 1.5 * fits[best] * models[best], 0)
    return sorted(set(found))


def _heard_notes(features: Features, one: Pass) -> list[ReadNote]:
    """Returns the notes that are heard in one pass, with onsets and lengths as shares of its time."""
    first, stop = (round(features.frame(seconds)) for seconds in one.span_s)
    first, stop = max(first, 0), min(stop, len(features.pitches))
    strengths = np.linalg.norm(features.onsets[first:stop], axis=1)
    cuts = [0]
    for frame in range(_APART_FRAMES, stop - first - _APART_FRAMES):
        is_onset = _CLEAR_ONSET < strengths[frame] == strengths[frame - _APART_FRAMES : frame + _APART_FRAMES].max()
        if is_onset or frame - cuts[-1] >= _LONGEST_FRAMES:
            cuts.append(frame)
    if stop <= first:
        return []
    notes = []
    sounding: list[int] = []
    for low, high in pairwise([*cuts, stop - first]):
        pitches = _pitches_in(features.pitches[first + low : first + high].mean(axis=0))
        struck = _pitches_in(unit_rows(features.onsets[first + low : first + low + 2].sum(axis=0, keepdims=True))[0])
        span = low / (stop - first), (high - low) / (stop - first)
        notes += [ReadNote(*span, 0, pitch, pitch in sounding and pitch not in struck) for pitch in pitches]
        sounding = pitches
    return notes


def heard_music(score: Score, transitions: set[tuple[int, int]], model: Timeline, progress: Progress) -> Music:
    """Returns the score for the aligner, with each bar's notes and length taken from the recording `model`."""
    passes = model.score_map.passes
    features = cached_features(model.takes, passes[0].begin_s, passes[-1].end_s + 1 / FRAMES_PER_S, progress)
    firsts = {one.bar: one for one in sorted(passes, key=lambda one: (one.anchored, -one.begin_s))}
    lengths_s = {bar: max(one.end_s - one.begin_s, 0.1) for bar, one in firsts.items()}
    usual_s = float(np.median(list(lengths_s.values())))
    timed = score.with_lengths([lengths_s.get(b.index, usual_s) * DEFAULT_QUARTERS_PER_MINUTE / 60 for b in score.bars])
    notes = [
        notes_in(bar, _heard_notes(features, firsts[bar.index]) if bar.index in firsts else []) for bar in timed.bars
    ]
    played = {(one.bar, following.bar) for one, following in pairwise(passes)}
    return music_of(timed, notes, transitions | played)
