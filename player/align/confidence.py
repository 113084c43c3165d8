"""What speaks for each bar of a run: whether it was played at all, and how sure its barline is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align.dtw import Frames
from player.align.fine import Timing
from player.align.semitones import FRAMES_PER_S
from player.align.templates import Moments

PLAYED_LIKENESS = 0.5
"""A bar at either end of a run is taken for other music if its likeness to the score is below this."""
_USUAL_PERCENTILE = 70
# The fit and the attack strength that unrelated music reaches by chance, as shares of the usual values.
_CHANCE_FIT_SHARE = 0.6
_CHANCE_ATTACK_SHARE = 0.5
_DOUBTFUL_FIT = 0.42
"""A bar that fits worse than this is in doubt, so a recording that fits badly throughout does not look sure.

A higher value puts all of a noisy recording in doubt.
"""
# A bar with less than this share of the others' pace counts as not played, if its moments are also shorter than this or
# its notes do not fit.
_RACED_PACE_SHARE = 0.25
_RACED_MOMENT_S = 0.045
# A barline's margin is how much worse the alignment gets with the barline at another time. Below this margin it is in
# doubt. A higher value marks more wrong bars, but also more right ones.
_DOUBTFUL_MARGIN = 1.0
_MARGIN_PER_LURCH = 6.0
_FREE_LURCH = 0.15
"""The change of log pace between two bars (a lurch) that raises no doubt.

A misplaced barline makes one bar longer and the next shorter, so a larger lurch needs a larger margin.
"""
_SURE_MARGIN = 8.0
_DOUBTFUL_LIKENESS = 0.35
_UNHEARD_BARLINE_S = 0.5
"""A barline this far inside a tie or a rest is only a guess from the notes on both sides."""


class Evidence(NamedTuple):
    """What was measured of a run. Each array has a value for each bar, and NaN where nothing can be said."""

    coarse_fits: Frames
    """How far the coarse search's fit is above chance."""
    fits: Frames
    attacks: Frames
    margins: Frames
    unheard_s: Frames
    """The time from the barline to the nearest onset."""
    paces: Frames
    moment_lengths_s: Frames


def _means(passes: NDArray[np.intp], values: NDArray[np.floating], weights: NDArray[np.floating]) -> Frames:
    """Returns the weighted mean of the moments' values in each pass, or NaN where there is no weight."""
    sums = np.bincount(passes, values * weights)
    totals = np.bincount(passes, weights)
    means: Frames = np.divide(sums, totals, out=np.full(len(sums), np.nan), where=totals > 0)
    return means


def evidence_of(moments: Moments, timing: Timing, frame_count: int, coarse_fits: Frames | None = None) -> Evidence:
    """Returns the measurements of each bar of a timed run, in a sound of `frame_count` frames."""
    frames = timing.frames
    passes = moments.passes
    heard_lengths = np.diff(np.clip(frames, 0, frame_count))
    is_struck = moments.struck.any(axis=1)
    fits = _means(passes, timing.fits, heard_lengths)
    attacks = _means(passes, timing.attacks, 1.0 * (is_struck & (frames[:-1] >= 0) & (frames[:-1] < frame_count)))
    struck = np.concatenate([[-np.inf], frames[:-1][is_struck], [np.inf]])
    barlines = frames[:-1][moments.quarters == 0]
    after = np.searchsorted(struck, barlines - 1e-6)
    unheard_s = np.minimum(struck[after] - barlines, barlines - struck[after - 1]) / FRAMES_PER_S
    lengths_s = np.bincount(passes, np.diff(frames) + 1e-3) / FRAMES_PER_S
    paces = lengths_s / np.maximum(np.bincount(passes, np.diff(moments.written_s)), 1e-3)
    coarse = np.full(len(fits), np.nan) if coarse_fits is None else coarse_fits
    return Evidence(coarse, fits, attacks, timing.margins, unheard_s, paces, lengths_s / np.bincount(passes))


def likeness(evidence: Evidence, models: Sequence[Evidence]) -> Frames:
    """Returns for each bar about 1 if it fits the score as the bars of the `models` do, and 0 for other music."""

    def share(name: str) -> Frames:
        """Returns one field of the evidence, as a share of what is usual in the models."""
        known = np.concatenate([getattr(model, name) for model in models])
        known = known[~np.isnan(known)]
        usual = float(np.percentile(known, _USUAL_PERCENTILE)) if len(known) else 0.0
        shares: Frames = getattr(evidence, name) / max(usual, 0.05)
        return shares

    parts = np.array(
        [
            share("coarse_fits"),
            (share("fits") - _CHANCE_FIT_SHARE) / (1 - _CHANCE_FIT_SHARE),
            (share("attacks") - _CHANCE_ATTACK_SHARE) / (1 - _CHANCE_ATTACK_SHARE),
        ]
    ).clip(-0.5, 1.1)
    means: Frames = np.nansum(parts, axis=0) / np.maximum((~np.isnan(parts)).sum(axis=0), 1)
    return means


def raced_bar_mask(evidence: Evidence, alike: Frames) -> NDArray[np.bool_]:
    """Returns a mask of the bars that were squeezed in where the recording has a cut."""
    is_hurried = evidence.paces < _RACED_PACE_SHARE * np.median(evidence.paces)
    result: NDArray[np.bool_] = is_hurried & (
        (evidence.moment_lengths_s < _RACED_MOMENT_S) | (alike < _DOUBTFUL_LIKENESS)
    )
    return result


def confidences(evidence: Evidence, alike: Frames) -> Frames:
    """Returns how sure each barline is, from 0 to 1. Each reason for doubt brings it below a half.

    `alike` is each bar's `likeness`.
    """
    logs = np.log(evidence.paces)
    lurches = np.abs(np.diff(logs, prepend=logs[0]))
    lurches[-1] = 0  # the last chord may be held for any time
    wanted = _DOUBTFUL_MARGIN + _MARGIN_PER_LURCH * np.clip(lurches - _FREE_LURCH, 0, 0.4)
    by_margin = 0.5 + (evidence.margins - wanted) / _SURE_MARGIN
    by_likeness = 0.5 + (alike - _DOUBTFUL_LIKENESS)
    by_hearing = np.maximum(1 - 0.5 * evidence.unheard_s / _UNHEARD_BARLINE_S, 0.4)
    by_fit = 0.5 + 2 * (np.nan_to_num(evidence.fits) - _DOUBTFUL_FIT)
    result: Frames = np.minimum.reduce([by_margin, by_likeness, by_fit, by_hearing]).clip(0, 1)
    return result
