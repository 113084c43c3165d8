"""Puts several recordings' tempo and loudness curves on one axis of bars, and finds how alike they are."""

import warnings
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from player.base.wording import count_with_noun
from player.compare.curves import Measurement, Series
from player.score.score import Score
from player.sync.routes import RouteMap
from player.sync.timeline import Timeline

Values = NDArray[np.float64]
AxisRange = tuple[float, float]
"""The start and end of a part of the axis, on which each bar is 1 long."""
PERCENTILES = 10, 25, 50, 75, 90
_BY_BEAT_SHARE = 0.75
"""The share of its bars that must have beats for a recording to count as measured by beat.

Some bars hold a single note, and so no beats, however well they are aligned.
"""
_LEAST_SHARED_CELLS = 4
_LEAST_FOR_A_NORM = 4


class Curve(NamedTuple):
    """One recording's measurements on the axis. Each array has a value for each measurement."""

    timeline: Timeline
    measurements: list[Measurement]
    lefts: Values
    """Where each measurement begins on the axis."""
    rights: Values
    tempi: Values
    levels_db: Values
    split_share: float
    """The share of its bars that are measured beat by beat."""

    def index_at(self, along: float) -> int | None:
        """Returns the index of the measurement at this point of the axis, or None if the recording does not play it."""
        inside = np.flatnonzero((self.lefts <= along) & (along < self.rights))
        return int(inside[0]) if len(inside) else None

    def within(self, axis_range: AxisRange) -> NDArray[np.bool_]:
        """Tells for each measurement whether it overlaps the axis range."""
        inside: NDArray[np.bool_] = (self.rights > axis_range[0] + 1e-6) & (self.lefts < axis_range[1] - 1e-6)
        return inside

    def seconds_at(self, along: float) -> float | None:
        """Returns the recording's time at this point of the axis, or None if it does not play it."""
        if (index := self.index_at(along)) is None:
            return None
        one = self.measurements[index]
        share = (along - self.lefts[index]) / (self.rights[index] - self.lefts[index])
        return float(one.begin_s + share * (one.end_s - one.begin_s))


def _triangular_mean(values: Values, middles: Values, movements: NDArray[np.intp], radius: float) -> Values:
    """Returns the triangular mean of the values over `radius` bars on each side, within each movement.

    `middles` are their positions on the axis. Missing values stay missing.
    """
    if not radius:
        return values
    result = values.copy()
    for index in np.flatnonzero(~np.isnan(values)):
        near = slice(max(0, index - 100), index + 100)
        weights = np.maximum(1 - np.abs(middles[near] - middles[index]) / (radius + 1), 0)
        weights[np.isnan(values[near]) | (movements[near] != movements[index])] = 0
        result[index] = np.nan_to_num(values[near]) @ weights / weights.sum()
    return result


def _caption(timeline: Timeline) -> str:
    """Returns a recording's name for a chart: its performer and year if it is named only for a file or folder.

    Those say more than the name of a file, but not more than a name that was typed.
    """
    performer, year, _ = timeline.credits
    paths = [take.media.path for take in timeline.takes[:1]]
    is_unnamed = any(timeline.name.endswith(path.stem) or timeline.name == path.parent.name for path in paths)
    return f"{performer} {year or ''}".strip() if performer and is_unnamed else timeline.name


class Comparison:
    """The curves of several recordings on one axis, which has every bar that any of them plays, in playing order.

    It never changes once it is made.
    """

    def __init__(
        self, score: Score, routes: RouteMap, series: Sequence[Series], by_beat: bool = False, smoothing_bars: float = 0
    ) -> None:
        self.score = score
        self.smoothing_bars = smoothing_bars
        self._asked_by_beat = by_beat
        steps = sorted({one.step for _, measurements in series for one in measurements})
        self.bars = [routes.bar_at[step] for step in steps]
        """The index in the score of the bar at each whole position of the axis."""
        self._slots = {step: slot for slot, step in enumerate(steps)}
        self.curves = [self._curve(timeline, measurements) for timeline, measurements in series if measurements]
        self.by_beat = by_beat and any(curve.split_share for curve in self.curves)
        self.whole: AxisRange = 0.0, float(len(steps))
        self.edges = np.unique(np.round([*range(len(steps) + 1), *(x for c in self.curves for x in c.lefts)], 5))
        """The edges on the axis of the cells, which are the ranges within which no curve changes."""

    def _curve(self, timeline: Timeline, measurements: list[Measurement]) -> Curve:
        """Places a recording's measurements on the axis, and smooths them."""
        rows = [
            (
                self._slots[m.step],
                m.quarters,
                m.length_quarters,
                self.score.bars[m.bar].quarters,
                m.tempo,
                m.loudness_db,
            )
            for m in measurements
        ]
        slots, quarters, lengths, bar_quarters, tempi, levels_db = np.array(rows, dtype=float).T
        lefts = slots + quarters / bar_quarters
        rights = slots + (quarters + lengths) / bar_quarters
        middles = (lefts + rights) / 2
        is_first = quarters == 0
        beats = np.array([self.score.bars[m.bar].meter.beat_quarters for m in measurements])
        has_beats = is_first & (bar_quarters > beats + 1e-3)
        split_share = float(np.mean((lengths < bar_quarters - 1e-3)[has_beats])) if has_beats.any() else 0.0
        movements = np.array([self.score.bars[m.bar].movement for m in measurements])
        # Durations are averaged, not speeds: one hurried beat must not lift a whole phrase.
        tempi = 1 / _triangular_mean(1 / tempi, middles, movements, self.smoothing_bars)
        levels_db = _triangular_mean(levels_db, middles, movements, self.smoothing_bars)
        return Curve(timeline, measurements, lefts, rights, tempi, levels_db, split_share)

    def is_coarser(self, curve: Curve) -> bool:
        """Tells whether this curve is mostly by the bar, while the comparison is by the beat."""
        return self.by_beat and curve.split_share < _BY_BEAT_SHARE

    @cached_property
    def _names(self) -> dict[Timeline, str]:
        """The caption of each recording, or its own name where two captions would be the same."""
        captions = {curve.timeline: _caption(curve.timeline) for curve in self.curves}
        counts = Counter(captions.values())
        return {timeline: caption if counts[caption] == 1 else timeline.name for timeline, caption in captions.items()}

    def name_of(self, curve: Curve) -> str:
        """Returns a curve's name for the legend, with a remark if it is by the bar among curves by the beat."""
        name = self._names[curve.timeline]
        return f"{name} ({'partly ' if curve.split_share else ''}by bar)" if self.is_coarser(curve) else name

    @cached_property
    def alike(self) -> list[int]:
        """The indexes of the curves that may be set against each other, since they are measured in the same way."""
        return [n for n, curve in enumerate(self.curves) if not self.is_coarser(curve)] or list(range(len(self.curves)))

    @property
    def caveat(self) -> str:
        """A sentence for the user if beats were asked for and some recordings have none. Otherwise it is empty."""
        if self._asked_by_beat and not self.by_beat:
            return "By bar, since no recording has its notes aligned."
        if count := sum(map(self.is_coarser, self.curves)):
            has = "has" if count == 1 else "have"
            return (
                f'By beat, but {count_with_noun(count, "recording")} marked "by bar" {has} notes that are not aligned.'
            )
        return ""

    def axis_ranges_of(self, bars: range) -> list[AxisRange]:
        """Returns an axis range for each time that these bars are played, with the repeats that lie within them."""
        runs = [list(run) for is_in, run in groupby(range(len(self.bars)), lambda n: self.bars[n] in bars) if is_in]
        counts = [len({self.bars[slot] for slot in run}) for run in runs]
        # Bars that a repeat sign parts are taken where they follow each other.
        return [(float(run[0]), run[-1] + 1.0) for run, count in zip(runs, counts, strict=True) if count == max(counts)]

    def bar_label(self, along: float) -> str:
        """Returns the number of the bar at this point of the axis, or of the nearest bar."""
        return self.score.bar_label(self.bars[min(max(int(along), 0), len(self.bars) - 1)])

    def time_through(self, along: float) -> int:
        """Returns how often the bar at this point of the axis has come by then, counting this time."""
        return self.bars[: int(along) + 1].count(self.bars[int(along)])

    def is_repeated(self, along: float) -> bool:
        """Tells whether the bar at this point of the axis comes on it more than once."""
        return self.bars.count(self.bars[int(along)]) > 1

    def absent_from(self, axis_range: AxisRange) -> list[Curve]:
        """Returns the curves of the recordings that play nothing of this axis range."""
        return [curve for curve in self.curves if not curve.within(axis_range).any()]

    def doubts_in(self, axis_range: AxisRange) -> int:
        """Counts the unreviewed bars in an axis range that the aligner was not sure of, over all the recordings."""
        return sum(
            bool(curve.timeline.doubted[curve.timeline.score_map.index_at((one.begin_s + one.end_s) / 2)])
            for curve in self.curves
            if curve.timeline.doubts_s
            for left, one in zip(curve.lefts, curve.measurements, strict=True)
            if one.quarters == 0 and axis_range[0] <= left < axis_range[1]
        )

    @cached_property
    def middles(self) -> Values:
        """The middle of each cell on the axis."""
        middles: Values = (self.edges[:-1] + self.edges[1:]) / 2
        return middles

    def cells_in(self, axis_range: AxisRange) -> NDArray[np.bool_]:
        """Tells for each cell whether it overlaps the axis range."""
        inside: NDArray[np.bool_] = (self.edges[1:] > axis_range[0] + 1e-6) & (self.edges[:-1] < axis_range[1] - 1e-6)
        return inside

    def has_estimates(self, axis_range: AxisRange) -> bool:
        """Tells whether any tempo in the axis range is only estimated, for lack of an anchor at one of its ends."""
        return bool((~self.is_measured & ~np.isnan(self.tempi))[:, self.cells_in(axis_range)].any())

    def grid(self, values: Sequence[Values]) -> Values:
        """Returns each curve's values spread over the cells, as one row of a grid, with NaN where it is not played."""
        rows = np.full((len(self.curves), len(self.middles)), np.nan)
        for row, curve, own in zip(rows, self.curves, values, strict=True):
            order = np.argsort(curve.lefts, kind="stable")
            indexes = order[np.maximum(np.searchsorted(curve.lefts[order], self.middles) - 1, 0)]
            is_played = (curve.lefts[indexes] <= self.middles) & (self.middles < curve.rights[indexes])
            row[is_played] = own[indexes[is_played]]
        return rows

    @cached_property
    def tempi(self) -> Values:
        """The grid of tempi, with a row for each curve and a column for each cell."""
        return self.grid([curve.tempi for curve in self.curves])

    @cached_property
    def is_measured(self) -> NDArray[np.bool_]:
        """Whether each curve's tempo in each cell is played and anchored, and not just estimated."""
        flags: NDArray[np.bool_] = self.grid([np.array([m.measured for m in c.measurements]) for c in self.curves]) == 1
        return flags

    def spread(self, grid: Values) -> Values:
        """Returns a row for each of PERCENTILES, over the `alike` curves of a grid."""
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # cells that none of them plays
            result: Values = np.nanpercentile(grid[self.alike], PERCENTILES, axis=0)
        return result

    def mean_tempo(self, curve: Curve, axis_range: AxisRange) -> float | None:
        """Returns a curve's quarter notes a minute over an axis range, or None if it does not play it."""
        own = [one for one, is_inside in zip(curve.measurements, curve.within(axis_range), strict=True) if is_inside]
        return 60 * sum(m.length_quarters for m in own) / sum(m.end_s - m.begin_s for m in own) if own else None

    @property
    def has_a_norm(self) -> bool:
        """Whether enough curves are `alike` for their mean to stand for a usual performance."""
        return len(self.alike) >= _LEAST_FOR_A_NORM

    def correlations(self, axis_range: AxisRange) -> Values:
        """Returns the matrix of correlations between the `alike` curves' log tempi in an axis range.

        Estimated bars are left out, and a pair with too little in common has NaN. All performances slow down at much
        the same places, so with enough of them their mean shape is taken away.
        """
        cells = self.cells_in(axis_range)
        logs = np.log(self.tempi[self.alike][:, cells])
        is_known = self.is_measured[self.alike][:, cells] if self.is_measured.any() else ~np.isnan(logs)
        logs = np.where(is_known, logs, 0)
        logs -= np.where(is_known, (logs.sum(axis=1) / np.maximum(is_known.sum(axis=1), 1))[:, None], 0)
        if self.has_a_norm:
            logs -= np.where(is_known, logs.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1), 0)
        # Cells are weighed by their written lengths, or an upbeat would count as much as a whole bar.
        bar_quarters = np.array([self.score.bars[self.bars[int(middle)]].quarters for middle in self.middles[cells]])
        known = np.where(is_known, np.diff(self.edges)[cells] * bar_quarters, 0)
        weights = is_known @ known.T
        sums = logs @ known.T
        squares = logs**2 @ known.T
        with np.errstate(invalid="ignore", divide="ignore"):
            spreads = squares - sums**2 / weights
            result = (logs @ (logs * known).T - sums * sums.T / weights) / np.sqrt(spreads * spreads.T)
        shared_counts = is_known.astype(int) @ is_known.T
        is_told = (shared_counts >= _LEAST_SHARED_CELLS) & (spreads > 1e-9) & (spreads.T > 1e-9)
        return np.where(is_told, result.clip(-1, 1), np.nan)


class Branch(NamedTuple):
    """A node of a dendrogram. `members` are indexes of the correlation matrix; a leaf has one member and no parts."""

    members: list[int]
    distance: float = 0.0
    parts: tuple["Branch", ...] = ()


def dendrogram(correlations: Values) -> Branch:
    """Returns the dendrogram of the recordings, clustered by average linkage on one minus the correlation."""
    distances = 1 - np.nan_to_num(correlations)
    np.fill_diagonal(distances, np.inf)
    branches = {number: Branch([number]) for number in range(len(distances))}
    while len(branches) > 1:
        first, second = (int(index) for index in np.unravel_index(distances.argmin(), distances.shape))
        one = branches[first]
        other = branches.pop(second)
        branches[first] = Branch(one.members + other.members, float(distances[first, second]), (one, other))
        sizes = len(one.members), len(other.members)
        distances[first] = distances[:, first] = np.average(distances[[first, second]], axis=0, weights=sizes)
        distances[second] = distances[:, second] = np.inf
    return next(iter(branches.values()))
