"""Tries excerpts of the recording against the score in all twelve keys.

The right piece fits far better in one key than in the rest. The others show how well this music fits by chance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align import coarse
from player.align.features import Features
from player.align.templates import Moments
from player.base.progress import Progress, part_of
from player.score.score import Score

_PROBE_S = 20
_PROBE_COUNTS = (4, 16)
"""More are tried only if the first leave doubt."""
_PACE_FACTORS = (0.5, 1.0, 2.0)
_USUAL_MOMENT_S = 0.25
_MAX_STATES = 6000
_CONVINCING_LEAD = 0.14
_CLEAR_LEAD = 0.22
_SHORT_RUN_LEAD_S = 0.6


class Key(NamedTuple):
    shift: int
    """Semitones from the score to the recording."""
    paces: NDArray[np.float64]
    """For each bar."""
    chance_fit: float
    lead: float
    """Of the best excerpt in this key over the same excerpt in others."""

    @property
    def is_convincing(self) -> bool:
        return self.lead > _CONVINCING_LEAD

    @property
    def no_music_fit(self) -> float:
        return max(self.chance_fit - 0.08, 0.15)

    def accepts(self, run: coarse.Run) -> bool:
        """A short run must fit better than a long one: somewhere in a score, a few seconds of anything will fit."""
        return bool(
            run.fits.mean() > self.chance_fit + 0.6 * self.lead + _SHORT_RUN_LEAD_S / (np.ptp(run.times_s) + 0.5)
        )


def find_key(
    score: Score, written: Moments, transitions: set[tuple[int, int]], features: Features, progress: Progress
) -> Key:
    movement_of = np.array([bar.movement for bar in score.bars])
    # Written tempi are often missing, so the density of the notes has a say.
    densities = np.bincount(movement_of[written.passes]) / np.bincount(movement_of, score.bar_seconds)
    paces = np.sqrt(_USUAL_MOMENT_S * densities)[movement_of]
    rate = float(np.clip(_MAX_STATES / (score.bar_seconds @ paces), 1.5, 4.0))
    heard = coarse.heard_profile(features, rate)
    pieces = np.array_split(heard, max(1, len(heard) // round(_PROBE_S * rate)))
    for attempt, wanted in enumerate(_PROBE_COUNTS):
        probes = [pieces[n] for n in sorted({int((k + 0.5) * len(pieces) / wanted) for k in range(wanted)})]
        fits = np.empty((len(_PACE_FACTORS), 12, len(probes)))
        for count, factor in enumerate(_PACE_FACTORS):
            states = coarse.lay_out(score, written, transitions, paces * factor, rate)
            for key in range(12):
                part_of(progress, attempt / 2, (attempt + 1) / 2)((count + key / 12) / len(_PACE_FACTORS))
                expected = states.profile(key - 6)
                fits[count, key] = [coarse.best_excerpt_fit(probe, expected) for probe in probes]
        count, key = (int(index) for index in np.unravel_index(np.argmax((fits**3).sum(axis=2)), fits.shape[:2]))
        best = fits.max(axis=0)
        wrong = np.sort(np.delete(best, key, axis=0), axis=0)
        leads = best[key] - wrong[-2]
        if leads.max() > _CLEAR_LEAD or len(probes) == len(pieces):
            break
    # Excerpts of silence or applause fit nothing, and say nothing about chance.
    chance_fit = float(wrong[-3][leads >= 0.5 * leads.max()].mean()) if leads.max() > 0 else 0.0
    return Key(key - 6, paces * _PACE_FACTORS[count], chance_fit, float(leads.max()))
