"""Finds the staves on a flattened page, by following each comb of five lines across it."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from player.omr.deskew import SPACE_PX, strip_means
from player.omr.symbol_classifier import Floats

_STRIP_PX = 2 * SPACE_PX
_SPACES_PX = SPACE_PX * 1.06 ** np.arange(-8, 8)
_LINES = np.arange(-2, 3)
_SPARE_PX = 4 * SPACE_PX
_CLEAR_PX = 3
"""A line has paper this far above and below it."""
_FULL_SHARE = 0.45
"""The share of the usual line's strength that a line needs to count in full.

Lower finds fainter staves, and more in noise.
"""
_BEND_COST = 0.12
# Tracing a staff starts only where all five lines reach this level over this many strips.
_SEED_STRIPS = 5
_SEED_LEVEL = 0.5
_LEAST_LENGTH_SPACES = 9
_LEAST_UNBROKEN = 0.72
"""The share of the five lines that must be there. Lines of text have more gaps than the most worn staff."""
_MOST_STAVES = 120


@dataclass(frozen=True, eq=False)
class Staff:
    """A staff of five lines, which may bend. All is in pixels of the flattened page."""

    middles: Floats
    """The height of the middle line in each column."""
    space: float
    left: int
    right: int
    is_drawn: NDArray[np.bool_]
    """Whether the staff's lines are there, for each column."""

    def height_at(self, x: float, spaces_down: float = 0.0) -> float:
        """Returns the `y` of the middle line at `x`, or of a point so many spaces below it."""
        return float(self.middles[min(max(int(x), 0), len(self.middles) - 1)] + spaces_down * self.space)

    @property
    def middle(self) -> float:
        """The `y` of the middle line, half way along the staff."""
        return self.height_at((self.left + self.right) / 2)


def along(ink: Floats, middles: Floats, offsets_px: NDArray[np.floating]) -> Floats:
    """Returns the ink along a bent line, with a row for each offset below it.

    `middles` has the line's `y` in each column. Beyond the page there is paper.
    """
    heights = middles + offsets_px.astype(np.float32)[:, None]
    is_on_page = heights.min() >= 0 and heights.max() < len(ink) - 1
    above = np.floor(heights if is_on_page else np.clip(heights, 0, len(ink) - 2))
    places = above.astype(np.intp) * ink.shape[1] + np.arange(ink.shape[1])
    upper: Floats = ink.take(places)
    upper += (ink.ravel()[ink.shape[1] :].take(places) - upper) * (heights - above)
    return upper if is_on_page else upper * ((heights >= 0) & (heights < len(ink) - 1))


def runs_of(on: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Returns the first index of each run of true values, and the index after its last."""
    return [(first, stop) for first, stop in np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)]


def moving_mean(values: NDArray[np.floating] | NDArray[np.bool_], count: int) -> Floats:
    """Returns a moving mean along the last axis; `count` is odd."""
    padding = [(0, 0)] * (values.ndim - 1) + [(count // 2 + 1, count // 2)]
    sums = np.cumsum(np.pad(values, padding, "edge"), axis=-1, dtype=np.float32)
    means: Floats = (sums[..., count:] - sums[..., :-count]) / np.float32(count)
    return means


def _line_strengths(ink: Floats) -> Floats:
    """Returns how much darker each row is than the paper just above and below it, in each upright strip."""
    means = strip_means(ink, _STRIP_PX)
    around = np.maximum(np.roll(means, _CLEAR_PX, axis=0), np.roll(means, -_CLEAR_PX, axis=0))
    strengths: Floats = np.maximum(means - around, 0)
    return strengths


def _teeth(lines: Floats, space: float) -> list[Floats]:
    """Returns five views of `lines`, each shifted to one line of a staff with this `space`.

    `lines` has `_SPARE_PX` more rows above and below than what is returned.
    """
    return [lines[_SPARE_PX + round(line * space) :][: len(lines) - 2 * _SPARE_PX] for line in _LINES]


def _with_spare_rows(lines: Floats) -> Floats:
    return np.pad(lines, ((_SPARE_PX, _SPARE_PX), (0, 0)))


def _best_ways(gains: Floats) -> tuple[Floats, NDArray[np.int8]]:
    """Returns the most that a path gains from the first strip to each cell, and the step that leads back from it."""
    totals = np.pad(gains.T, ((0, 0), (1, 1)))
    steps = np.zeros(gains.T.shape, np.int8)
    for strip in range(1, len(totals)):
        above = totals[strip - 1, :-2]
        level = totals[strip - 1, 1:-1]
        below = totals[strip - 1, 2:]
        bent = np.maximum(above, below) - _BEND_COST
        steps[strip] = np.where(bent > level, np.where(above >= below, -1, 1), 0)
        totals[strip, 1:-1] += np.maximum(bent, level)
    return totals[:, 1:-1].T, steps.T


def find_staves(ink: Floats) -> list[Staff]:
    """Returns the staves on a flattened page, from the top down."""
    strengths = _line_strengths(ink)
    weakest = reduce(np.minimum, _teeth(_with_spare_rows(strengths), SPACE_PX))
    usual = float(np.sort(weakest, axis=None)[-min(2 * strengths.shape[1], weakest.size) :].mean())
    lines = np.minimum(strengths / max(_FULL_SHARE * usual, 0.02), 1)
    combs = np.zeros_like(lines)
    seeds = np.zeros_like(lines)
    local = _with_spare_rows(lines)
    lasting = _with_spare_rows(moving_mean(lines, _SEED_STRIPS))
    for space in _SPACES_PX:
        np.maximum(combs, reduce(np.add, _teeth(local, space)) / 5 - 0.5, out=combs)
        np.maximum(seeds, reduce(np.minimum, _teeth(lasting, space)), out=seeds)
    forward, back_steps = _best_ways(combs)
    backward, on_steps = _best_ways(combs[:, ::-1])
    rows, strips = np.nonzero(seeds > _SEED_LEVEL)
    order = np.argsort(-(forward + backward[:, ::-1] - combs)[rows, strips], kind="stable")
    rows = rows[order]
    strips = strips[order]
    count = lines.shape[1]
    staves: list[Staff] = []
    for _ in range(4 * _MOST_STAVES):
        if not len(rows) or len(staves) == _MOST_STAVES:
            break
        path = np.full(count, rows[0])
        for strip in range(strips[0], 0, -1):
            path[strip - 1] = (path[strip] + back_steps[path[strip], strip]) % len(ink)
        for strip in range(strips[0], count - 1):
            path[strip + 1] = (path[strip] + on_steps[path[strip], count - 1 - strip]) % len(ink)
        staff = _staff_along(ink, strengths, lines, path)
        if staff and not any(_overlap(staff, other) for other in staves):
            staves.append(staff)
            is_free = np.abs(rows - path[strips]) > 4.6 * staff.space
        else:
            is_free = np.abs(rows - path[strips]) > _CLEAR_PX
        rows, strips = rows[is_free], strips[is_free]
    return sorted(staves, key=lambda staff: staff.middle)


def _overlap(one: Staff, other: Staff) -> bool:
    """Tells whether two staves come too near to each other for both to be real."""
    shared = slice(max(one.left, other.left), min(one.right, other.right))
    return bool((np.abs(one.middles - other.middles)[shared] < 2.6 * (one.space + other.space)).any())


def _staff_along(ink: Floats, strengths: Floats, lines: Floats, path: NDArray[np.intp]) -> Staff | None:
    """Returns the staff whose middle line follows `path`, a row for each strip, or None if there is no real staff."""
    centres_px = (np.arange(len(path)) + 0.5) * _STRIP_PX
    rough = moving_mean(path.astype(np.float32), 5)
    offsets_px = np.arange(-4 * SPACE_PX, 4 * SPACE_PX + 1, 0.5)
    profile = np.sqrt(along(strengths, rough, offsets_px).mean(axis=1))
    spaces, shifts = np.meshgrid(np.arange(_SPACES_PX[0], _SPACES_PX[-1], 0.05), np.arange(-2, 2.1, 0.25))
    fits = np.interp(shifts[..., None] + spaces[..., None] * _LINES, offsets_px, profile).sum(axis=2)
    space = float(spaces.flat[fits.argmax()])
    shift = float(shifts.flat[fits.argmax()])
    middles = _refine_line_heights(strengths, rough + shift, space)
    teeth = along(lines, middles, np.arange(-3, 3.1, 0.5) * space)
    is_clear = teeth[2:-2:2].mean(axis=0) - teeth[3:-3:2].mean(axis=0) > 0.5
    if is_clear.sum() < 3:
        return None
    # Tablature, tables and ruled paper have a sixth line, and ledger lines a gap among the five.
    own = teeth[2:-2:2, is_clear].mean(axis=1)
    outer = teeth[[0, -1]][:, is_clear].mean(axis=1)
    if outer.max() > 0.9 * own.mean() or own.min() < 0.45:
        return None
    in_columns = np.interp(np.arange(ink.shape[1]), centres_px, middles).astype(np.float32)
    dark = np.max([along(ink, in_columns, _LINES * space + nudge) for nudge in (-1, 0, 1)], axis=0)
    in_clear = np.repeat(is_clear, _STRIP_PX)
    level = float(np.median(dark[:, : len(in_clear)][:, in_clear]))
    is_drawn = moving_mean((dark > 0.35 * level).sum(axis=0) >= 3, 7) > 0.5
    runs = [(a, b) for a, b in runs_of(is_drawn) if in_clear[a:b].sum() >= _STRIP_PX and b - a > 4 * space]
    if sum(stop - first for first, stop in runs) < _LEAST_LENGTH_SPACES * space:
        return None
    if np.hstack([dark[:, first:stop] > 0.5 * level for first, stop in runs]).mean() < _LEAST_UNBROKEN:
        return None
    return Staff(in_columns, space, int(runs[0][0]), int(runs[-1][1]), is_drawn)


def _refine_line_heights(strengths: Floats, rough: Floats, space: float) -> Floats:
    """Returns the `rough` heights of a middle line, corrected to a fraction of a pixel where the lines are clear."""
    nudges = np.arange(-2, 3, dtype=np.float32)
    fits = np.stack([along(strengths, rough, _LINES * space + nudge).sum(axis=0) for nudge in nudges]) ** 2
    result: Floats = rough + moving_mean(nudges @ fits, 5) / (moving_mean(fits.sum(axis=0), 5) + 1e-3)
    return result
