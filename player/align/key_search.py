"""Finds by how much a recording is transposed, by trying excerpts of it against the score in all twelve keys.

The right piece fits far better in one key than in the rest. The others show how well this music fits by chance.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align import coarse
from player.align.features import Features
from player.align.music import Music
from player.align.semitones import Matrix
from player.base.progress import Progress, part_of

_PROBE_S = 20
"""The length of each excerpt that is tried.

Longer excerpts fit less often by chance, but are likelier to hold a jump or a change of tempo.
"""
_PROBE_COUNTS = (4, 16)
"""How many excerpts are tried at first, and how many if those leave the transposition in doubt."""
_PACE_FACTORS = (0.5, 1.0, 2.0)
"""The multiples of the estimated pace that are tried.

Each further factor tolerates a written tempo that is further off, but adds a whole search to the time taken.
"""
_USUAL_MOMENT_S = 0.25
_MAX_STATES = 6000
_FRAMES_PER_S = (1.5, 4.0)
"""The lowest and the highest frame rate of the search.

Between them, a higher `_MAX_STATES` gives more detail, but takes longer.
"""
_FIT_POWER = 3
"""Each excerpt's fit is raised to this power to give its vote.

A higher power lets one excerpt that fits well outvote many that are applause, or other music.
"""
# The lead over the other transpositions that the best needs to be believed, on a first and on a further try. Lower
# values refuse fewer right recordings, but accept more wrong ones.
_CONVINCING_LEAD = 0.14
_CONVINCING_AGAIN_LEAD = 0.17
_CLEAR_LEAD = 0.22
"""With a lead above this, no more excerpts are tried. A lower value makes the search quicker."""
_TELLING_LEAD_SHARE = 0.5
"""The share of the best lead that an excerpt needs to count as music.

A lower share lets silence pull down the estimate of how well music fits by chance.
"""
# The search may take any frame for "no music". That choice gets a fixed fit: this far below the chance fit, but no less
# than the minimum. A lower fit follows the score through unclear passages, but also on into applause.
_BELOW_CHANCE = 0.08
_LEAST_NO_MUSIC_FIT = 0.15
_RUN_LEAD_SHARE = 0.6
"""The share of the transposition's lead by which every run must fit better than chance."""
# A run must also beat chance by this amount divided by its padded length in seconds. A higher amount drops false
# fragments, but also short true ones.
_SHORT_RUN_LEAD_S = 0.6
_RUN_PADDING_S = 0.5


class Transposition(NamedTuple):
    """The transposition and the rough tempo at which a recording fits the score best."""

    shift: int
    """Semitones from the score to the recording."""
    paces: NDArray[np.float64]
    """Each bar's played seconds per written second."""
    chance_fit: float
    lead: float
    """How much better the best excerpt fits at this transposition than at others."""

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


def find_transposition(music: Music, features: Features, progress: Progress) -> Transposition:
    """Returns the transposition and rough tempo that fit best. The result says whether it is convincing."""
    movement_of = music.movement_of
    # Written tempi are often missing, so the pace is estimated partly from how densely the notes follow each other.
    counts = np.bincount(movement_of[music.written.passes])
    lengths_s = np.bincount(movement_of, music.bar_seconds)
    paces = np.sqrt(_USUAL_MOMENT_S * counts[movement_of] / lengths_s[movement_of])
    rate = float(np.clip(_MAX_STATES / ((music.bar_seconds * music.searched) @ paces), *_FRAMES_PER_S))
    heard = coarse.recording_profile(features, rate)
    pieces = np.array_split(heard, max(1, len(heard) // round(_PROBE_S * rate)))
    for attempt, wanted in enumerate(_PROBE_COUNTS):
        probes = [pieces[n] for n in sorted({int((k + 0.5) * len(pieces) / wanted) for k in range(wanted)})]
        best = _best_transposition(music, probes, paces, rate, part_of(progress, attempt / 2, (attempt + 1) / 2))
        if best.lead > _CLEAR_LEAD or len(probes) == len(pieces):
            break
    if not best.is_convincing and 1 < len(pieces) <= _PROBE_COUNTS[0]:
        # Each excerpt of a short piece may be partly talk or applause.
        length = round(_PROBE_S * rate)
        probes = [heard[first : first + length] for first in range(0, len(heard) - length + 1, length // 4)]
        again = _best_transposition(music, probes, paces, rate, part_of(progress, 1, 1))
        return again if again.is_convincing_again else best
    return best


def _best_transposition(
    music: Music, probes: list[Matrix], paces: NDArray[np.float64], rate: float, progress: Progress
) -> Transposition:
    """Returns the best of twelve transpositions and a few tempi for the `probes`, at `rate` frames a second."""

    def fits_in(states: coarse.States, shift_index: int) -> Matrix:
        """Returns each excerpt's best fit, with the score transposed by `shift_index` - 6 semitones."""
        return coarse.best_excerpt_fits(probes, states.profile(shift_index - 6))

    fits = np.empty((len(_PACE_FACTORS), 12, len(probes)))
    with ThreadPoolExecutor(2, "keys") as threads:
        layouts = threads.map(lambda factor: coarse.lay_out(music, paces * factor, rate), _PACE_FACTORS)
        for count, states in enumerate(layouts):
            progress(count / len(_PACE_FACTORS))
            fits[count] = list(threads.map(partial(fits_in, states), range(12)))
    votes = (fits**_FIT_POWER).sum(axis=2)
    count, shift_index = (int(index) for index in np.unravel_index(np.argmax(votes), votes.shape))
    best = fits.max(axis=0)
    wrong = np.sort(np.delete(best, shift_index, axis=0), axis=0)
    leads = best[shift_index] - wrong[-2]
    # Excerpts of silence or applause fit nothing, and say nothing about chance.
    chance_fit = float(wrong[-3][leads >= _TELLING_LEAD_SHARE * leads.max()].mean()) if leads.max() > 0 else 0.0
    return Transposition(shift_index - 6, paces * _PACE_FACTORS[count], chance_fit, float(leads.max()))
