"""Where times, rows and lanes are in the timeline view."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from player.sync.timeline import Band, SpanBand
from player.ui.timeline.lanes import Group, Lane, Row

MAX_PX_PER_S = 1500
LEAST_WAVE_PX = 64
SCROLL_BAR_PX = 12
_STRIP_SIDE_PX = 6
_STRIP_FOLDED_PX = 6
_OVERVIEW_PX = 10
_OUTSIDE_PX = 20
"""How far outside the view shapes are cut off. Qt is slow on shapes that are millions of pixels wide."""


class Plan(NamedTuple):
    """What the timeline shows, whatever its size."""

    text_px: int
    """The height of a line of text, from which the heights of the rows follow."""
    is_slim: bool = False
    rows: frozenset[Row] = frozenset()
    """Those of the rows of bars, waveform, points and new spans that have something to show."""
    lanes: tuple[Lane, ...] = ()
    folded: frozenset[Group] = frozenset()

    @property
    def lane_px(self) -> int:
        return self.text_px + 2

    def height_of(self, lane: Lane) -> int:
        if not lane.is_folded:
            return self.lane_px
        return _STRIP_FOLDED_PX if self.is_slim else self._folded_px

    @property
    def _folded_px(self) -> int:
        return round(0.75 * self.text_px)

    def row_px(self, row: Row) -> int:
        """Returns the height of a row of the whole timeline. That of the waveform is its least."""
        if row in self.folded and (row in self.rows or row is Row.WAVE):
            return self._folded_px
        if row is Row.WAVE:
            return LEAST_WAVE_PX if row in self.rows else self.lane_px + 8
        if row is Row.TIMES:
            return self.text_px - 2
        if row not in self.rows:
            return 0
        return self.lane_px if row is Row.NEW_SPAN else self.text_px - 1

    @property
    def rows_px(self) -> int:
        """The height of the whole timeline without its lanes, with the waveform at its least."""
        return _OVERVIEW_PX + sum(self.row_px(row) for row in Row if row is not Row.CLIPS)

    @property
    def lanes_px(self) -> int:
        return sum(map(self.height_of, self.lanes))


@dataclass(frozen=True)
class Geometry:
    """The layout of the timeline, for a size and a range of time. A row that is not shown has no height.

    The whole timeline has, from the top: overview, times, bars, waveform, points, the lanes of clips and spans, and a
    row to draw new spans in. Lanes that do not fit are scrolled to. The slim strip has spans, waveform and clips.
    """

    width: int
    height: int
    plan: Plan
    first_s: float
    last_s: float
    scrolled: int = 0
    """How many lanes are scrolled out of view at the top."""

    @cached_property
    def left(self) -> int:
        """Where the times begin. The names of the rows stand to the left of it."""
        return _STRIP_SIDE_PX if self.plan.is_slim else round(5.2 * self.plan.text_px)

    @cached_property
    def length_px(self) -> int:
        return max(self.width - self.left - (_STRIP_SIDE_PX if self.plan.is_slim else SCROLL_BAR_PX + 2), 1)

    @property
    def lane_px(self) -> int:
        return self.plan.lane_px

    @cached_property
    def px_per_s(self) -> float:
        return self.length_px / max(self.last_s - self.first_s, 1e-6)

    def x(self, seconds: float) -> float:
        """Returns the horizontal position of a time, in pixels."""
        return self.left + (seconds - self.first_s) * self.px_per_s

    def near_x(self, seconds: float) -> float:
        """Returns the horizontal position of a time, or one just outside the view if it lies further out."""
        return min(max(self.x(seconds), self.left - _OUTSIDE_PX), self.width + _OUTSIDE_PX)

    def seconds(self, x: float) -> float:
        """Returns the time at a horizontal position."""
        return self.first_s + (x - self.left) / self.px_per_s

    def stretch(self, row: QRectF, begin_s: float, end_s: float) -> QRectF:
        """Returns the part of a row between two times. It is at least two pixels wide."""
        left = self.near_x(begin_s)
        return QRectF(left, row.top(), max(self.near_x(end_s) - left, 2), row.height())

    def band(self, row: QRectF, band: Band | SpanBand) -> QRectF:
        """Returns the rectangle of a clip or span in the rectangle of its lane."""
        return self.stretch(row, band.begin_s, band.end_s).adjusted(0, 1, 0, -1)

    def _row(self, top: float, height: float) -> QRectF:
        return QRectF(self.left, top, self.length_px, height)

    def _row_under(self, above: QRectF, row: Row) -> QRectF:
        return self._row(above.bottom(), 0 if self.plan.is_slim else self.plan.row_px(row))

    @cached_property
    def overview(self) -> QRectF:
        return self._row(0, 0 if self.plan.is_slim else _OVERVIEW_PX)

    @cached_property
    def times(self) -> QRectF:
        return self._row_under(self.overview, Row.TIMES)

    @cached_property
    def bars(self) -> QRectF:
        return self._row_under(self.times, Row.BARS)

    @cached_property
    def _room_for_lanes_px(self) -> int:
        """The height that the lanes get. If they do not all fit, it is that of a whole number of them."""
        room_px = self.height - self.plan.rows_px
        if self.plan.is_slim or self.plan.lanes_px <= room_px:
            return self.plan.lanes_px
        return max(room_px // self.lane_px, 1) * self.lane_px

    @cached_property
    def wave(self) -> QRectF:
        plan = self.plan
        if plan.is_slim:
            above_px = sum(plan.height_of(lane) for lane in plan.lanes if lane.group is not Row.CLIPS)
            return self._row(1 + above_px, max(self.height - 2 - plan.lanes_px, 1))
        spare_px = 0 if Row.WAVE in plan.folded else max(self.height - plan.rows_px - self._room_for_lanes_px, 0)
        return self._row(self.bars.bottom(), plan.row_px(Row.WAVE) + spare_px)

    @cached_property
    def points(self) -> QRectF:
        return self._row_under(self.wave, Row.POINTS)

    @cached_property
    def lanes_area(self) -> QRectF:
        """The part of the whole timeline in which the lanes scroll."""
        return self._row(self.points.bottom(), 0 if self.plan.is_slim else self._room_for_lanes_px)

    @cached_property
    def new_span(self) -> QRectF:
        return self._row_under(self.lanes_area, Row.NEW_SPAN)

    @cached_property
    def body(self) -> QRectF:
        """All that the playhead crosses."""
        if self.plan.is_slim:
            return self._row(0, self.height)
        return self._row(self.times.top(), self.new_span.bottom() - self.times.top())

    @cached_property
    def most_scrolled(self) -> int:
        """How many lanes must be scrolled away for the last one to show."""
        excess_px = self.plan.lanes_px - self._room_for_lanes_px
        count = 0
        while excess_px > 0:
            excess_px -= self.plan.height_of(self.plan.lanes[count])
            count += 1
        return count

    @cached_property
    def lanes(self) -> dict[Lane, QRectF]:
        """The lanes in view with their rectangles, from the top. None is cut off."""
        plan = self.plan
        placed = {}
        top = self.points.bottom()
        for lane in plan.lanes[min(self.scrolled, self.most_scrolled) :]:
            height_px = plan.height_of(lane)
            if plan.is_slim and lane.group is not Row.CLIPS:
                placed[lane] = self._row(self.wave.top() - height_px, height_px)
            elif plan.is_slim or top + height_px <= self.lanes_area.bottom():
                placed[lane] = self._row(top, height_px)
                top += height_px
            else:
                break
        return placed

    @cached_property
    def groups_below(self) -> list[Group]:
        """The groups that lie wholly under the lanes in view."""
        shown = {lane.group for lane in self.lanes}
        later = self.plan.lanes[min(self.scrolled, self.most_scrolled) :]
        return list(dict.fromkeys(lane.group for lane in later if lane.group not in shown))

    @cached_property
    def groups(self) -> dict[Group, QRectF]:
        """The rows and layers that have a name at the left, each with the rectangle of all that is in view of it."""
        if self.plan.is_slim:
            return {}
        found: dict[Group, QRectF] = {
            Row.TIMES: self.times,
            Row.BARS: self.bars,
            Row.WAVE: self.wave,
            Row.POINTS: self.points,
        }
        for lane, rect in self.lanes.items():
            found[lane.group] = found.get(lane.group, rect).united(rect)
        found[Row.NEW_SPAN] = self.new_span
        return {group: rect for group, rect in found.items() if rect.height()}

    def is_on_names(self, spot: QPointF) -> bool:
        """Tells whether a position is among the names at the left, too far from the first time to grab it."""
        return not self.plan.is_slim and spot.x() < self.left - 4

    def group_at(self, spot: QPointF) -> Group | None:
        """Returns the row or layer of the whole timeline at the height of a position."""
        return next((group for group, rect in self.groups.items() if rect.top() <= spot.y() < rect.bottom()), None)

    def lane_at(self, spot: QPointF) -> Lane | None:
        """Returns the lane at the height of a position."""
        return next((lane for lane, rect in self.lanes.items() if rect.top() <= spot.y() < rect.bottom()), None)
