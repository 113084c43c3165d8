"""A recording's points in time order, with their places in the score as arrays."""

from bisect import bisect_left
from collections.abc import Sequence
from enum import IntEnum

from player.base.lazy import np
from player.mei.performance import ACCEPTED_TAG, DOUBTFUL_BELOW, Point
from player.sync.targets import Target, TargetIndex

COLUMNS = 7
SECONDS, BAR, WRITTEN_S, QUARTERS, IS_NOTE, IS_END, IS_GRACE = range(COLUMNS)
_PATCHED_AT_MOST = 200
_COMPARED_AT_ONCE = 256


class PointOrigin(IntEnum):
    """Who placed a point: a person, the aligner with a person's approval, or the program alone."""

    PERSON = 0
    ACCEPTED = 1
    MACHINE = 2


def _origin(point: Point) -> PointOrigin:
    if point.is_provisional:
        return PointOrigin.MACHINE
    return PointOrigin.ACCEPTED if point.tag == ACCEPTED_TAG else PointOrigin.PERSON


class PointTable:
    """A recording's timed points in time order, with their places. It is immutable.

    `rows` has a column for each of the constants above. BAR is -1 for a point without a place. Given the table from
    `before` an edit, the work follows the size of the edit and not that of the file.
    """

    def __init__(self, points: Sequence[Point], index: TargetIndex, before: "PointTable | None" = None) -> None:
        self._given = points
        self.members: set[Point] = set()
        self._generation = index.generation
        self.points: list[Point] = []
        self.targets: list[Target | None] = []
        self.rows = np.empty((0, COLUMNS))
        self.origins = np.empty(0, dtype=np.int8)
        self.naming: list[Point] = []
        """The points whose `@data` names an annotation."""
        self.doubtful: list[Point] = []
        changed = _difference(before._given, points) if before and before._generation == index.generation else None
        added = points
        if before and changed is not None and len(changed) <= _PATCHED_AT_MOST:
            self.members = before.members.copy()
            self.members ^= changed
            added = [point for point in changed if point in self.members]
            self._copy_without(before, changed)
        else:
            self.members = set(points)
        self.naming += filter(index.names_annotation, added)
        self.doubtful += (p for p in added if (sure := p.confidence) is not None and sure < DOUBTFUL_BELOW)
        self._insert([(point, index.of_point(point)) for point in added if point.seconds is not None])

    def holds(self, points: Sequence[Point], index: TargetIndex) -> bool:
        """Tells whether this table is still up to date for these points."""
        return self._generation == index.generation and self._given == points

    def _copy_without(self, before: "PointTable", gone: set[Point]) -> None:
        """Fills this table from an earlier one, leaving out the points that are `gone`."""
        self.points = list(before.points)
        self.targets = list(before.targets)
        self.naming = [point for point in before.naming if point not in gone]
        self.doubtful = [point for point in before.doubtful if point not in gone]
        starts = (
            (p, np.searchsorted(before.rows[:, SECONDS], p.seconds))
            for p in gone & before.members
            if p.seconds is not None
        )
        positions = sorted((before.points.index(point, start) for point, start in starts), reverse=True)
        for position in positions:
            del self.points[position], self.targets[position]
        self.rows = np.delete(before.rows, positions, axis=0)
        self.origins = np.delete(before.origins, positions)

    def _insert(self, entries: list[tuple[Point, Target | None]]) -> None:
        """Inserts points with their targets, keeping the table in time order."""
        rows = np.array([_row(*entry) for entry in entries]).reshape(-1, COLUMNS)
        order = np.lexsort((rows[:, IS_NOTE], rows[:, QUARTERS], rows[:, SECONDS]))
        rows = rows[order]
        entries = [entries[n] for n in order]
        origins = np.array([_origin(point) for point, _ in entries], dtype=np.int8)
        if not self.points:
            self.origins = origins
            self.points = [point for point, _ in entries]
            self.targets = [target for _, target in entries]
            self.rows = rows
            return
        columns = [SECONDS, QUARTERS, IS_NOTE]
        old = range(len(self.points))
        positions = [bisect_left(old, tuple(row[columns]), key=lambda n: tuple(self.rows[n, columns])) for row in rows]
        for position, (point, target) in reversed(list(zip(positions, entries, strict=True))):
            self.points.insert(position, point)
            self.targets.insert(position, target)
        self.rows = np.insert(self.rows, positions, rows, axis=0)
        self.origins = np.insert(self.origins, positions, origins)


def _difference(old: Sequence[Point], new: Sequence[Point]) -> set[Point]:
    """Returns the points that are in only one of two sequences.

    What they begin and end with alike is skipped in slices, which is many times quicker than making sets of it.
    """
    step = _COMPARED_AT_ONCE
    most = min(len(old), len(new)) - step
    head = tail = 0
    while head <= most and old[head : head + step] == new[head : head + step]:
        head += step
    while head + tail <= most and old[-tail - step : -tail or None] == new[-tail - step : -tail or None]:
        tail += step
    return set(old[head : len(old) - tail]) ^ set(new[head : len(new) - tail])


def _row(point: Point, target: Target | None) -> tuple[float, ...]:
    """Returns a point's row of the table."""
    place = (target.bar, target.written_s, target.score_quarters, target.is_note) if target else (-1, 0, -1, 0)
    return point.seconds or 0.0, *place, point.is_end, bool(target and target.is_grace)
