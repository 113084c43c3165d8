"""Finds the key of a recording, by trying excerpts of it against the score in all twelve.

The right piece fits far better in one key than in the rest. The others show how well this music fits by chance.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align import coarse
from player.align.features import Features, Matrix
from player.align.music import Music
from player.base.progress import Progress, part_of

_PROBE_S = 20
"""Longer excerpts fit less by chance, and are likelier to hold a jump or a change of tempo."""
_PROBE_COUNTS = (4, 16)
"""More are tried only if the first leave doubt."""
_PACE_FACTORS = (0.5, 1.0, 2.0)
"""Each one more bears a worse written tempo, and takes as long again."""
_USUAL_MOMENT_S = 0.25
_MAX_STATES = 6000
_FRAMES_PER_S = (1.5, 4.0)
"""The lowest and the highest rate. Within them, `_MAX_STATES` trades time for detail."""
_FIT_POWER = 3
"""Higher lets one excerpt that fits well outvote many that are applause, or other music."""
# Lower refuses fewer right recordings, and takes more wrong ones.
_CONVINCING_LEAD = 0.14
_CONVINCING_AGAIN_LEAD = 0.17
_CLEAR_LEAD = 0.22
"""Above it no more excerpts are tried. Lower is quicker."""
_TELLING_LEAD_SHARE = 0.5
"""The share of the best lead that an excerpt needs to count as music. Lower lets silence pull the chance fit down."""
# Where "no music" stands. Lower follows through unclear passages, and into applause.
_BELOW_CHANCE = 0.08
_LEAST_NO_MUSIC_FIT = 0.15
_RUN_LEAD_SHARE = 0.6
# What a run must fit above chance. Higher drops false fragments, and short true ones.
_SHORT_RUN_LEAD_S = 0.6
_RUN_PADDING_S = 0.5


class Key(NamedTuple):
    """The transposition and the rough tempo at which a recording fits the score best."""

    shift: int
    """Semitones from the score to the recording."""
    paces: NDArray[np.float64]
    """Each bar's played seconds per written second."""
    chance_fit: float
    lead: float
    """How much better the best excerpt fits in this key than in others."""

    @property
    def is_convincing(self) -> bool:
        return self.lead > _CONVINCING_LEAD

    @property
    def is_convincing_again(self) -> bool:
        """Whether it convinces on a further try, which needs more lead: each is one more chance to be wrong."""
        return self.lead > _CONVINCING_AGAIN_LEAD

    @property
    def no_music_fit(self) -> float:
        return max(self.chance_fit - _BELOW_CHANCE, _LEAST_NO_MUSIC_FIT)

    def accepts(self, run: coarse.Run) -> bool:
        """Tells whether a run fits well enough above chance to be believed.

        A short run must fit better than a long one: somewhere in a score, a few seconds of anything will fit.
        """
        for_its_shortness = _SHORT_RUN_LEAD_S / (np.ptp(run.times_s) + _RUN_PADDING_S)
        return bool(run.fits.mean() > self.chance_fit + _RUN_LEAD_SHARE * self.lead + for_its_shortness)


def find_key(music: Music, features: Features, progress: Progress) -> Key:
    """Returns the transposition and rough tempo that fit best. The result says whether it is convincing."""
    movement_of = music.movement_of
    # Written tempi are often missing, so the density of the notes has a say.
    counts = np.bincount(movement_of[music.written.passes])
    lengths_s = np.bincount(movement_of, music.bar_seconds)
    paces = np.sqrt(_USUAL_MOMENT_S * counts[movement_of] / lengths_s[movement_of])
    rate = float(np.clip(_MAX_STATES / ((music.bar_seconds * music.searched) @ paces), *_FRAMES_PER_S))
    heard = coarse.heard_profile(features, rate)
    pieces = np.array_split(heard, max(1, len(heard) // round(_PROBE_S * rate)))
    for attempt, wanted in enumerate(_PROBE_COUNTS):
        probes = [pieces[n] for n in sorted({int((k + 0.5) * len(pieces) / wanted) for k in range(wanted)})]
        key = _best_key(music, probes, paces, rate, part_of(progress, attempt / 2, (attempt + 1) / 2))
        if key.lead > _CLEAR_LEAD or len(probes) == len(pieces):
            break
    if not key.is_convincing and 1 < len(pieces) <= _PROBE_COUNTS[0]:
        # Each excerpt of a short piece may be partly talk or applause.
        length = round(_PROBE_S * rate)
        probes = [heard[first : first + length] for first in range(0, len(heard) - length + 1, length // 4)]
        again = _best_key(music, probes, paces, rate, part_of(progress, 1, 1))
        return again if again.is_convincing_again else key
    return key


def _best_key(music: Music, probes: list[Matrix], paces: NDArray[np.float64], rate: float, progress: Progress) -> Key:
    """Returns the best of twelve keys and a few tempi for the excerpts in `probes`, at `rate` frames a second."""

    def fits_in(states: coarse.States, key: int) -> list[float]:
        """Returns each excerpt's best fit, with the score transposed by `key` - 6 semitones."""
        expected = states.profile(key - 6)
        return [coarse.best_excerpt_fit(probe, expected) for probe in probes]

    fits = np.empty((len(_PACE_FACTORS), 12, len(probes)))
    with ThreadPoolExecutor(2, "keys") as threads:
        for count, factor in enumerate(_PACE_FACTORS):
            progress(count / len(_PACE_FACTORS))
            fits[count] = list(threads.map(partial(fits_in, coarse.lay_out(music, paces * factor, rate)), range(12)))
    votes = (fits**_FIT_POWER).sum(axis=2)
    count, key = (int(index) for index in np.unravel_index(np.argmax(votes), votes.shape))
    best = fits.max(axis=0)
    wrong = np.sort(np.delete(best, key, axis=0), axis=0)
    leads = best[key] - wrong[-2]
    # Excerpts of silence or applause fit nothing, and say nothing about chance.
    chance_fit = float(wrong[-3][leads >= _TELLING_LEAD_SHARE * leads.max()].mean()) if leads.max() > 0 else 0.0
    return Key(key - 6, paces * _PACE_FACTORS[count], chance_fit, float(leads.max()))
