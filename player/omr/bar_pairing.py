"""Which printed bar is which encoded bar, by the lines and spaces that their notes stand on."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from player.base.problems import PlayerError
from player.omr.bar_contents import Content
from player.omr.symbol_classifier import Floats
from player.score.model import Bar
from player.score.score import Score

_STEPS = 77
_MOVES = ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4))
"""How many printed bars may be paired with how many encoded ones.

The numbers differ where a barline was missed, invented, or is only in the encoding.
"""
_CHANCE = 0.55
"""The likeness of bars that have nothing to do with each other."""
_UNEVEN_COST = 0.25
_SKIP_COST = 0.06
_LEAST_LIKENESS = 0.72
_LEAST_SHARE = 0.5
"""The share of the printed bars or the encoded ones, whichever are fewer, that must be paired."""
_LEAST_RUN = 4
Counts = NDArray[np.float32]


def _counts(notes: list[tuple[float, int]]) -> Counts:
    """Returns how often each step occurs in the first half of a bar, and in the second."""
    counts = np.zeros((2, _STEPS), np.float32)
    for onset, step in notes:
        counts[:, min(max(step, 0), _STEPS - 1)] += 1 - onset, onset
    return counts


def _encoded_notes(bar: Bar) -> list[tuple[float, int]]:
    """Returns the onset, as a share of the bar, and the diatonic step of each note in an encoded bar."""
    named = ((e, e.element.get("pname", ""), e.element.get("oct", "")) for e in bar.events if e.origin != "sign")
    return [
        (event.onset / bar.quarters, 7 * (int(octave) + 1) + "cdefgab".index(name))
        for event, name, octave in named
        if name in tuple("cdefgab") and octave.isdecimal()
    ]


def _profiles(counts: Counts, length: int) -> Floats:
    """Returns a vector of length 1 for comparing each run of `length` bars, in the row of the run's last bar."""
    runs = np.zeros_like(counts)
    for position in range(length):
        own = np.roll(counts, length - 1 - position, axis=0)
        early = position / length
        late = (position + 1) / length
        runs[:, 0] += own[:, 0] * (1 - early) + own[:, 1] * (1 - late)
        runs[:, 1] += own[:, 0] * early + own[:, 1] * late
    classes = runs.reshape(len(runs), 2, -1, 7).sum(axis=2)
    classes -= 0.7 * classes.mean(axis=2, keepdims=True)
    # The constant entry makes two bars without notes count as alike.
    parts = [
        runs.reshape(len(runs), -1),
        0.6 * classes.reshape(len(runs), -1),
        np.full((len(runs), 1), 0.4, np.float32),
    ]
    profiles: Floats = np.hstack(parts)
    profiles /= np.linalg.norm(profiles, axis=1, keepdims=True)
    return profiles


def _best_pairs(printed: Counts, encoded: Counts) -> list[tuple[range, range, float]]:
    """Returns the ranges of printed and of encoded bars that go together, each pair with its likeness.

    Either side may begin and end with bars that the other lacks.
    """
    printed_profiles, encoded_profiles = (
        {n: _profiles(counts, n) for n in range(1, 5)} for counts in (printed, encoded)
    )
    printed_sizes, encoded_sizes = (np.concatenate([[0], np.cumsum(c.sum(axis=(1, 2)))]) for c in (printed, encoded))
    totals = np.zeros((len(printed) + 1, len(encoded) + 1), np.float32)
    moves = np.full(totals.shape, -1, np.int8)
    ramp = np.arange(totals.shape[1], dtype=np.float32) * _SKIP_COST
    for row in range(1, len(totals)):
        options = np.full((len(_MOVES) + 2, totals.shape[1]), -np.inf, np.float32)
        for number, (down, across) in enumerate(_MOVES):
            if down <= row and across <= len(encoded):
                sizes = (
                    printed_sizes[row] - printed_sizes[row - down] + 3,
                    encoded_sizes[across:] - encoded_sizes[:-across] + 3,
                )
                likeness = encoded_profiles[across][across - 1 :] @ printed_profiles[down][row - 1]
                gains = likeness * (np.minimum(*sizes) / np.maximum(*sizes)) ** 0.3 - _CHANCE
                costs = _UNEVEN_COST if down + across > 2 else 0.0
                options[number, across:] = totals[row - down, :-across] + gains * (down + across) / 2 - costs
        options[-2] = totals[row - 1] - _SKIP_COST
        options[-1] = np.maximum.accumulate(options.max(axis=0) + ramp) - ramp - 1e-4
        totals[row] = np.maximum(options.max(axis=0), 0)
        moves[row] = np.where(totals[row] > 0, options.argmax(axis=0), -1)
    row, column = (int(index) for index in np.unravel_index(totals.argmax(), totals.shape))
    pairs = []
    while (move := int(moves[row, column])) >= 0:
        down, across = (*_MOVES, (1, 0), (0, 1))[move]
        if down and across:
            alike = float(encoded_profiles[across][column - 1] @ printed_profiles[down][row - 1])
            pairs.append((range(row - down, row), range(column - across, column), alike))
        row, column = row - down, column - across
    return pairs[::-1]


def pair_bars(contents: Sequence[Content], score: Score) -> list[list[int]]:
    """Returns the indexes of the encoded bars for each printed one. Raises PlayerError for pages of another piece."""
    result: list[list[int]] = [[] for _ in contents]
    if not contents:
        raise PlayerError("no bars were found on these pages")
    printed = np.stack([_counts([(note.onset, note.step) for note in content.notes]) for content in contents])
    encoded = np.stack([_counts(_encoded_notes(bar)) for bar in score.bars])
    # What is left over is tried again: the encoding may write a repeat out, or have its movements in another order.
    stretches = [range(len(encoded))]
    while stretches:
        own = stretches.pop()
        pairs = _best_pairs(printed, encoded[own.start : own.stop])
        if len(pairs) < min(_LEAST_RUN, len(encoded), len(printed)) or np.mean([p[2] for p in pairs]) < _LEAST_LIKENESS:
            continue
        pairs = [
            (printed_bars, range(own.start + bars.start, own.start + bars.stop), alike)
            for printed_bars, bars, alike in pairs
        ]
        for printed_bars, bars, _ in pairs:
            for index in printed_bars:
                result[index] += bars
        ends, starts = [own.start, *(bars.stop for _, bars, _ in pairs)], [*(p[1].start for p in pairs), own.stop]
        stretches += [range(a, b) for a, b in zip(ends, starts, strict=True) if b - a >= _LEAST_RUN]
    paired = len({bar for bars in result for bar in bars})
    paired_printed = sum(1 for bars in result if bars)
    if min(paired, paired_printed) < _LEAST_SHARE * min(len(printed), len(encoded)):
        raise PlayerError("these pages do not seem to show this score, so they were not added")
    return _with_gaps_filled(result, len(encoded))


def _with_gaps_filled(paired: list[list[int]], encoded_count: int) -> list[list[int]]:
    """Returns the pairing with its gaps filled, where as many printed bars as encoded ones are left over.

    Those are bars that were read too badly to pair.
    """
    taken = {bar for bars in paired for bar in bars}
    known = [-1, *(index for index, bars in enumerate(paired) if bars), len(paired)]
    for before, after in pairwise(known):
        low = paired[before][-1] + 1 if before >= 0 else 0
        high = paired[after][0] if after < len(paired) else encoded_count
        free = [bar for bar in range(low, high) if bar not in taken]
        if len(free) == after - before - 1:
            for index, bar in enumerate(free, before + 1):
                paired[index] = [bar]
            taken.update(free)
    return [sorted(bars) for bars in paired]
