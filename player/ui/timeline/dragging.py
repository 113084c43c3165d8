"""What a drag on the timeline does. Each is worked out afresh from the timeline as it was when the drag began."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from player.audio.waveform import Peaks
from player.base.lazy import np
from player.base.media import MediaInfo
from player.editing import clips, points
from player.editing.clip_starts import relink_moved_clips
from player.mei.performance import Point
from player.mei.undo import StepKind
from player.project.edition import Edition
from player.score.model import Place
from player.sync.occurrences import place_at
from player.sync.timeline import Band, Timeline

_FURTHEST_ONSET_S = 0.15
_STORED_STEP_S = 0.001


def place_heard(timeline: Timeline, seconds: float) -> Place | None:
    """Returns the place in the score that is played at a time. Outside the music, that is the nearest barline."""
    # Times are stored in milliseconds, so a barline that was just moved to this time may lie a little after it.
    position = timeline.score_map.position(seconds + _STORED_STEP_S)
    return Place(position.bar, position.quarters) if position else place_at(timeline.score_map, seconds)


class Drag(NamedTuple):
    """A drag on the timeline that edits the document."""

    handle_s: float
    """The time of what was grabbed."""
    apply: Callable[[Edition, float, bool], object]
    """Makes the edit, given the new time of what was grabbed and whether Alt is held."""
    moving_s: Collection[float] = ()
    """Times that must not be snapped to, since they move too."""
    place_at: Callable[[Timeline, float], Place | None] = place_heard
    """Finds the place in the score that the drag is over, given the timeline after the edit and the new time."""


def snap_time(
    seconds: float, reach_s: float, timeline: Timeline, peaks: Mapping[MediaInfo, Peaks], moving_s: Collection[float]
) -> float:
    """Returns the time snapped to a barline, clip edge or point within reach, or else to an onset in the sound.

    The times in `moving_s` are not snapped to. With nothing in reach, the time is returned as it is.
    """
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


def shift(edition: Edition, timeline: Timeline, bands: list[Band], chosen: list[Point], by_s: float) -> None:
    """Moves clips and points by `by_s`, but not to before the timeline's start.

    A lone barline pushes aside only the points in its way.
    """
    times_s = [band.begin_s for band in bands] + [point.seconds or 0.0 for point in chosen]
    by_s = max(by_s, min(timeline.begin_s - min(times_s, default=0.0), 0.0))
    target = edition.targets.of_point(chosen[0]) if len(chosen) == 1 and not bands else None
    if target and target.written_s == 0:
        points.move_barline(edition, timeline, target.bar, times_s[0], times_s[0] + by_s)
        return
    if len(times_s) > 1:
        name = "Move selection"
    elif bands:
        name = "Move clip"
    else:
        name = "Move point"
    kind = StepKind.MOVE_POINT if len(times_s) <= 1 and not bands else StepKind.OTHER
    with edition.history.step(name, kind):
        clips.move_clips(edition, {band.clip.element: (band.begin_s + by_s, band.end_s + by_s) for band in bands})
        points.move_points(edition, {point.element: (point.seconds or 0.0) + by_s for point in chosen})
        if not chosen:
            relink_moved_clips(edition, timeline, {band.clip.element: band.begin_s + by_s for band in bands})
