"""Deletes those clips that hold nothing but their name and times, and on which the timing of no bar rests."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from player.editing import clips, markup
from player.mei.document import id_of
from player.mei.performance import Clip
from player.mei.xml import Element
from player.project.edition import Edition
from player.sync.point_table import BAR, QUARTERS, SECONDS

_Delete = Callable[[Edition, Sequence[Element]], None]


class _WouldMoveBarsError(Exception):
    pass


def delete_idle_clips(edition: Edition, recording: Element, elements: Sequence[Element]) -> None:
    """Deletes those of a recording's clips that hold nothing and time no bar. Call it inside a step.

    Working out where the bars lie costs as much as the whole recording, so the clips are tried together.
    """
    anchoring = _anchoring_clips(edition, recording)
    loose_ends_s = edition.recording_cache.music_ends(recording).loose_s
    inner: list[Element] = []
    closing: list[Element] = []
    for element in elements:
        is_bare = not len(element) and "decls" not in element.attrib and not edition.pointers.to_id(id_of(element))
        if is_bare and element not in anchoring:
            clip = edition.reader.clip(element)
            ends_the_music = any((clip.begin or 0) <= seconds < _end_s(clip) for seconds in loose_ends_s)
            (closing if ends_the_music else inner).append(element)
    _try_deleting(edition, recording, inner, markup.delete)
    # These say when the music ends. `delete_clips` leaves points in their place.
    _try_deleting(edition, recording, closing, clips.delete_clips)


def _end_s(clip: Clip) -> float:
    return math.inf if clip.end is None else float(clip.end)


def _anchoring_clips(edition: Edition, recording: Element) -> set[Element]:
    """Returns the clips whose begin is all that times its place. Of clips that begin together, the shortest does."""
    anchors = edition.score_map(recording).anchors
    rows = edition.recording_cache.point_table(recording).rows
    points_s = set(rows[rows[:, BAR] >= 0, SECONDS].tolist())
    unclaimed = {(seconds, quarters) for seconds, quarters in anchors[:, [SECONDS, QUARTERS]].tolist()}
    found = set()
    for clip in sorted(edition.recording(recording).clips, key=_end_s):
        if clip.startid and clip.begin is not None and (target := edition.targets.of_ids((clip.startid,))):
            anchor = float(clip.begin), target.score_quarters
            if anchor in unclaimed and anchor[0] not in points_s:
                unclaimed.remove(anchor)
                found.add(clip.element)
    return found


def _bar_times(edition: Edition, recording: Element) -> list[tuple[int, float, float]]:
    """Returns the bar, begin and end of each pass, rounded for comparing."""
    return [(one.bar, round(one.begin_s, 2), round(one.end_s, 2)) for one in edition.score_map(recording).passes]


def _try_deleting(edition: Edition, recording: Element, elements: Sequence[Element], delete: _Delete) -> None:
    """Deletes all these clips if no bar moves as a result. Otherwise it tries each half in the same way."""
    if not elements:
        return
    before = _bar_times(edition, recording)
    with suppress(_WouldMoveBarsError), edition.history.step("Delete clips"):
        delete(edition, elements)
        if _bar_times(edition, recording) != before:
            raise _WouldMoveBarsError
        return
    if middle := len(elements) // 2:
        _try_deleting(edition, recording, elements[:middle], delete)
        _try_deleting(edition, recording, elements[middle:], delete)
