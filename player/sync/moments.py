"""Finds where in its bar an annotation for a moment of a recording belongs."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from player.score.analysis import Marker
from player.score.model import Place
from player.sync.score_map import ScoreMap
from player.sync.timeline import Timeline


class _Moved(NamedTuple):
    """The markers that were last moved with a score map, with what they were made from."""

    inputs: object
    markers: Sequence[Marker]
    places: dict[float, Place | None]
    """The place that sounds at each annotation's time in seconds."""


_moved: WeakKeyDictionary[ScoreMap, _Moved] = WeakKeyDictionary()


def markers_at_moments(markers: Sequence[Marker], timeline: Timeline) -> Sequence[Marker]:
    """Returns the markers, with each that only a point places moved to where that point falls in its bar.

    The file says only which bar holds such an annotation, since the rest depends on the recording. The result is kept,
    since each layout of the score asks again.
    """
    score_map = timeline.score_map
    known = _moved.get(score_map)
    if known and known.inputs == (markers, timeline.cues):
        return known.markers
    times_s = {cue.annotation.element: cue.seconds for cue in reversed(timeline.cues) if cue.annotation.when}
    if not times_s:
        return markers
    places = known.places if known else {}
    moved = []
    for marker in markers:
        if (seconds := times_s.get(marker.annotation.element)) is not None:
            if seconds not in places:
                position = score_map.position(seconds)
                places[seconds] = Place(position.bar, round(position.quarters, 2)) if position else None
            if (place := places[seconds]) and marker.place == (place.bar, 0):
                marker = Marker(place, marker.number, marker.annotation)
        moved.append(marker)
    moved.sort(key=attrgetter("place"))
    _moved[score_map] = _Moved((markers, timeline.cues), moved, places)
    return moved
