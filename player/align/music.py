"""The score as the aligner needs it: plain numbers, which can be sent to another process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.align.templates import Moments, moments_of
from player.score.pitches import Note
from player.score.score import Score

Jumps = frozenset[tuple[int, int]]


class Pin(NamedTuple):
    """An anchor that a person placed, moved or accepted, which the aligner must keep.

    It ties `seconds` in the recording to the point `written_s` seconds into a bar at the written tempo.
    """

    seconds: float
    bar: int
    written_s: float


@dataclass(frozen=True)
class Music:
    """The score as the aligner needs it. The arrays have an entry for each bar."""

    written: Moments
    """The moments of every bar, in written order."""
    bar_seconds: NDArray[np.float64]
    movement_of: NDArray[np.intp]
    measured: NDArray[np.bool_]
    first_note_quarters: NDArray[np.float64]
    openings: frozenset[int]
    closings: frozenset[int]
    """Bars at which a performance may well begin, and end."""
    transitions: Jumps
    """The pairs of bars that may follow one another."""
    unmarked_jumps: Jumps
    """Dearer ways from a bar to another, where a sign on a printed page may have been missed."""
    searched: NDArray[np.bool_]
    """Whether each bar is looked for."""

    @cached_property
    def _first_moments(self) -> NDArray[np.intp]:
        """The index of each bar's first moment, and last the number of moments."""
        return np.searchsorted(self.written.passes, np.arange(len(self.bar_seconds) + 1))

    @property
    def has_notes(self) -> bool:
        return bool(self.written.held.any() or self.written.struck.any())

    def starts_s(self, bars: Sequence[int]) -> NDArray[np.float64]:
        """Returns when each of these bars starts at the written tempo, if played in turn. Last comes their end."""
        return np.concatenate([[0.0], np.cumsum(self.bar_seconds[list(bars)])])

    def moments(self, bars: Sequence[int]) -> Moments:
        """Returns the moments of these bars, played one after the other."""
        firsts = self._first_moments
        written = self.written
        rows = np.concatenate([np.arange(firsts[bar], firsts[bar + 1]) for bar in bars])
        passes = np.repeat(np.arange(len(bars)), np.diff(firsts)[list(bars)])
        starts_s = self.starts_s(bars)
        in_bar_s = written.written_s[rows] - written.written_s[firsts[written.passes[rows]]]
        times_s = np.append(starts_s[passes] + in_bar_s, starts_s[-1])
        return Moments(passes, written.quarters[rows], times_s, written.struck[rows], written.held[rows])

    def only(self, movements: Sequence[int]) -> "Music":
        """Returns the same music, with only these movements to be looked for."""
        return replace(self, searched=np.isin(self.movement_of, movements))


def music_of(
    score: Score,
    notes: Sequence[Sequence[Note]],
    transitions: set[tuple[int, int]],
    unmarked_jumps: Jumps = frozenset(),
) -> Music:
    """Returns a score as the aligner needs it. `notes` has the notes of each bar."""
    movements = [movement for movement in score.movements if movement.bars]
    finals = {bar.index for bar in score.bars if bar.has_final_barline}
    return Music(
        moments_of(score, notes),
        score.bar_seconds,
        np.array([bar.movement for bar in score.bars]),
        np.array([bar.measured for bar in score.bars]),
        np.array([min((note.event.onset for note in own), default=0.0) for own in notes]),
        frozenset({one.orders[0][0] for one in movements} | {bar + 1 for bar in finals if bar + 1 < len(score.bars)}),
        frozenset(finals | {bars[-1] for one in movements for bars in (one.bars, *one.orders)}),
        frozenset(transitions),
        unmarked_jumps,
        np.ones(len(score.bars), dtype=bool),
    )
