"""Chooses the lanes that the timeline shows, and names them."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from enum import Enum, auto
from operator import attrgetter
from typing import NamedTuple

from player.score.spans import FORM
from player.sync.timeline import Band, SpanBand, Timeline

CLIP_EXPLAINED = "A clip is a part of one recording."
POINT_EXPLAINED = "A point is a moment in one recording."
SECTION_EXPLAINED = "A section is a part of the score. It shows in every recording."
_DEEPEST = sys.maxsize


class Row(Enum):
    """A part of the timeline that is not a layer of spans."""

    TIMES = auto()
    BARS = auto()
    WAVE = auto()
    POINTS = auto()
    CLIPS = auto()
    NEW_SPAN = auto()


Group = Row | str
"""What has a name at the left of the timeline: one of the rows, or a layer of spans with all its lanes."""

_NAMES = {
    Row.TIMES: ("Time", "Click or drag to move through the music."),
    Row.BARS: ("Bars", "Where each bar begins. In a recording, drag a barline to correct it."),
    Row.WAVE: ("Sound", "Drag along the sound to select a part of it. Double-click it to add a point."),
    Row.POINTS: ("Points", f"{POINT_EXPLAINED} Points can tie the recording to the score, or carry an annotation."),
    Row.CLIPS: ("Clips", f"{CLIP_EXPLAINED} Drag along a free part of this lane to make one."),
    Row.NEW_SPAN: ("Section", f"{SECTION_EXPLAINED} Drag along this lane to mark one."),
}


class Lane(NamedTuple):
    """One row of bands on the screen."""

    group: Group
    depths: range
    """The levels of nesting that it shows. The lanes of a group leave out none, so a band never vanishes in a drag."""
    is_folded: bool = False


def name_of(group: Group) -> str:
    """Returns the name that the user sees for a row or a layer."""
    if isinstance(group, Row):
        return _NAMES[group][0]
    return group[:1].upper() + group[1:] if group else "No kind"


def explanation_of(group: Group) -> str:
    """Returns a sentence or two on what a row or a layer holds."""
    if isinstance(group, Row):
        return _NAMES[group][1]
    return f"{SECTION_EXPLAINED} Drag along a free part of this lane to mark one of this kind."


def group_of(band: Band | SpanBand) -> Group:
    return band.span.layer if isinstance(band, SpanBand) else Row.CLIPS


def bands_by_depth(timeline: Timeline, group: Group) -> Sequence[Sequence[Band | SpanBand]]:
    """Returns the bands of a group for each level of nesting, in time order."""
    if isinstance(group, str):
        return timeline.span_lanes.get(group, [])
    return timeline.clip_lanes if group is Row.CLIPS else []


def _between(bands: Sequence[Band | SpanBand], first_s: float, last_s: float) -> Sequence[Band | SpanBand]:
    """Returns those of one level's bands that reach into a range of time."""
    first = bisect_left(bands, first_s, key=attrgetter("end_s"))
    stop = bisect_right(bands, last_s, key=attrgetter("begin_s"))
    return bands[first:stop]


def levels_in(timeline: Timeline, lane: Lane, first_s: float, last_s: float) -> list[Sequence[Band | SpanBand]]:
    """Returns a lane's bands in a range of time, for each of its levels that has any, the outermost first."""
    levels = bands_by_depth(timeline, lane.group)[lane.depths.start : lane.depths.stop]
    return list(filter(None, (_between(level, first_s, last_s) for level in levels)))


def bands_in(timeline: Timeline, lane: Lane, first_s: float, last_s: float) -> list[Band | SpanBand]:
    """Returns a lane's bands in a range of time, the outermost first."""
    return [band for level in levels_in(timeline, lane, first_s, last_s) for band in level]


def _clips_need_a_free_lane(timeline: Timeline) -> bool:
    """Tells whether even the innermost clips fill most of the recording, so that there is little room to draw in."""
    filled_s = sum(band.end_s - band.begin_s for band in timeline.clip_lanes[-1])
    return filled_s > (timeline.end_s - timeline.begin_s) / 2


def whole_lanes(timeline: Timeline, first_s: float, last_s: float, folded: Collection[Group]) -> tuple[Lane, ...]:
    """Returns the lanes of the whole timeline: those that have a band between two times, and one to draw clips in."""
    lanes = []
    groups: list[Group] = [Row.CLIPS] if timeline.recording else []
    for group in (*groups, *timeline.span_lanes):
        levels = bands_by_depth(timeline, group)
        depths = [depth for depth, level in enumerate(levels) if _between(level, first_s, last_s)]
        if group is Row.CLIPS and (not depths or _clips_need_a_free_lane(timeline)):
            depths.append(len(levels))
        if depths and group in folded:
            lanes.append(Lane(group, range(_DEEPEST), is_folded=True))
        elif depths:
            inner = depths[1:]
            lanes += [Lane(group, range(*limits)) for limits in zip([0, *inner], [*inner, _DEEPEST], strict=True)]
    return tuple(lanes)


def strip_lanes(timeline: Timeline) -> tuple[Lane, ...]:
    """Returns the lanes of the slim strip: the outermost spans of the form, or else of the first layer, and the clips.

    Two lanes have room for labels. Clips that lie deeper share a folded lane.
    """
    lanes = []
    played = [layer for layer, levels in timeline.span_lanes.items() if levels[0]]
    if played:
        lanes.append(Lane(FORM if FORM in played else played[0], range(1)))
    clip_depths = len(timeline.clip_lanes)
    labelled = min(2 - len(lanes), clip_depths)
    for depth in range(labelled):
        lanes.append(Lane(Row.CLIPS, range(depth, _DEEPEST if depth == clip_depths - 1 else depth + 1)))
    if clip_depths > labelled:
        lanes.append(Lane(Row.CLIPS, range(labelled, _DEEPEST), is_folded=True))
    return tuple(lanes)
