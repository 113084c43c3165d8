"""Finds what lies under the pointer on the timeline."""

from PySide6.QtCore import QPointF

from player.base.lazy import np
from player.mei.performance import Point
from player.sync.cues import Cue
from player.sync.score_map import Pass
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lanes import Group, Row, bands_in

REACH_PX = 6
_SLIVER_REACH_PX = 2
_OUTSIDE_REACH_PX = 2
"""It is small, since a drag that begins just beside a band is usually meant to make the next one."""


def _bands_near(axis: Geometry, timeline: Timeline, spot: QPointF, reach_px: float) -> list[Band | SpanBand]:
    """Returns the bands that come within reach of a position in its lane, the outermost first."""
    if axis.is_on_names(spot) or not (lane := axis.lane_at(spot)):
        return []
    return bands_in(timeline, lane, axis.seconds(spot.x() - reach_px), axis.seconds(spot.x() + reach_px))


def band_at(axis: Geometry, timeline: Timeline, spot: QPointF) -> Band | SpanBand | None:
    """Returns the band of the clip or span under a position. In a folded lane, that is the innermost."""
    bands = _bands_near(axis, timeline, spot, 0) or _bands_near(axis, timeline, spot, _SLIVER_REACH_PX)
    return bands[-1] if bands else None


def edge_at(axis: Geometry, timeline: Timeline, spot: QPointF) -> tuple[Band | SpanBand, bool] | None:
    """Returns the clip or span whose edge is under a position, and whether that is its end.

    At a shared boundary it is the one on the pointer's side.
    """
    inside = _bands_near(axis, timeline, spot, 0)[-1:]
    for band in inside or _bands_near(axis, timeline, spot, REACH_PX):
        left, right = axis.x(band.begin_s), axis.x(band.end_s)
        reach = min(REACH_PX, (right - left) / 3) if inside else _OUTSIDE_REACH_PX
        if min(abs(spot.x() - left), abs(spot.x() - right)) <= reach:
            return band, abs(spot.x() - right) < abs(spot.x() - left)
    return None


def cues_at(axis: Geometry, timeline: Timeline, spot: QPointF) -> list[Cue]:
    """Returns the cues whose dots are under a position."""
    reach_px = min(10 if axis.plan.is_slim else 16, axis.wave.height())
    if axis.is_on_names(spot) or not 0 <= spot.y() - axis.wave.top() < reach_px:
        return []
    return [cue for cue in timeline.cues if abs(axis.x(cue.seconds) - spot.x()) <= REACH_PX]


def point_at(axis: Geometry, timeline: Timeline, spot: QPointF) -> Point | None:
    """Returns the point under a position, in the row of points or under the dot of its annotation."""
    if not timeline.points or not axis.points.height() or axis.is_on_names(spot):
        return None
    nearest = int(np.argmin(np.abs(timeline.point_times_s - axis.seconds(spot.x()))))
    point = timeline.points[nearest]
    is_on_its_cue = any(cue.seconds == point.seconds and cue.annotation.when for cue in cues_at(axis, timeline, spot))
    if not is_on_its_cue and axis.group_at(spot) is not Row.POINTS:
        return None
    return point if abs(axis.x(point.seconds or 0.0) - spot.x()) <= REACH_PX else None


def barline_at(axis: Geometry, timeline: Timeline, spot: QPointF, on_the_wave_too: bool) -> Pass | None:
    """Returns the pass whose opening barline is under a position and can be dragged."""
    rows = (Row.BARS, Row.WAVE) if on_the_wave_too else (Row.BARS,)
    if not timeline.recording or axis.group_at(spot) not in rows or axis.is_on_names(spot):
        return None

    def distance_px(one: Pass) -> float:
        return abs(axis.x(one.begin_s) - spot.x())

    index = timeline.score_map.index_at(axis.seconds(spot.x()))
    near = [one for one in timeline.score_map.passes[max(index, 0) : index + 2] if distance_px(one) <= REACH_PX]
    return min(near, key=distance_px, default=None)


def drawing_group_at(axis: Geometry, spot: QPointF) -> Group | None:
    """Returns the group in which a drag from a free position draws a new clip or span, if there is one."""
    group = axis.group_at(spot)
    if axis.is_on_names(spot) or group in axis.plan.folded:
        return None
    return group if isinstance(group, str) or group in (Row.CLIPS, Row.NEW_SPAN) else None
