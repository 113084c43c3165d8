"""What the timeline says about the place where the pointer rests."""

from PySide6.QtCore import QPointF

from player.base.clock import clock_text
from player.sync.timeline import Timeline
from player.ui.timeline import pointing
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lane_names import can_fold
from player.ui.timeline.lanes import POINT_EXPLAINED, explanation_of, name_of
from player.ui.timeline.sections import editing_for_band


def tooltip_lines(axis: Geometry, timeline: Timeline, spot: QPointF, is_zoomed: bool) -> list[str]:
    """Returns the lines of the tooltip for a position in the timeline view."""
    seconds = axis.seconds(spot.x())
    if axis.is_on_names(spot):
        return _about_name(axis, spot)
    if band := pointing.band_at(axis, timeline, spot):
        times_text = f"{clock_text(band.begin_s, 1)} – {clock_text(band.end_s, 1)}"
        return editing_for_band(band).describe(timeline, band, times_text)
    if cues := pointing.cues_at(axis, timeline, spot):
        return [cue.annotation.text[:300] for cue in cues[:5]]
    if point := pointing.point_at(axis, timeline, spot):
        return [point.label, clock_text(point.seconds or 0.0, 3), POINT_EXPLAINED]
    if (group := pointing.drawing_group_at(axis, spot)) is not None:
        return [explanation_of(group)]
    if is_zoomed and axis.overview.contains(spot):
        return ["The whole recording. Drag to move the view; Ctrl+wheel zooms."]
    if any(low <= seconds < high for low, high in timeline.doubts_s):
        return ["The aligner is not sure where this bar begins.", "Press D to hear it, and to accept or move it."]
    return [clock_text(min(max(seconds, axis.first_s), axis.last_s), 2)]


def _about_name(axis: Geometry, spot: QPointF) -> list[str]:
    """Returns the lines that explain the name of a row or layer."""
    if (group := axis.group_at(spot)) is None:
        return []
    lines = [name_of(group), explanation_of(group)]
    if can_fold(group):
        lines.append("Click the name to unfold it." if group in axis.plan.folded else "Click the name to fold it.")
    return lines
