"""Collects what ties a recording's times to places in the score, and drops what only looks like a jump."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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

AnchorRows = NDArray[np.float64]
"""Anchors, with the columns of a PointTable."""


class _Start(NamedTuple):
    """Of a clip or recording."""

    seconds: float
    end_s: float
    target: Target


def collect_anchors(recording: Recording, table: PointTable, index: TargetIndex, routes: RouteMap) -> AnchorRows:
    """In time order. Where one goes back in the score, the music does."""
    points = _without_strays(table)
    spans = [(recording.begin, recording.end, recording.startid)]
    spans += [(clip.begin, clip.end, clip.startid) for clip in recording.clips if clip.begin is not None]
    starts = sorted(
        _Start(float(begin), float(end) if end is not None and end > begin else inf, target)
        for begin, end, name in spans
        if name and (target := index.of_ids((name,)))
    )
    # Of clips that start together, the shortest is the most exact.
    starts = [start for n, start in enumerate(starts) if n == 0 or start.seconds != starts[n - 1].seconds]
    rivals: dict[float, list[_Start]] = {}
    for start in starts:
        rivals.setdefault(start.target.score_quarters, []).append(start)
    kept = [
        s
        for s in starts
        if _agrees(s, points, routes) and not _outranked(s, rivals[s.target.score_quarters], points, routes)
    ]
    rows = np.array(
        [(s.seconds, s.target.bar, s.target.written_s, s.target.score_quarters, 0, 0, 0) for s in kept]
    ).reshape(-1, COLUMNS)
    return np.insert(points, np.searchsorted(points[:, SECONDS], rows[:, SECONDS]), rows, axis=0)


class GraceNote(NamedTuple):
    """One that has a point. It sounds until the next."""

    begin_s: float
    end_s: float
    target: Target


def grace_notes(table: PointTable) -> list[GraceNote]:
    if not table.rows[:, IS_GRACE].any():
        return []
    placed_s = np.append(table.rows[table.rows[:, BAR] >= 0, SECONDS], inf)
    found = []
    for row in np.flatnonzero(table.rows[:, IS_GRACE]).tolist():
        begin_s, target = float(table.rows[row, SECONDS]), table.targets[row]
        next_s = float(placed_s[np.searchsorted(placed_s, begin_s + _EPSILON)])
        assert target
        found.append(
            GraceNote(begin_s, next_s if next_s < begin_s + _STRAY_DELAY_S else begin_s + _SAME_MOMENT_S, target)
        )
    return found


def _anchoring_rows(table: PointTable) -> NDArray[np.intp]:
    """A grace note has the written time of its main note, and so anchors only where that has no point of its own."""
    placed = table.rows[:, BAR] >= 0
    graces, others = np.flatnonzero(table.rows[:, IS_GRACE]), np.flatnonzero(placed & (table.rows[:, IS_GRACE] == 0))
    if len(others):
        following = others[np.minimum(np.searchsorted(others, graces), len(others) - 1)]
        placed[graces[np.abs(table.rows[following, QUARTERS] - table.rows[graces, QUARTERS]) < _EPSILON]] = False
    return np.flatnonzero(placed)


def _without_strays(table: PointTable) -> AnchorRows:
    """Keeps the first anchor to reach each place. Only steps back are looked at one by one."""
    positions = _anchoring_rows(table)
    rows = table.rows[positions]
    seconds, quarters = rows[:, SECONDS], rows[:, QUARTERS]
    keep = np.diff(quarters, prepend=-1.0) > _EPSILON
    together = (np.abs(np.diff(quarters, prepend=-1.0)) <= _EPSILON) & (np.diff(seconds, prepend=-inf) < _SAME_MOMENT_S)

    def key(row: int) -> str:
        target = table.targets[positions[row]]
        return target.key if target else ""

    def is_stray(row: int, furthest: int) -> bool:
        """A real repeat comes back to an element already heard; a late note of a chord is a new one."""
        behind, delay_s = quarters[furthest] - quarters[row], seconds[row] - seconds[furthest]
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


def _outranked(start: _Start, rivals: list[_Start], points: AnchorRows, routes: RouteMap) -> bool:
    """Whether a point, or a clip further in, times the same place on the same pass."""
    same_pass_s = _REPEAT_SHARE * routes.shortest_return_s(start.target.bar)
    until_s = min(start.seconds + same_pass_s, start.end_s)
    low, high = np.searchsorted(points[:, SECONDS], (start.seconds - min(_STRAY_DELAY_S, same_pass_s), until_s))
    if np.any(np.abs(points[low:high, QUARTERS] - start.target.score_quarters) < _EPSILON):
        return True
    return any(start.seconds < rival.seconds < until_s and rival.end_s <= start.end_s for rival in rivals)


def _agrees(start: _Start, points: AnchorRows, routes: RouteMap) -> bool:
    """False for a clip whose begin contradicts the points on both sides of it."""
    after = int(np.searchsorted(points[:, SECONDS], start.seconds))
    if after < len(points) and points[after, SECONDS] == start.seconds:
        return False
    if not 0 < after < len(points):
        return True
    low, high = points[after - 1], points[after]
    if low[QUARTERS] < start.target.score_quarters < high[QUARTERS]:
        return True
    low_bar, high_bar = int(low[BAR]), int(high[BAR])
    goes_on = routes.shortest_return_s(low_bar) == inf and low[QUARTERS] < high[QUARTERS]
    return not (routes.follows(low_bar, high_bar) or low_bar == high_bar or goes_on)
