"""Finds where in its bar an annotation for a moment of a recording belongs."""

from collections.abc import Sequence

from player.score.analysis import Marker
from player.score.model import Place
from player.sync.timeline import Timeline


def markers_at_moments(markers: Sequence[Marker], timeline: Timeline) -> Sequence[Marker]:
    """Returns the markers, with each that only a point places moved to where that point falls in its bar.

    The file says only which bar holds such an annotation, since the rest depends on the recording.
    """
    times_s = {cue.annotation.element: cue.seconds for cue in reversed(timeline.cues) if cue.annotation.when}
    if not times_s:
        return markers
    moved = []
    for marker in markers:
        seconds = times_s.get(marker.annotation.element)
        position = None if seconds is None else timeline.score_map.position(seconds)
        if position and marker.place == Place(position.bar):
            marker = marker._replace(place=Place(position.bar, round(position.quarters, 2)))
        moved.append(marker)
    return sorted(moved, key=lambda marker: marker.place)
