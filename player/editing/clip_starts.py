"""Keeps a clip's link to the score true when the user moves the clip's begin."""

from collections.abc import Mapping

from player.base.lazy import np
from player.editing import markup
from player.mei.xml import Element
from player.project.edition import Edition
from player.sync.clip_links import LinkedClip, linked_clips
from player.sync.timeline import Timeline

_SAME_MOMENT_S = 0.05


def relink_moved_clips(edition: Edition, before: Timeline, begins_s: Mapping[Element, float]) -> None:
    """Links each clip whose new begin has left its bar to the music with which it begins now.

    Call it in the step that gave the clips these begins, with the timeline as it was before. A clip that itself times
    its bar keeps its link, since that bar has moved with it. So does one that had missed its bar already.
    """
    for linked in linked_clips(edition.score, edition.targets, before):
        element = linked.clip.element
        if element not in begins_s or element.find("avFile") is not None or linked.misses_its_place(before.score_map):
            continue
        moved = linked._replace(begin_s=begins_s[element])
        if moved.misses_its_place(before.score_map) and _has_a_point(before, linked):
            _relink(edition, before, moved)


def _has_a_point(timeline: Timeline, linked: LinkedClip) -> bool:
    """Tells whether a point times the clip's place, so that the place stays where it is when the clip moves."""
    assert timeline.table
    is_near = np.abs(timeline.point_times_s - linked.place_s) < _SAME_MOMENT_S
    return any(timeline.table.targets[index] for index in np.flatnonzero(is_near))


def _relink(edition: Edition, timeline: Timeline, moved: LinkedClip) -> None:
    """Links a clip to the music of the first point from its begin on, or unlinks it if the music is over by then.

    Only music that has a point will do, since a link to any other would give that a new time.
    """
    assert timeline.table
    score_map = timeline.score_map
    first = int(np.searchsorted(timeline.point_times_s, moved.begin_s - _SAME_MOMENT_S))
    for point, target in zip(timeline.points[first:], timeline.table.targets[first:], strict=True):
        if target and not target.is_grace:
            if not moved._replace(place_s=point.seconds or 0.0).misses_its_place(score_map):
                bar = edition.score.bars[target.bar]
                music = bar.anchor if target.written_s == 0 else edition.document.ids.get(target.key)
                if music is not None:
                    markup.point_at(edition, moved.clip.element, "startid", [music])
            return
    if moved.begin_s >= score_map.passes[-1].begin_s:
        markup.point_at(edition, moved.clip.element, "startid", [])
