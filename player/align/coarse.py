"""Finds which bars are played when: a Viterbi search over the whole score, with its jumps, a few frames a second.

One more state stands for *no music*. Every bar can be reached from it and can lead to it, at a price, which is how
excerpts, applause and movements in any order are found.
"""

import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.align.features import Features, moving_mean, unit_rows, whiten_spectra
from player.align.music import Music, Pin
from player.align.semitones import FRAMES_PER_S, LOWEST_PITCH, PITCHES, Matrix
from player.align.templates import held_and_ringing, spectra
from player.base.progress import Progress

# A fit is the correlation of a frame of sound with the score. A price is what the search pays for a move, in fit times
# seconds.
_STEP_COSTS = np.array([0.12, 0.0, 0.07, 0.13, 0.17, 0.2, 0.22], dtype=np.float32)
"""The costs of advancing by no state, one, two and so on in one frame.

Higher costs hold the tempo through unclear music, but follow rubato less well.
"""
_JUMP_PRICE = 0.06
"""The price for a repeat or other written jump. A lower price finds short repeats, but also invents some."""
_UNMARKED_JUMP_PRICE = 0.6
"""The price for a jump with no sign.

A lower price finds more repeats whose signs were not read, but also hops between similar sections.
"""
_EDGE_PRICE = 0.3
"""The price for starting or stopping where a movement does. A lower price takes applause for music more often."""
_CUT_OFF_PRICE = 2 * _EDGE_PRICE
"""Cutting off the start or the end of a recording is cheaper than breaking off in its middle."""
_ANYWHERE_PRICE = 0.9
"""The price for breaking off, or coming in, anywhere else.

A lower price finds cuts, but also hops between similar passages.
"""
# The penalty for missing a pin is large enough to outweigh any fit. A path may miss it by a few states, because the
# frames are coarse.
_PIN_PENALTY = 1000
_PIN_REACH_STATES = 2
# The weights of pitch classes (chroma) and of register, which as a vector have length 1. More weight on chroma
# tolerates other instruments and octaves; more on register tells similar passages apart.
_CHROMA_WEIGHT = 0.7
_REGISTER_WEIGHT = 0.71
# Rows of a profile that are shorter than these are not scaled up to length 1. Lower values pick up quiet or static
# music better, but also noise.
_FAINT_LENGTH = 0.3
_FAINT_CHANGE = 0.35
# This share of the mean over so many surrounding seconds is subtracted from each frame. Subtracting more tells pieces
# in the same key apart, but loses drones.
_COMMON_S = 4.0
_COMMON_SHARE = 0.7
_ONSET_SHARE = 0.7
"""The weight of onsets relative to held sound. A higher weight suits the piano, and a lower one voices and strings."""
_EXCERPT_LONGEST_STEP = 3
"""The most states that an excerpt may advance in one frame.

A longer step tolerates a worse guess at the pace, but lets wrong transpositions fit better.
"""
_PAD = len(_STEP_COSTS) - 1
_DEAD = np.float32(-1e6)
_CHROMA = np.eye(12, dtype=np.float32)[(np.arange(PITCHES) + LOWEST_PITCH) % 12]
_PROFILE_COLUMNS = 12 + PITCHES
# So many frames or states are worked on at once, which keeps them in the processor's cache.
_BLOCK_FRAMES = 64
_BLOCK_STATES = 1024


class SearchTerms(NamedTuple):
    """The settings of one search."""

    shift: int
    """Semitones from the score to the recording."""
    longest_step: int
    """The most states that the music may go on by in one frame."""
    no_music_fit: float
    """The fit that the state for no music gets in every frame."""
    pins: Sequence[Pin]


class Run(NamedTuple):
    """An unbroken run of music: a bar and a written time in it for each coarse frame."""

    times_s: NDArray[np.float64]
    bars: list[int]
    passes: NDArray[np.intp]
    """For each frame, an index into `bars`."""
    written_s: NDArray[np.float64]
    fits: Matrix


def profile(spectra: Matrix, frames_per_s: float) -> Matrix:
    """Returns the rows that the search compares, one for each row of `spectra`.

    They hold pitch classes (chroma), which survive a change of octave or instrument, and the register too. Most of what
    the seconds around have in common is taken away, or any music in the same key would fit.
    """
    parts = []
    for part, weight in ((spectra @ _CHROMA, _CHROMA_WEIGHT), (spectra, _REGISTER_WEIGHT)):
        # A product is much quicker than NumPy's mean of each short row.
        means = part @ np.full((part.shape[1], 1), 1 / part.shape[1], dtype=np.float32)
        part = unit_rows(part - means, _FAINT_LENGTH)
        part -= _COMMON_SHARE * moving_mean(part, _common_rows(frames_per_s))
        parts.append(weight * unit_rows(part, _FAINT_CHANGE))
    return np.hstack(parts)


def _common_rows(frames_per_s: float) -> int:
    """Returns how many rows on either side of it go into a row of a `profile`."""
    return round(_COMMON_S * frames_per_s)


def recording_profile(features: Features, frames_per_s: float) -> Matrix:
    """Returns what the coarse search compares of a recording: a row of pitch classes and register for each frame.

    The pitches and onsets are first averaged down to `frames_per_s`. `profile` then makes the rows.
    """
    edges = np.arange(0, len(features.pitches), FRAMES_PER_S / frames_per_s).astype(int)
    sums = np.add.reduceat(features.pitches, edges) + _ONSET_SHARE * np.add.reduceat(features.onsets, edges)
    return profile((sums / np.diff(edges, append=len(features.pitches))[:, None]).astype(np.float32), frames_per_s)


@dataclass(frozen=True)
class States:
    """The score at an even pace, a state a frame. Dead states part bars that never follow one another."""

    bars: NDArray[np.intp]
    """The bar of each state, or -1 for a dead state."""
    written_s: NDArray[np.float64]
    strengths: Matrix
    jumps: NDArray[np.intp]
    """Rows of source and destination."""
    jump_prices: Matrix
    openings: NDArray[np.intp]
    closings: NDArray[np.intp]
    frames_per_s: float

    def profile(self, shift: int) -> Matrix:
        """Returns the `profile` that the score is expected to have, when played `shift` semitones higher."""
        reach = _common_rows(self.frames_per_s)
        result = np.empty((len(self.strengths), _PROFILE_COLUMNS), dtype=np.float32)
        for first in range(0, len(self.strengths), _BLOCK_STATES):
            before = min(first, reach)
            strengths = self.strengths[first - before : first + _BLOCK_STATES + reach]
            with_neighbours = profile(whiten_spectra(spectra(strengths, shift)), self.frames_per_s)
            result[first : first + _BLOCK_STATES] = with_neighbours[before : before + _BLOCK_STATES]
        return result


def _mean_strengths(strengths: Matrix, written_s: NDArray[np.float64], spans_s: NDArray[np.float64]) -> Matrix:
    """Returns the mean of the moments' `strengths` over each span. `written_s` has the moments' times and their end."""
    totals = np.zeros((len(written_s), 128))
    np.cumsum(strengths * np.diff(written_s)[:, None], axis=0, out=totals[1:])

    def total_until(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        rows = np.clip(np.searchsorted(written_s, times_s, "right") - 1, 0, len(strengths) - 1)
        result: NDArray[np.float64] = strengths[rows] * (times_s - written_s[rows])[:, None]
        result += totals[rows]
        return result

    means = np.empty((len(spans_s), 128), dtype=np.float32)
    for first in range(0, len(spans_s), _BLOCK_STATES):
        begins_s, ends_s = spans_s[first : first + _BLOCK_STATES].T
        sums = total_until(ends_s)
        sums -= total_until(begins_s)
        np.divide(sums, (ends_s - begins_s)[:, None], out=means[first : first + _BLOCK_STATES])
    return means


def lay_out(music: Music, paces: NDArray[np.float64], frames_per_s: float) -> States:
    """Returns the score as the states of the search. `paces` has each bar's played seconds per written second."""
    moments = music.written
    transitions = music.transitions
    lengths_s = np.diff(moments.written_s)
    strengths = held_and_ringing(moments, lengths_s * paces[moments.passes])
    bars: list[int] = []
    spans_s: list[tuple[float, float]] = []
    firsts: dict[int, int] = {}
    lasts: dict[int, int] = {}
    starts_s = music.starts_s(range(len(paces)))
    for bar in np.flatnonzero(music.searched).tolist():
        dead = 0 if (bar - 1, bar) in transitions and bar - 1 in lasts else _PAD
        count = max(2, round(music.bar_seconds[bar] * paces[bar] * frames_per_s))
        edges_s = np.linspace(starts_s[bar], starts_s[bar + 1], count + 1).tolist()
        bars += [-1] * dead + [bar] * count
        spans_s += [(edges_s[0], edges_s[1])] * dead + list(itertools.pairwise(edges_s))
        firsts[bar] = len(bars) - count
        lasts[bar] = len(bars) - 1
    spans = np.array(spans_s)
    leaps = [(a, b) for a, b in sorted(transitions | music.unmarked_jumps) if a in lasts and b in firsts and b != a + 1]
    jumps = [(lasts[a] - back, firsts[b]) for a, b in leaps for back in (0, 1)]
    prices = [_JUMP_PRICE if leap in transitions else _UNMARKED_JUMP_PRICE for leap in leaps]
    return States(
        np.array(bars),
        spans.mean(axis=1) - starts_s[bars],
        _mean_strengths(strengths, moments.written_s, spans),
        np.array(jumps, dtype=np.intp).reshape(-1, 2),
        np.repeat(np.array(prices, dtype=np.float32) * np.float32(frames_per_s), 2),
        np.array([firsts[bar] for bar in music.openings if bar in firsts], dtype=np.intp),
        np.flatnonzero(np.isin(bars, list(music.closings))),
        frames_per_s,
    )


def best_excerpt_fits(excerpts: Sequence[Matrix], expected: Matrix) -> Matrix:
    """Returns the mean fit of each excerpt's frames to the best place for them anywhere in the score.

    The excerpts are searched side by side, since NumPy is quicker with fewer and larger steps.
    """
    lengths = [len(excerpt) for excerpt in excerpts]
    heard = np.zeros((max(lengths), len(excerpts), _PROFILE_COLUMNS), dtype=np.float32)
    for number, excerpt in enumerate(excerpts):
        heard[: len(excerpt), number] = excerpt
    total, best, other = np.zeros((3, len(excerpts), len(expected)), dtype=np.float32)
    results = np.empty(len(excerpts), dtype=np.float32)
    block_frames = max(1, _BLOCK_FRAMES // len(excerpts))
    fits = np.empty((block_frames * len(excerpts), len(expected)), dtype=np.float32)
    for first in range(0, len(heard), block_frames):
        block = heard[first : first + block_frames].reshape(-1, _PROFILE_COLUMNS)
        np.matmul(block, expected.T, out=fits[: len(block)])
        for frame_count, fit in enumerate(fits[: len(block)].reshape(-1, *total.shape), first + 1):
            np.subtract(total, _STEP_COSTS[0], out=best)
            for step in range(1, _EXCERPT_LONGEST_STEP + 1):
                arriving = np.subtract(total, _STEP_COSTS[step], out=other) if _STEP_COSTS[step] else total
                np.maximum(best[:, step:], arriving[:, :-step], out=best[:, step:])
            np.add(best, fit, out=total)
            if frame_count in lengths:
                np.copyto(results, total.max(axis=1) / frame_count, where=np.equal(lengths, frame_count))
    return results


def _fits_by_frame(heard: Matrix, expected: Matrix, added: Matrix, progress: Progress) -> Iterator[Matrix]:
    """Yields each heard frame's fit to every state, plus `added`. Another thread works out the next block meanwhile."""

    def block(first: int) -> Matrix:
        fits: Matrix = heard[first : first + _BLOCK_FRAMES] @ expected.T
        fits += added
        return fits

    with ThreadPoolExecutor(1, "fits") as helper:
        coming = helper.submit(block, 0)
        for first in range(0, len(heard), _BLOCK_FRAMES):
            progress(first / len(heard))
            ready = coming.result()
            coming = helper.submit(block, first + _BLOCK_FRAMES)
            yield from ready


def search(
    heard: Matrix,
    start_s: float,
    states: States,
    terms: SearchTerms,
    progress: Progress,
) -> list[Run]:
    """Returns the runs of bars on the best path through the `states`, by Viterbi's algorithm.

    `heard` is the recording's profile, which begins at `start_s`.
    """
    shift, longest_step, no_music_fit, pins = terms
    expected = states.profile(shift)
    count = len(states.bars)
    frames_per_s = states.frames_per_s
    entering, leaving = np.full((2, count), _ANYWHERE_PRICE * frames_per_s, dtype=np.float32)
    entering[states.openings] = leaving[states.closings] = _EDGE_PRICE * frames_per_s
    dead = np.where(states.bars < 0, _DEAD, np.float32(0))
    pinned = {min(max(round((pin.seconds - start_s) * frames_per_s), 0), len(heard) - 1): pin for pin in pins}
    sources, destinations = states.jumps.T
    # A row for each way to reach a state: by a step of each length, and last from no music.
    ways = np.empty((longest_step + 2, count), dtype=np.float32)
    step_costs = _STEP_COSTS[: longest_step + 1, None]
    best_ways = np.empty((len(heard), len(ways), (count + 7) // 8), dtype=np.uint8)
    """A bit for each frame, way and state, which is set if no other way there is better."""
    jumped = np.empty((len(heard), len(sources)), dtype=bool)
    left_from = np.full(len(heard), -1)
    padded = np.full(longest_step + count, -np.inf, dtype=np.float32)
    total = padded[longest_step:]
    total[:] = -np.minimum(entering, _CUT_OFF_PRICE * frames_per_s) + dead
    # A view in which each row is `total` moved on by one more state.
    total_before_step = sliding_window_view(padded, count)[::-1]
    no_music = 0.0
    for frame, fits in enumerate(_fits_by_frame(heard, expected, dead - np.float32(no_music_fit), progress)):
        np.subtract(total_before_step, step_costs, out=ways[:-1])
        np.subtract(no_music, entering, out=ways[-1])
        best = ways.max(axis=0)
        best_ways[frame] = np.packbits(ways == best, axis=1, bitorder="little")
        if len(sources):
            arriving = total[sources] - states.jump_prices
            np.maximum.at(best, destinations, arriving)
            jumped[frame] = best[destinations] == arriving
        exits = total - leaving
        exit_state = int(exits.argmax())
        if exits[exit_state] > no_music:
            no_music = float(exits[exit_state])
            left_from[frame] = exit_state
        np.add(best, fits, out=total)
        if pin := pinned.get(frame):
            distances_s = np.where(states.bars == pin.bar, np.abs(states.written_s - pin.written_s), np.inf)
            near = np.abs(np.arange(count) - distances_s.argmin()) <= _PIN_REACH_STATES
            total[~near] -= np.float32(_PIN_PENALTY)
            no_music -= _PIN_PENALTY
    exits = total - np.minimum(leaving, _CUT_OFF_PRICE * frames_per_s)
    state = int(exits.argmax()) if exits.max() > no_music else -1
    path = np.empty(len(heard), dtype=np.intp)
    breaks = np.zeros(len(heard), dtype=bool)
    for frame in range(len(heard) - 1, -1, -1):
        path[frame] = state
        if state < 0:
            state = int(left_from[frame])
        elif len(sources) and len(jumped_from := sources[jumped[frame] & (destinations == state)]):
            state = int(jumped_from[0])
            breaks[frame] = True
        else:
            byte, bit = divmod(state, 8)
            way = int((best_ways[frame, :, byte] & (1 << bit)).argmax())
            state = state - way if way <= longest_step else -1
    edges = np.flatnonzero(np.diff(path >= 0, prepend=False, append=False)).reshape(-1, 2)
    times_s = start_s + (np.arange(len(heard)) + 0.5) / frames_per_s
    return [_run_from_path(states, path[a:b], breaks[a:b], times_s[a:b], heard[a:b], expected) for a, b in edges]


def _run_from_path(
    states: States,
    path: NDArray[np.intp],
    jumps: NDArray[np.bool_],
    times_s: NDArray[np.float64],
    heard: Matrix,
    expected: Matrix,
) -> Run:
    """Returns the Run for an unbroken `path` of states. `jumps` marks the frames that were reached by a jump."""
    bars = [int(states.bars[path[0]])]
    passes: list[int] = []
    for bar, jumped in zip(states.bars[path].tolist(), jumps.tolist(), strict=True):
        if jumped and passes:
            bars.append(bar)
        else:
            bars += range(bars[-1] + 1, bar + 1)
        passes.append(len(bars) - 1)
    return Run(times_s, bars, np.array(passes), states.written_s[path], np.einsum("ij,ij->i", heard, expected[path]))
