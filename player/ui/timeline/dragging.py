"""What a drag on the timeline does. Each is worked out afresh from the timeline as it was when the drag began."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from player.audio.waveform import Peaks
from player.base.media import MediaInfo
from player.editing import clips, points
from player.editing.spans import move_edge as move_span_edge
from player.mei.performance import Point
from player.mei.xml import Element
from player.project.edition import Edition
from player.sync.occurrences import place_at
from player.sync.timeline import Band, SpanBand, Timeline

_SHARED_S = 0.002
_SHORTEST_DRAGGED_S = 0.02
_FURTHEST_ONSET_S = 0.15


class Drag(NamedTuple):
    handle_s: float
    """The time of what was grabbed."""
    apply: Callable[[Edition, float, bool], object]
    """Given the handle's new time, and whether Alt is held."""
    moving_s: Collection[float] = ()
    """Times that must not be snapped to, since they move too."""


def snapped(
    seconds: float, reach_s: float, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], moving_s: Collection[float]
) -> float:
    """To a barline, point or clip edge within reach; failing that, to an onset in the sound."""
    score_map = timeline.score_map
    low, high = np.searchsorted(timeline.point_times_s, (seconds - reach_s, seconds + reach_s))
    passes = score_map.passes[max(0, score_map.index_at(seconds - reach_s)) : score_map.index_at(seconds + reach_s) + 1]
    edges_s = [edge for band in timeline.bands for edge in (band.begin_s, band.end_s)]
    for candidates in ([one.begin_s for one in passes] + edges_s, timeline.point_times_s[low:high].tolist()):
        near = (one for one in candidates if abs(one - seconds) <= reach_s and one not in moving_s)
        if (best := min(near, key=lambda one: abs(one - seconds), default=None)) is not None:
            return float(best)
    for take in timeline.takes:
        if take.begin_s <= seconds < take.end_s and take.media in peaks:
            onset_s = peaks[take.media].onset_near(seconds - take.origin_s, min(reach_s, _FURTHEST_ONSET_S))
            return seconds if onset_s is None else onset_s + take.origin_s
    return seconds


def move_edge(
    edition: Edition, timeline: Timeline, band: Band | SpanBand, is_end: bool, seconds: float, alone: bool
) -> None:
    """Every clip with an edge at the same moment follows, unless `alone`. A span's edge goes to the nearest beat."""
    if isinstance(band, SpanBand):
        if place := place_at(timeline.score_map, seconds, is_end):
            move_span_edge(edition, band.span, is_end, place, alone)
        return
    old_s = band.end_s if is_end else band.begin_s
    beginning = [
        b for b in timeline.bands if abs(b.begin_s - old_s) < _SHARED_S and (not alone or (b is band and not is_end))
    ]
    ending = [b for b in timeline.bands if abs(b.end_s - old_s) < _SHARED_S and (not alone or (b is band and is_end))]
    low_s = max([timeline.begin_s, *(b.begin_s + _SHORTEST_DRAGGED_S for b in ending)])
    seconds = max(low_s, min([seconds, *(b.end_s - _SHORTEST_DRAGGED_S for b in beginning)]))
    spans: dict[Element, tuple[float | None, float | None]] = {b.clip.element: (seconds, None) for b in beginning}
    with edition.history.step("Move boundary"):
        clips.move_clips(edition, spans | {b.clip.element: (None, seconds) for b in ending})


def shift(edition: Edition, timeline: Timeline, bands: list[Band], chosen: list[Point], by_s: float) -> None:
    """A lone barline pushes aside only the points in its way."""
    times_s = [band.begin_s for band in bands] + [point.seconds or 0.0 for point in chosen]
    by_s = max(by_s, min(timeline.begin_s - min(times_s, default=0.0), 0.0))
    target = edition.targets.of_point(chosen[0]) if len(chosen) == 1 and not bands else None
    if target and target.written_s == 0:
        points.move_barline(edition, timeline, target.bar, times_s[0], times_s[0] + by_s)
        return
    name = "Move selection" if len(times_s) > 1 else "Move clip" if bands else "Move point"
    with edition.history.step(name):
        clips.move_clips(edition, {band.clip.element: (band.begin_s + by_s, band.end_s + by_s) for band in bands})
        points.move_points(edition, {point.element: (point.seconds or 0.0) + by_s for point in chosen})
