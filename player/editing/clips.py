"""Adding, moving, splitting, merging and deleting clips."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from player.editing import markup, points
from player.edition import Edition
from player.mei import xml
from player.mei.performance import Clip
from player.mei.spelling import clock_value
from player.mei.xml import Element
from player.problems import PlayerError

SHORTEST_CLIP_S = 0.001


def clip_of(edition: Edition, element: Element) -> Clip:
    return next(clip for clip in edition.recording(element).clips if clip.element is element)


def _span(edition: Edition, element: Element) -> tuple[Fraction, Fraction]:
    clip = clip_of(edition, element)
    if clip.begin is None or not clip.is_sound:
        raise PlayerError("this clip's times cannot be read; give it a begin and an end first")
    return clip.begin, markup.exact(edition.timeline(element).end_s) if clip.end is None else clip.end


def _check_span(begin_s: float | Fraction, end_s: float | Fraction) -> None:
    if markup.exact(end_s) - markup.exact(begin_s) < SHORTEST_CLIP_S * 0.999:
        raise PlayerError("a clip must end after it begins")


def new_clip(
    edition: Edition, parent: Element, begin_s: float | Fraction, end_s: float | Fraction | None, label: str
) -> Element:
    if end_s is not None:
        _check_span(begin_s, end_s)
    inherited = next(filter(None, (outer.get("betype") for outer in (parent, *parent.iterancestors()))), None)
    span = {"begin": clock_value(markup.exact(begin_s)), "end": None if end_s is None else clock_value(end_s)}
    return markup.new("clip", {"label": xml.folded(label), **span, "betype": None if inherited == "time" else "time"})


def add_clip(edition: Edition, recording: Element, begin_s: float, end_s: float | None, label: str = "") -> Element:
    return add_clips(edition, recording, [(begin_s, end_s, label)])[0]


def add_clips(edition: Edition, recording: Element, spans: Sequence[tuple[float, float | None, str]]) -> list[Element]:
    """From begin, end and label. They go in time order among those already there."""
    if recording.tag != "recording":
        raise PlayerError("this file has only a timeline; add a recording to hold clips")
    added = []
    with edition.history.step("Add clip"):
        present = [(float(c.begin or 0), c.element) for c in edition.recording(recording).clips]
        siblings = [pair for pair in present if pair[1].getparent() is recording]
        for begin_s, end_s, label in spans:
            slot = next((n for n in range(len(siblings), 0, -1) if siblings[n - 1][0] <= begin_s), 0)
            after = siblings[slot - 1][1] if slot else markup.last_child(recording, "avFile", "when")
            added.append(edition.history.insert(recording, after, new_clip(edition, recording, begin_s, end_s, label)))
            siblings.insert(slot, (begin_s, added[-1]))
    return added


def move_clips(
    edition: Edition, spans_s: Mapping[Element, tuple[float | Fraction | None, float | Fraction | None]]
) -> None:
    """Each clip's new begin and end; None leaves that one as it is."""
    values: list[tuple[Element, str, str]] = []
    for element, (begin_s, end_s) in spans_s.items():
        clip = clip_of(edition, element)
        low, high = clip.begin if begin_s is None else begin_s, clip.end if end_s is None else end_s
        if low is not None and high is not None:
            _check_span(low, high)
        for attribute, seconds, old in (("begin", begin_s, clip.begin), ("end", end_s, clip.end)):
            if seconds is not None and (old is None or abs(old - markup.exact(seconds)) > 1e-6):
                if (value := markup.respelled(edition, element, attribute, markup.exact(seconds))) is None:
                    raise PlayerError(f"this clip's time type cannot express {clock_value(seconds)}")
                values.append((element, attribute, value))
    with edition.history.step("Move clip"):
        for element, attribute, value in values:
            edition.history.set(element, attribute, value)


def split_clip(edition: Edition, element: Element, seconds: float) -> Element:
    """Returns the second part."""
    begin, end = _span(edition, element)
    if not begin + SHORTEST_CLIP_S <= seconds <= end - SHORTEST_CLIP_S:
        raise PlayerError("a clip can only be split at a moment inside it")
    _refuse_takes([element], "split")
    parent = element.getparent()
    assert parent is not None
    with edition.history.step("Split clip"):
        move_clips(edition, {element: (None, seconds)})
        second = new_clip(edition, parent, clip_of(edition, element).end or seconds, end, element.get("label", ""))
        if kind := element.get("type"):
            second.set("type", kind)
        return edition.history.insert(parent, element, second)


def merge_clips(edition: Edition, elements: Sequence[Element]) -> Element:
    """Into the earliest, which takes over the others' labels."""
    spans = {element: _span(edition, element) for element in elements}
    if len(spans) < 2 or len({edition.recording(element).element for element in spans}) > 1:
        raise PlayerError("merging needs two or more clips of one recording")
    _refuse_takes(elements, "merged")
    first, *others = ordered = sorted(spans, key=spans.__getitem__)
    with edition.history.step("Merge clips"):
        move_clips(edition, {first: (None, max(end for _, end in spans.values()))})
        markup.set_label(edition, first, " + ".join(dict.fromkeys(filter(None, (e.get("label") for e in ordered)))))
        delete_clips(edition, others)
    return first


def _refuse_takes(elements: Sequence[Element], verb: str) -> None:
    if any(element.find("avFile") is not None for element in elements):
        raise PlayerError(f"a clip with an audio file of its own cannot be {verb}")


def delete_clips(edition: Edition, elements: Sequence[Element]) -> None:
    """Points inside them move to the recording."""
    history = edition.history
    with history.step("Delete clip" if len(elements) == 1 else "Delete clips"):
        for element in elements:
            recording = edition.recording(element)
            inside = {point.element: point.time for point in recording.points if point.element.getparent() is element}
            before = {point.element: point.time for point in recording.points}
            for when in inside:
                history.remove(when)
                history.insert(recording.element, markup.last_child(recording.element, "avFile", "when"), when)
            markup.delete(edition, [element])
            # A point's type, or what it counts from, may have come from where it stood.
            for point in edition.recording(recording.element).points if inside else ():
                if (time := before[point.element]) is not None and point.time != time:
                    points.make_absolute(edition, point.element, time)


def set_clip_type(edition: Edition, element: Element, text: str) -> None:
    if text.strip() and edition.document.version < 4:
        raise PlayerError(f"clips have no type in MEI {edition.document.version}, which this file uses")
    with edition.history.step("Edit type"):
        edition.history.set(element, "type", markup.type_words(edition, text))


def set_clip_start(edition: Edition, element: Element, target: Element | None) -> None:
    with edition.history.step("Link clip" if target is not None else "Unlink clip"):
        markup.point_at(edition, element, "startid", [] if target is None else [target])
