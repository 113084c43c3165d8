"""Collects a recording's anchors (its times linked to places in the score), and drops what only looks like a jump."""

from __future__ import annotations

from bisect import bisect_left
from math import inf
from typing import NamedTuple

from player.base.lazy import NDArray, np
from player.mei.performance import Recording
from player.sync.point_table import BAR, COLUMNS, IS_GRACE, IS_NOTE, QUARTERS, SECONDS, PointTable
from player.sync.routes import RouteMap
from player.sync.targets import Target, TargetIndex

# How late a note may come and still belong with the notes after it, and how far behind it may lie.
_STRAY_DELAY_S = 2.0
_STRAY_DISTANCE_QUARTERS = 4.0
_SAME_MOMENT_S = 0.25
# A clip that starts this share of a repeat ahead of a point on the same place has played it; less is a lead-in.
_REPEAT_SHARE = 0.6
_EPSILON = 1e-6

AnchorRows = NDArray["np.float64"]
"""One row for each anchor, with the columns of a `PointTable`."""


class _Start(NamedTuple):
    """The start of a clip or recording that names a place with `@startid`."""

    seconds: float
    end_s: float
    target: Target


def collect_anchors(recording: Recording, table: PointTable, index: TargetIndex, routes: RouteMap) -> AnchorRows:
    """Returns a recording's anchors in time order, from its points and the starts of its clips.

    Wherever an anchor goes back in the score, the music really does: late notes and the like are left out.
    """
    points = _without_strays(table)
    extents = [(recording.begin, recording.end, recording.startid)]
    extents += [(clip.begin, clip.end, clip.startid) for clip in recording.clips if clip.begin is not None]
    starts = sorted(
        _Start(float(begin), float(end) if end is not None and end > begin else inf, target)
        for begin, end, name in extents
        if name and (target := index.of_ids((name,)))
    )
    # Of clips that start together, the shortest is the most exact.
    starts = [start for n, start in enumerate(starts) if n == 0 or start.seconds != starts[n - 1].seconds]
    rivals: dict[float, list[_Start]] = {}
    for start in starts:
        rivals.setdefault(start.target.score_quarters, []).append(start)
    times_s = points[:, SECONDS].tolist() if starts else []
    kept = [
        start
        for start in starts
        if _agrees(start, points, times_s, routes)
        and not _is_outranked(start, rivals[start.target.score_quarters], points, times_s, routes)
    ]
    rows = np.array(
        [(s.seconds, s.target.bar, s.target.written_s, s.target.score_quarters, 0, 0, 0) for s in kept]
    ).reshape(-1, COLUMNS)
    return np.insert(points, np.searchsorted(points[:, SECONDS], rows[:, SECONDS]), rows, axis=0)


class GraceNote(NamedTuple):
    """A grace note that has a point. It sounds until the next point."""

    begin_s: float
    end_s: float
    target: Target


def grace_notes(table: PointTable) -> list[GraceNote]:
    """Returns the grace notes that have points, with the time for which each is highlighted."""
    if not table.rows[:, IS_GRACE].any():
        return []
    placed_s = np.append(table.rows[table.rows[:, BAR] >= 0, SECONDS], inf)
    found = []
    for row in np.flatnonzero(table.rows[:, IS_GRACE]).tolist():
        begin_s = float(table.rows[row, SECONDS])
        target = table.targets[row]
        next_s = float(placed_s[np.searchsorted(placed_s, begin_s + _EPSILON)])
        assert target
        found.append(
            GraceNote(begin_s, next_s if next_s < begin_s + _STRAY_DELAY_S else begin_s + _SAME_MOMENT_S, target)
        )
    return found


def _anchoring_rows(table: PointTable) -> NDArray[np.intp]:
    """Returns the indexes of the table's rows that can be anchors: those with a place.

    A grace note has the written time of its main note, and so counts only where that has no point of its own.
    """
    placed = table.rows[:, BAR] >= 0
    graces = np.flatnonzero(table.rows[:, IS_GRACE])
    others = np.flatnonzero(placed & (table.rows[:, IS_GRACE] == 0))
    if len(others):
        following = others[np.minimum(np.searchsorted(others, graces), len(others) - 1)]
        placed[graces[np.abs(table.rows[following, QUARTERS] - table.rows[graces, QUARTERS]) < _EPSILON]] = False
    return np.flatnonzero(placed)


def _without_strays(table: PointTable) -> AnchorRows:
    """Returns the first anchor to reach each place on each pass, without late notes that only seem to step back."""
    positions = _anchoring_rows(table)
    rows = table.rows[positions]
    seconds = rows[:, SECONDS]
    quarters = rows[:, QUARTERS]
    keep = np.diff(quarters, prepend=-1.0) > _EPSILON
    together = (np.abs(np.diff(quarters, prepend=-1.0)) <= _EPSILON) & (np.diff(seconds, prepend=-inf) < _SAME_MOMENT_S)

    def key(row: int) -> str:
        target = table.targets[positions[row]]
        return target.key if target else ""

    def is_stray(row: int, furthest: int) -> bool:
        """Tells whether a row that lies behind the `furthest` one is a late note rather than a repeat.

        A real repeat comes back to an element already heard, while a late note of a chord is a new one.
        """
        behind = quarters[furthest] - quarters[row]
        delay_s = seconds[row] - seconds[furthest]
        if behind > _STRAY_DISTANCE_QUARTERS or delay_s >= _STRAY_DELAY_S:
            return False
        if delay_s < _SAME_MOMENT_S:
            return True
        for earlier in range(row - 1, pass_start - 1, -1):
            if key(earlier) == key(row):
                return False
            if quarters[earlier] < quarters[row] - _STRAY_DISTANCE_QUARTERS:
                break
        return bool(rows[row, IS_NOTE] or behind < _EPSILON)

    pass_start = checked = 0
    for row in np.flatnonzero(~keep & ~together).tolist():
        if row < checked:
            continue
        furthest = row - 1
        while not keep[furthest]:
            furthest -= 1
        checked = row
        while checked < len(rows) and quarters[checked] < quarters[furthest] + _EPSILON:
            keep[checked] = not is_stray(checked, furthest)
            checked += 1
            if keep[checked - 1]:
                pass_start = checked - 1
                break
    # A bar's anchor stands for the notes that open it too.
    notes = np.flatnonzero(~keep & (rows[:, IS_NOTE] > 0))
    leaders = np.maximum.accumulate(np.where(keep, np.arange(len(rows)), 0))[notes]
    rows[leaders[np.abs(quarters[leaders] - quarters[notes]) < _EPSILON], IS_NOTE] = 1
    return rows[keep]


def _is_outranked(
    start: _Start, rivals: list[_Start], points: AnchorRows, times_s: list[float], routes: RouteMap
) -> bool:
    """Tells whether a point, or a clip further in, times the same place on the same pass.

    `times_s` are those of the `points`.
    """
    same_pass_s = _REPEAT_SHARE * routes.shortest_return_s(start.target.bar)
    until_s = min(start.seconds + same_pass_s, start.end_s)
    low = bisect_left(times_s, start.seconds - min(_STRAY_DELAY_S, same_pass_s))
    high = bisect_left(times_s, until_s)
    if low < high and np.any(np.abs(points[low:high, QUARTERS] - start.target.score_quarters) < _EPSILON):
        return True
    return any(start.seconds < rival.seconds < until_s and rival.end_s <= start.end_s for rival in rivals)


def _agrees(start: _Start, points: AnchorRows, times_s: list[float], routes: RouteMap) -> bool:
    """Tells whether a clip's start can be an anchor: no point has its time, and those around it agree."""
    after = bisect_left(times_s, start.seconds)
    if after < len(points) and times_s[after] == start.seconds:
        return False
    if not 0 < after < len(points):
        return True
    low, high = points[after - 1], points[after]
    if low[QUARTERS] < start.target.score_quarters < high[QUARTERS]:
        return True
    low_bar, high_bar = int(low[BAR]), int(high[BAR])
    goes_on = routes.shortest_return_s(low_bar) == inf and low[QUARTERS] < high[QUARTERS]
    return not (routes.follows(low_bar, high_bar) or low_bar == high_bar or goes_on)
