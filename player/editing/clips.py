"""Adding, moving, splitting, merging and deleting clips."""

import math
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction

from player.base.problems import PlayerError
from player.editing import markup, points
from player.editing.preserve_timing import is_in_mid_movement, keeping_bar_times
from player.mei import xml
from player.mei.performance import Clip
from player.mei.time_format import clock_value
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.sync.clip_links import LinkedClip
from player.sync.point_table import BAR, SECONDS
from player.sync.timeline import Timeline

SHORTEST_CLIP_S = 0.001
_SHARED_S = 0.002
_Extent = tuple[float | Fraction | None, float | Fraction | None]


def clip_of(edition: Edition, element: Element) -> Clip:
    """Returns the clip of a `clip` element, or raises `PlayerError` if it has been deleted."""
    edition.recording_element(element)
    return edition.reader.clip(element)


def _keeping_timing(
    edition: Edition,
    element: Element,
    *times_s: float | Fraction | None,
    ends_too: bool = True,
    keeps_anchors: bool = False,
    is_alone: bool = True,
) -> AbstractContextManager[None]:
    """Returns a context for an edit of a clip, in which the bars keep their times.

    The edit may take the clip out to `times_s`. With `ends_too`, the time at which the music ends is kept as well.
    `keeps_anchors` promises that the edit changes no link and no linked begin, and `is_alone` that it changes no other
    clip; both save work.
    """
    clip = clip_of(edition, element)
    recording = edition.recording_element(element)
    known_s = [float(seconds) for seconds in (clip.begin, clip.end, *times_s) if seconds is not None]
    low_s = min(known_s, default=0.0)
    high_s = math.inf if clip.end is None else max(known_s)
    if is_alone and is_in_mid_movement(edition, clip, low_s, high_s):
        return edition.recording_cache.leaving_music_ends(and_bars=keeps_anchors)
    may_lose_its_anchor = bool(clip.startid) and clip.end is not None and high_s > clip.end
    matters = may_lose_its_anchor or any(
        low_s <= anchor_s < high_s for anchor_s in edition.recording_cache.music_ends(recording).loose_s
    )
    return keeping_bar_times(edition, recording, matters, ends_too)


def _begin_and_end(edition: Edition, element: Element) -> tuple[Fraction, Fraction]:
    """Returns a clip's begin and end in seconds. An open clip ends with its recording."""
    clip = clip_of(edition, element)
    if clip.begin is None or not clip.is_sound:
        raise PlayerError("this clip's times cannot be read; give it a begin and an end first")
    return clip.begin, markup.exact(edition.timeline(element).end_s) if clip.end is None else clip.end


def _check_extent(begin_s: float | Fraction, end_s: float | Fraction) -> None:
    """Raises `PlayerError` unless the end lies after the begin."""
    if markup.exact(end_s) - markup.exact(begin_s) < SHORTEST_CLIP_S * 0.999:
        raise PlayerError("a clip must end after it begins")


def new_clip(
    edition: Edition, parent: Element, begin_s: float | Fraction, end_s: float | Fraction | None, label: str
) -> Element:
    """Returns a new `clip` element that suits `parent`, without inserting it."""
    if end_s is not None:
        _check_extent(begin_s, end_s)
    inherited = next(filter(None, (outer.get("betype") for outer in (parent, *parent.iterancestors()))), None)
    times = {"begin": clock_value(markup.exact(begin_s)), "end": None if end_s is None else clock_value(end_s)}
    return markup.new(
        "clip", {"label": xml.fold_white_space(label), **times, "betype": None if inherited == "time" else "time"}
    )


def add_clip(edition: Edition, recording: Element, begin_s: float, end_s: float | None, label: str = "") -> Element:
    """Adds a clip to a recording, and returns it. With no `end_s`, it lasts to the recording's end."""
    return add_clips(edition, recording, [(begin_s, end_s, label)])[0]


def add_clips(
    edition: Edition, recording: Element, extents: Sequence[tuple[float, float | None, str]]
) -> list[Element]:
    """Adds a clip for each (begin, end, label), in time order among those already there, and returns them."""
    if recording.tag != "recording":
        raise PlayerError("this file has only a timeline; add a recording to hold clips")
    added = []
    anchors_s = edition.recording_cache.music_ends(edition.recording_element(recording)).loose_s
    matters = any(begin_s <= at_s < (end_s or math.inf) for begin_s, end_s, _ in extents for at_s in anchors_s)

    def begin_of(clip: Element) -> float:
        return float(edition.reader.clip(clip).begin or 0)

    with edition.history.step("Add clip"), keeping_bar_times(edition, recording, matters):
        for begin_s, end_s, label in extents:
            clip = new_clip(edition, recording, begin_s, end_s, label)
            after = markup.last_by(edition, recording, "clip", begin_of, begin_s)
            after = markup.last_child(recording, "avFile", "when") if after is None else after
            added.append(edition.history.insert(recording, after, clip))
    return added


def move_clips(edition: Edition, extents_s: Mapping[Element, _Extent]) -> None:
    """Gives clips of one recording a new begin and end in seconds. None leaves that edge as it is."""
    extents = {element: (clip_of(edition, element), extent_s) for element, extent_s in extents_s.items()}
    times_s = [s for clip, extent_s in extents.values() for s in (clip.begin, clip.end, *extent_s)]
    if extents_s:
        keeping = _keeping_timing(
            edition, next(iter(extents_s)), *times_s, ends_too=False, is_alone=len(extents_s) == 1
        )
        with edition.history.step("Move clip"), keeping:
            _set_extents(edition, extents_s)


def _set_extents(edition: Edition, extents_s: Mapping[Element, _Extent]) -> None:
    """Writes each clip's new begin and end in its own time type. Nothing is written unless all of them can be."""
    values: list[tuple[Element, str, str]] = []
    for element, (begin_s, end_s) in extents_s.items():
        clip = clip_of(edition, element)
        low = clip.begin if begin_s is None else begin_s
        high = clip.end if end_s is None else end_s
        if low is not None and high is not None:
            _check_extent(low, high)
        for attribute, seconds, old in (("begin", begin_s, clip.begin), ("end", end_s, clip.end)):
            if seconds is not None and (old is None or abs(old - markup.exact(seconds)) > 1e-6):
                if (
                    value := markup.format_time_like_attribute(edition, element, attribute, markup.exact(seconds))
                ) is None:
                    raise PlayerError(f"this clip's time type cannot express {clock_value(seconds)}")
                values.append((element, attribute, value))
    for element, attribute, value in values:
        edition.history.set(element, attribute, value)


def split_clip(edition: Edition, element: Element, seconds: float) -> Element:
    """Splits a clip in two at a time, and returns the second part."""
    begin, end = _begin_and_end(edition, element)
    if not begin + SHORTEST_CLIP_S <= seconds <= end - SHORTEST_CLIP_S:
        raise PlayerError("a clip can only be split at a moment inside it")
    _refuse_takes([element], "split")
    parent = element.getparent()
    assert parent is not None
    linked = _linked_clip(edition, element)
    is_all_lead_in = bool(linked and seconds <= linked.place_s)
    with edition.history.step("Split clip"), _keeping_timing(edition, element, keeps_anchors=not is_all_lead_in):
        _set_extents(edition, {element: (None, seconds)})
        second = new_clip(edition, parent, clip_of(edition, element).end or seconds, end, element.get("label", ""))
        if kind := element.get("type"):
            second.set("type", kind)
        if is_all_lead_in:
            second.set("startid", element.get("startid", ""))
            edition.history.set(element, "startid", None)
        return edition.history.insert(parent, element, second)


def _linked_clip(edition: Edition, element: Element) -> LinkedClip | None:
    """Returns a clip with the place that its `@startid` names, or None if the recording plays no such place."""
    clip = clip_of(edition, element)
    if not clip.startid or clip.begin is None or not (target := edition.targets.of_ids((clip.startid,))):
        return None
    place = Place(target.bar, edition.score.bars[target.bar].quarters_at(target.written_s))
    begin_s = float(clip.begin)
    times_s = edition.score_map(edition.recording_element(element)).times_of(place)
    return LinkedClip(clip, begin_s, place, min(times_s, key=lambda s: abs(s - begin_s))) if times_s else None


def merge_clips(edition: Edition, elements: Sequence[Element]) -> Element:
    """Merges clips into the earliest, which takes over the others' labels, and returns it."""
    extents = {element: _begin_and_end(edition, element) for element in elements}
    if len(extents) < 2 or len(set(map(edition.recording_element, extents))) > 1:
        raise PlayerError("merging needs two or more clips of one recording")
    _refuse_takes(elements, "merged")
    first, *others = ordered = sorted(extents, key=extents.__getitem__)
    last_end = max(end for _, end in extents.values())
    anchors = [
        linked for other in others if (linked := _linked_clip(edition, other)) and abs(linked.lead_s) < SHORTEST_CLIP_S
    ]
    with edition.history.step("Merge clips"):
        # What the others said about the score is kept as points.
        for linked in anchors:
            rows = edition.recording_cache.point_table(edition.recording_element(first)).rows
            is_near = abs(rows[:, SECONDS] - linked.begin_s) < SHORTEST_CLIP_S
            if not (rows[is_near, BAR] >= 0).any():
                target = edition.document.ids[linked.clip.startid or ""]
                points.add_points(edition, first, [points.NewPoint(linked.begin_s, [target])])
        are_plain = not any("startid" in other.attrib or len(other) for other in others)
        with _keeping_timing(edition, first, last_end, keeps_anchors=are_plain, is_alone=are_plain):
            _set_extents(edition, {first: (None, last_end)})
            for other in others:
                _remove(edition, other)
        markup.set_label(edition, first, " + ".join(dict.fromkeys(filter(None, (e.get("label") for e in ordered)))))
    return first


def _refuse_takes(elements: Sequence[Element], verb: str) -> None:
    """Raises `PlayerError` if any of these clips has an audio file of its own. `verb` ends the message."""
    if any(element.find("avFile") is not None for element in elements):
        raise PlayerError(f"a clip with an audio file of its own cannot be {verb}")


def delete_clips(edition: Edition, elements: Sequence[Element]) -> None:
    """Deletes clips. The points inside them move to the recording."""
    with edition.history.step("Delete clip" if len(elements) == 1 else "Delete clips"):
        for element in filter(edition.document.contains, elements):
            with _keeping_timing(edition, element, ends_too=False, is_alone=not len(element)):
                _remove(edition, element)


def _remove(edition: Edition, element: Element) -> None:
    """Removes one clip, and moves its points to the recording with their times unchanged."""
    history = edition.history
    recording = edition.recording_element(element)
    inside = element.findall("when")
    before = {point.element: point.time for point in edition.recording(recording).points} if inside else {}
    for when in inside:
        history.remove(when)
        history.insert(recording, markup.last_child(recording, "avFile", "when"), when)
    markup.delete(edition, [element])
    if not inside:
        return
    # A point's type, or what it counts from, may have come from where it stood.
    for point in edition.recording(recording).points:
        if (time := before[point.element]) is not None and point.time != time:
            points.make_absolute(edition, point.element, time)


def move_to_their_bars(edition: Edition, timeline: Timeline) -> None:
    """Moves the clips that have strayed, so that they begin with their bars again. Edges that they share go along."""
    moves_s = {one.begin_s: one.place_s for one in edition.strayed_clips(timeline)}

    def time_after_move(seconds: float) -> float:
        return next((new_s for old_s, new_s in moves_s.items() if abs(old_s - seconds) < _SHARED_S), seconds)

    extents_s: dict[Element, _Extent] = {}
    for band in timeline.bands:
        begin_s, end_s = time_after_move(band.begin_s), time_after_move(band.end_s)
        if end_s < begin_s + SHORTEST_CLIP_S:
            end_s = begin_s + band.end_s - band.begin_s
        if (begin_s, end_s) != (band.begin_s, band.end_s) and band.clip.element.find("avFile") is None:
            extents_s[band.clip.element] = begin_s, None if end_s == band.end_s else end_s
    with edition.history.step("Move clips to their bars"):
        move_clips(edition, extents_s)


def set_clip_type(edition: Edition, element: Element, text: str) -> None:
    if text.strip() and edition.document.version < 4:
        raise PlayerError(f"clips have no topic in MEI {edition.document.version}, which this file uses")
    with edition.history.step("Edit topic"):
        edition.history.set(element, "type", markup.type_words(edition, text))


def set_clip_start(edition: Edition, element: Element, target: Element | None) -> None:
    """Links a clip's begin to a bar or note by `@startid`, or unlinks it if `target` is None."""
    with edition.history.step("Link clip" if target is not None else "Unlink clip"):
        markup.point_at(edition, element, "startid", [] if target is None else [target])
