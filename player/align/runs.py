"""Finds the runs of bars that a stretch of sound holds, once its transposition is known."""

import itertools
from collections.abc import Sequence

import numpy as np

from player.align import coarse
from player.align.coarse import Run
from player.align.dtw import Frames
from player.align.features import Features
from player.align.key_search import Transposition
from player.align.music import Music, Pin
from player.base.progress import Progress, part_of

_COARSE_PASSES = ((4.0, 6), (8.0, 3))
"""For each coarse search, its frames a second, and how many times faster than expected the music may go."""
_MAX_CELLS = 120e6
"""The limit on frames times states in a search, which take up to a byte each.

A higher limit keeps the frame rate up for long works, but costs memory and time.
"""
_LONGEST_PAUSE_S = 12.0
_GAP_FACTOR = 2.0
"""A gap up to this many times longer or shorter than the missing bars is still taken for those bars.

A higher factor hides real cuts.
"""
_PIN_REACH_S = 0.5
"""A pin this far outside a run still belongs to it: about two coarse frames."""
_HEARD_FIT_SHARE = 0.6
"""The share of a run's mean fit that a bar needs to count towards the pace.

A lower share lets in bars that the search raced through.
"""
_LEAST_PACED_S = 5.0
"""How much of a movement must be found before its pace is believed. A shorter time would trust a chance match."""
_PACE_WEIGHTS = (1, 2, 3, 2, 1)
"""The weights with which the paces of neighbouring bars are averaged.

A wider window is steadier, but slower to follow a change of tempo.
"""


def find_runs(
    music: Music, features: Features, transposition: Transposition, pins: Sequence[Pin], progress: Progress
) -> list[Run]:
    """Returns the runs of bars in a recording. It searches twice, the second time at the tempi that the first found."""
    paces = transposition.paces
    runs: list[Run] = []
    for count, (wanted, longest_step) in enumerate(_COARSE_PASSES):
        paces = _measured_paces(music, runs, paces)
        cells_at_one_a_second = (music.bar_seconds * music.searched) @ paces * max(features.end_s - features.start_s, 1)
        rate = min(wanted, float(np.sqrt(_MAX_CELLS / cells_at_one_a_second)))
        found = coarse.search(
            coarse.recording_profile(features, rate),
            features.start_s,
            coarse.lay_out(music, paces, rate),
            coarse.SearchTerms(transposition.shift, longest_step, transposition.no_music_fit, pins),
            part_of(progress, count / len(_COARSE_PASSES), (count + 1) / len(_COARSE_PASSES)),
        )
        runs = _join_continuing_runs(music, [run for run in found if transposition.accepts(run) or pins_in(run, pins)])
    return runs


def pins_in(run: Run, pins: Sequence[Pin]) -> list[Pin]:
    """Returns the pins that lie within a run's time, or just outside it."""
    return [pin for pin in pins if run.times_s[0] - _PIN_REACH_S <= pin.seconds <= run.times_s[-1] + _PIN_REACH_S]


def _played_s(music: Music, run: Run) -> Frames:
    """Returns for each of a run's frames how far into the run it is, in seconds at the written tempo."""
    result: Frames = music.starts_s(run.bars)[run.passes] + run.written_s
    return result


def guessed_s(music: Music, run: Run, written_s: Frames) -> Frames:
    """Returns when the run plays these written times. Past its ends, it goes on at its mean pace."""
    played_s = np.maximum.accumulate(_played_s(music, run))
    distinct_s, firsts, counts = np.unique(played_s, return_index=True, return_counts=True)
    times_s = (run.times_s[firsts] + run.times_s[firsts + counts - 1]) / 2
    pace = np.ptp(run.times_s) / max(np.ptp(played_s), 1e-3)
    outside_s = written_s - np.clip(written_s, distinct_s[0], distinct_s[-1])
    result: Frames = np.interp(written_s, distinct_s, times_s) + outside_s * pace
    return result


def bar_fits(run: Run) -> Frames:
    """Returns the mean fit of each bar of a run."""
    sums, frames = (np.bincount(run.passes, weights, len(run.bars)) for weights in (run.fits, None))
    means: Frames = sums / np.maximum(frames, 1)
    return means


def _measured_paces(music: Music, runs: list[Run], paces: Frames) -> Frames:
    """Returns each bar's pace, from the bars around it as the runs played them.

    Bars that were not played take their movement's, and movements that were not played keep their `paces`.
    """
    taken_s, written_s = np.zeros((2, len(paces)))
    for run in runs:
        starts_s = music.starts_s(run.bars)
        played_s = _played_s(music, run)
        # Bars that fit badly may have been raced through to get over a cut.
        heard = bar_fits(run) > _HEARD_FIT_SHARE * run.fits.mean()
        np.add.at(taken_s, run.bars, np.where(heard, np.diff(np.interp(starts_s, played_s, run.times_s)), 0))
        np.add.at(written_s, run.bars, np.where(heard, np.diff(np.clip(starts_s, played_s[0], played_s[-1])), 0))
    result = paces.copy()
    for bars in (music.movement_of == movement for movement in np.unique(music.movement_of)):
        if taken_s[bars].sum() > _LEAST_PACED_S and written_s[bars].sum() > 0:
            usual = taken_s[bars].sum() / written_s[bars].sum()
            near_s, near_written_s = (np.convolve(values[bars], _PACE_WEIGHTS)[2:-2] for values in (taken_s, written_s))
            result[bars] = (near_s + usual * music.bar_seconds[bars]) / (near_written_s + music.bar_seconds[bars])
    return result


def _join_continuing_runs(music: Music, runs: list[Run]) -> list[Run]:
    """Returns the runs, with those joined that go on after a pause or a passage that was not recognised.

    A new movement always starts a new run.
    """
    joined: list[Run] = []
    for run in (piece for whole in runs for piece in _by_movement(music, whole)):
        last = joined[-1] if joined else None
        if last and music.movement_of[last.bars[-1]] == music.movement_of[run.bars[0]]:
            between = list(range(last.bars[-1] + 1, run.bars[0]))
            same = run.bars[0] == last.bars[-1]
            pace = np.ptp(last.times_s) / max(np.ptp(_played_s(music, last)), 1e-3)
            missing_s = music.bar_seconds[between].sum() * pace
            gap_s = run.times_s[0] - last.times_s[-1]
            route = [last.bars[-1], *between, run.bars[0]]
            goes_on = same or all(pair in music.transitions for pair in itertools.pairwise(route))
            if goes_on and missing_s / _GAP_FACTOR <= gap_s <= _GAP_FACTOR * missing_s + _LONGEST_PAUSE_S:
                shared = 1 if same else 0
                passes = np.concatenate([last.passes, run.passes + len(last.bars) + len(between) - shared])
                joined[-1] = Run(
                    np.concatenate([last.times_s, run.times_s]),
                    last.bars + between + run.bars[shared:],
                    passes,
                    np.concatenate([last.written_s, run.written_s]),
                    np.concatenate([last.fits, run.fits]),
                )
                continue
        joined.append(run)
    return [_without_overrun(music, run) for run in joined]


def _without_overrun(music: Music, run: Run) -> Run:
    """Returns a run without its last bar, if that lies one bar after a possible end.

    Such music has stopped at that end, and its last chord rang on.
    """
    if len(run.bars) < 3 or run.bars[-2] not in music.closings or run.bars[-1] in music.closings:
        return run
    return part_of_run(run, range(len(run.bars) - 1))


def part_of_run(run: Run, passes: range) -> Run:
    """Returns the part of a run that plays these of its passes."""
    kept = (run.passes >= passes.start) & (run.passes < passes.stop)
    bars = run.bars[passes.start : passes.stop]
    return Run(run.times_s[kept], bars, run.passes[kept] - passes.start, run.written_s[kept], run.fits[kept])


def _by_movement(music: Music, run: Run) -> list[Run]:
    """Returns a run cut into one piece for each movement that it passes through."""
    edges = [0, *(np.flatnonzero(np.diff(music.movement_of[run.bars])) + 1).tolist(), len(run.bars)]
    pieces = (part_of_run(run, range(first, stop)) for first, stop in itertools.pairwise(edges))
    return [piece for piece in pieces if len(piece.times_s)]
