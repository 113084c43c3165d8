"""Where the music really begins and ends: the coarse search runs on into whatever sounds there."""

import numpy as np
from numpy.typing import NDArray

from player.align.confidence import PLAYED_LIKENESS
from player.align.dtw import Frames
from player.align.features import Features
from player.align.fine import wide_search
from player.align.music import Music
from player.align.semitones import FRAMES_PER_S, Matrix
from player.align.templates import Moments

_Worth = NDArray[np.floating] | float

CLOSING_BARS = 4
"""How many bars at the end are looked for again, in case of a cadenza."""
_MOST_MISSING_BARS = 2
_LONGEST_CADENZA_S = 40.0
_LEAST_MOVE_S = 2.0
# Closing bars are moved to after a cadenza only if they reach this share of the usual fit there, and gain this much on
# their old fit. Lower values take a chord of the next piece for the last of this one.
_LEAST_SHARE_OF_USUAL = 0.8
_LEAST_GAIN = 0.12
# The bonus for a run that begins or ends where the score does, and where the recording is cut off. For comparison, a
# bar of other music costs about 0.5. A larger bonus keeps a soft ending that is hard to hear, but also the next piece
# if that was mistaken for the ending.
_PROPER_EDGE_WORTH = 2.0
_CUT_EDGE_WORTH = 1.7
_LAST_BAR_WORTH = 0.15
"""A last bar is often held, or played freely. If it is only doubtful, it is kept and marked."""


def way_to_closing(music: Music, last_bar: int) -> list[int]:
    """Returns the few bars that lead from `last_bar` to an end of the piece, or none if no end is that near."""
    way: list[int] = []
    while last_bar not in music.closings:
        if len(way) == _MOST_MISSING_BARS or (last_bar, last_bar + 1) not in music.transitions:
            return []
        last_bar += 1
        way.append(last_bar)
    return way


def after_cadenza(features: Features, moments: Moments, frames: Frames, fits: Matrix, shift: int) -> Frames | None:
    """Returns other frames for the moments, if the closing bars fit far better after a cadenza.

    A cadenza is any music that is not in the score. Without one, it returns None.
    """
    first = int(np.searchsorted(moments.passes, moments.passes[-1] - CLOSING_BARS))
    if first == 0:
        return None
    old = frames[first:]
    earlier_s = np.minimum((old - old[0]) / FRAMES_PER_S, _LONGEST_CADENZA_S)
    later_s = np.clip((len(features.pitches) - old) / FRAMES_PER_S, _LEAST_MOVE_S, _LONGEST_CADENZA_S)
    ends_a_bar = np.diff(moments.passes[first:], append=moments.passes[-1]) > 0
    reaches_s = earlier_s, later_s
    new, new_fits = wide_search(features, moments.since(first), old, shift, {0: old[0]}, reaches_s, ends_a_bar)
    # Only the moments that moved are judged, except the one that holds the cadenza.
    is_judged = (np.abs(new - old)[:-1] > _LEAST_MOVE_S * FRAMES_PER_S) & moments.held[first:].any(axis=1)
    is_judged[np.diff(new - old)[:-1].argmax()] = False
    if not is_judged.any():
        return None
    weights = np.diff(moments.written_s) + 1e-6
    new_fit, old_fit = (np.average(own, weights=weights[first:] * is_judged) for own in (new_fits, fits[first:]))
    if new_fit < max(_LEAST_SHARE_OF_USUAL * np.average(fits, weights=weights), old_fit + _LEAST_GAIN):
        return None
    return np.concatenate([frames[:first], new])


def doubtful_edges(alike: Frames) -> NDArray[np.bool_]:
    """Returns a mask of the bars at either end that together sound more like other music, if there are several."""
    heard = _best_range(alike)
    count = len(alike)
    numbers = np.arange(count)
    result: NDArray[np.bool_] = (numbers < heard.start) & (heard.start > 1)
    return result | (numbers >= heard.stop) & (count - heard.stop > 1)


def _best_range(alike: Frames, opening: _Worth = 0.0, closing: _Worth = 0.0) -> range:
    """Returns the bars that together sound most played, given what it is worth to begin and to end at each."""
    reached = np.concatenate([[0.0], np.cumsum(alike - PLAYED_LIKENESS)])
    from_start = opening - reached[:-1]
    last = int(np.argmax(np.maximum.accumulate(from_start) + reached[1:] + closing))
    return range(int(from_start[: last + 1].argmax()), last + 1)


def played_bars(music: Music, bars: list[int], alike: Frames, is_cut_off: tuple[bool, bool]) -> range:
    """Returns which of a run's bars to keep.

    Those at either end that sound like other music, or none, are left out. `is_cut_off` says whether the sound cuts the
    run off at its begin, and at its end.
    """
    opening, closing = (np.isin(bars, list(edges)) * _PROPER_EDGE_WORTH for edges in (music.openings, music.closings))
    if is_cut_off[0]:
        opening[:2] = np.maximum(opening[:2], _CUT_EDGE_WORTH)
    if is_cut_off[1]:
        closing[-2:] = np.maximum(closing[-2:], _CUT_EDGE_WORTH)
    closing[-1] = max(closing[-1], _LAST_BAR_WORTH)
    return _best_range(alike, opening, closing)
