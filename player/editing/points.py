"""Adding, moving, linking and deleting `when` points."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import counted
from player.editing import markup
from player.mei import xml
from player.mei.document import id_of
from player.mei.performance import ACCEPTED_TAG, ALIGNED_TAG, END_TAG, KEPT_TAG, Point
from player.mei.time_format import clock_value
from player.mei.timevalues import read_time
from player.mei.xml import Element
from player.project.edition import Edition
from player.sync.timeline import Timeline

_LEAST_GAP_S = 0.01
_SPREAD_CHORD_S = 0.1


class NewPoint(NamedTuple):
    seconds: float
    targets: Sequence[Element] = ()
    label: str = ""
    tag: str = ""


def tag_attribute(edition: Edition) -> str:
    return "type" if edition.document.version >= 4 else "n"


def _name(verb: str, count: int) -> str:
    return f"{verb} point" if count == 1 else f"{verb} {counted(count, 'point')}"


def add_points(edition: Edition, recording: Element, wanted: Sequence[NewPoint]) -> list[Element]:
    """In time order among those already there. The result is in the order asked for."""
    history, added = edition.history, {}

    def time_of(when: Element) -> float:
        return edition.point(when).seconds or 0.0

    with history.step(_name("Add", len(wanted))):
        recording = edition.recording_element(recording)
        parent = _holder(edition, recording) if wanted else recording
        after: Element | None = None
        for number, (seconds, targets, label, tag) in sorted(enumerate(wanted), key=lambda pair: pair[1].seconds):
            attributes = markup.new_point_time(edition, markup.exact(seconds))
            attributes |= {"data": markup.pointer_text(edition, "data", targets), "label": xml.folded(label)}
            if after is None:
                after = markup.last_by(edition, parent, "when", time_of, seconds)
                after = _past_followers(markup.last_child(parent, "avFile") if after is None else after, parent)
            else:
                for later in after.itersiblings("when"):
                    if time_of(later) > seconds:
                        break
                    after = later
                after = _past_followers(after, parent)
            when = markup.new("when", attributes | {tag_attribute(edition): tag})
            added[number] = after = history.insert(parent, after, when)
        _mend_timelines(edition)
    return [added[number] for number in range(len(wanted))]


def _counts_from_previous(when: Element) -> bool:
    return "interval" in when.attrib and "absolute" not in when.attrib and not xml.pointer(when, "since")


def _past_followers(after: Element | None, parent: Element) -> Element | None:
    """A new point must not come between a point and those that count from the one before them."""
    following = parent.iterchildren("when") if after is None else after.itersiblings("when")
    for sibling in following:
        if not _counts_from_previous(sibling):
            break
        after = sibling
    return after


def _holder(edition: Edition, recording: Element) -> Element:
    """The recording itself or, in MEI 2, its timeline."""
    document = edition.document
    if document.version >= 3 or recording.tag == "timeline":
        return recording
    for timeline in document.in_music("timeline"):
        if edition.reader.owner(timeline) is recording and timeline.find("when") is not None:
            return timeline
    files = list(recording.iter("avFile"))[:1]
    if not files and edition.recordings[0].element is not recording:
        raise PlayerError("in MEI 2, a recording needs an audio file before it can have points")
    music = xml.ancestor(recording, "music")
    assert music is not None
    timeline = markup.new("timeline", {"avref": markup.pointer_text(edition, "avref", files)})
    return edition.history.insert(music, markup.last_child(music, "timeline"), timeline)


def _mend_timelines(edition: Edition) -> None:
    """An MEI 2 timeline must name one of its points as its origin."""
    for timeline in list(edition.document.in_music("timeline")):
        is_empty = timeline.find("when") is None
        if is_empty and timeline in edition.history.first_children:
            edition.history.remove(timeline)
        elif not is_empty and xml.pointer(timeline, "origin") not in edition.document.ids:
            whens = timeline.findall("when")
            markup.point_at(edition, timeline, "origin", [next((w for w in whens if "absolute" in w.attrib), whens[0])])


def move_points(edition: Edition, times_s: Mapping[Element, float], by_hand: Collection[Element] | None = None) -> None:
    """Points that count from these go with them. Those in `by_hand` (default: all) become fixed for the aligner."""
    history = edition.history
    with history.step(_name("Move", len(times_s if by_hand is None else by_hand))):
        relative = {when for when in times_s if edition.reader.base_of(when) is not None}
        times = {when: markup.exact(seconds) for when, seconds in times_s.items() if when not in relative}
        values = {w: markup.respelled(edition, w, "absolute", t) for w, t in times.items() if "absolute" in w.attrib}
        for when, time in times.items():
            if (value := values.get(when)) and edition.document.version >= 3:
                history.set(when, "absolute", value)
            else:
                make_absolute(edition, when, time)
        # Earlier ones first, since the later may count from them.
        for when in sorted(relative, key=lambda when: times_s[when]):
            _set_interval(edition, when, markup.exact(times_s[when]))
        placed_by_the_user = times_s if by_hand is None else by_hand
        for when in placed_by_the_user:
            _fix(edition, when)


def _fix(edition: Edition, when: Element) -> None:
    kind, _, detail = when.get(tag_attribute(edition), "").partition("-")
    if kind in (ALIGNED_TAG, KEPT_TAG, ACCEPTED_TAG):
        edition.history.set(when, tag_attribute(edition), END_TAG if detail == END_TAG else None)


def accept_points(edition: Edition, timeline: Timeline, times_s: Collection[float]) -> int:
    """The aligner's points at these times stay as they are from now on. Returns at how many times there were any."""
    wanted = set(times_s)
    own = [point for point in timeline.points if point.seconds in wanted and point.is_provisional and not point.is_end]
    with edition.history.step("Accept"):
        for point in own:
            edition.history.set(point.element, tag_attribute(edition), ACCEPTED_TAG)
    return len({point.seconds for point in own})


def _set_interval(edition: Edition, when: Element, time: Fraction) -> None:
    element = edition.reader.base_of(when)
    base = None if element is None else edition.point(element)
    value = markup.respelled(edition, when, "interval", time, base.time) if base and base.time is not None else None
    if value and value.replace(".", "").isdigit() and float(value) < 1 and "." in value:
        value = clock_value(read_time(value).seconds)
        edition.history.set(when, "inttype", "time")
    # The schema wants a number of at least 1.
    if value is None or value == "0":
        make_absolute(edition, when, time)
    else:
        edition.history.set(when, "interval", value)


def make_absolute(edition: Edition, when: Element, time: Fraction) -> None:
    with edition.history.step("Make point absolute"):
        for name, value in (
            markup.new_point_time(edition, time) | dict.fromkeys(("interval", "inttype", "since"))
        ).items():
            edition.history.set(when, name, value)


def make_relative(edition: Edition, when: Element, base: Element) -> None:
    time, base_time = edition.point(when).time, edition.point(base).time
    if time is None or base_time is None or not 0 <= time - base_time < 86_400:
        raise PlayerError("a point can only count from one that has a time and is not later")
    link: Element | None = base
    while link is not None:
        if link is when:
            raise PlayerError("that point already counts from this one")
        link = edition.reader.base_of(link)
    with edition.history.step("Make point relative"):
        values = {"interval": clock_value(time - base_time), "inttype": "time", "absolute": None, "abstype": None}
        for name, value in values.items():
            edition.history.set(when, name, value)
        markup.point_at(edition, when, "since", [base])


def link_point(edition: Edition, when: Element, targets: Sequence[Element]) -> None:
    """To these bars or notes instead of those it had. Annotations that it fires stay."""
    document = edition.document
    with edition.history.step("Link point" if targets else "Unlink point"):
        named = (document.ids.get(name) for name in xml.pointers(when, "data"))
        annotations = [element for element in named if element is not None and element.tag == "annot"]
        markup.point_at(edition, when, "data", [*targets, *annotations])
        if document.timed_music:
            for element in edition.pointers.to(when, "when"):
                if element.tag != "annot":
                    markup.drop_pointers(edition, element, "when", {id_of(when)})
        _fix(edition, when)
        if targets and when.get(tag_attribute(edition)) == END_TAG:
            edition.history.set(when, tag_attribute(edition), None)


def dependants(edition: Edition, bases: Collection[Element]) -> list[Element]:
    """The other points that count from these."""
    named = (one for base in bases for one in edition.pointers.to(base, "since"))
    unnamed = filter(edition.document.contains, edition.document.unnamed_intervals)
    return [
        one for one in dict.fromkeys([*named, *unnamed]) if one not in bases and edition.reader.base_of(one) in bases
    ]


def release_dependants(edition: Edition, leaving: Collection[Element]) -> None:
    """Points that count from these keep their time, as absolute points."""
    for point in list(map(edition.point, dependants(edition, leaving))):
        if point.time is not None:
            make_absolute(edition, point.element, point.time)
        else:
            for name in ("since", "interval", "inttype"):
                edition.history.set(point.element, name, None)


def annotations_fired_by(edition: Edition, when: Element) -> list[Element]:
    named = (edition.document.ids.get(name) for name in xml.pointers(when, "data"))
    return [one for one in (*edition.pointers.to(when, "when"), *named) if one is not None and one.tag == "annot"]


def delete_points(edition: Edition, whens: Iterable[Element]) -> int:
    """Returns how many annotations lost their last point. They stay, and fire at their place in the score."""
    leaving = dict.fromkeys(whens)
    with edition.history.step(_name("Delete", len(leaving))):
        fired = {annotation for when in leaving for annotation in annotations_fired_by(edition, when)}
        if fired:
            edition.settle()
        release_dependants(edition, leaving)
        markup.delete(edition, leaving)
        _mend_timelines(edition)
        return sum("when" not in one.attrib and not edition.pointers.to(one, "data") for one in fired)


def is_barline(edition: Edition, point: Point) -> bool:
    target = edition.targets.of_point(point)
    return bool(target and target.written_s == 0)


def carried_times(timeline: Timeline, old_s: float, new_s: float) -> tuple[float, dict[Element, float]]:
    """For a barline moved from `old_s`: how far it may go, and the new times of its own points and those in its way.

    The others stay where they are: they may well be on their onsets.
    """
    assert timeline.table
    side = 1 if new_s >= old_s else -1
    placed = [(p, t) for p, t in zip(timeline.points, timeline.table.targets, strict=True) if t or p.is_end][::side]
    own: list[Point] = []
    passed: list[Point] = []
    limit_s = timeline.begin_s - _LEAST_GAP_S if side < 0 else max(timeline.end_s, new_s) + _LEAST_GAP_S
    for point, target in placed:
        seconds = point.seconds or 0.0
        ahead_s, is_barline = side * (seconds - old_s), bool(target and target.written_s == 0)
        if target and abs(ahead_s) <= (_SPREAD_CHORD_S if is_barline else 1e-6):
            own.append(point)
        elif ahead_s > 1e-6:
            # The aligner's own barlines are pushed along, since it may have been several bars out.
            is_fixed = point.is_end or (is_barline and not point.is_provisional)
            if is_fixed or side * (seconds - new_s) > _LEAST_GAP_S * (len(passed) + 1):
                limit_s = seconds
                break
            passed.append(point)
    new_s = side * min(side * new_s, side * limit_s - _LEAST_GAP_S)
    times_s = {point.element: max(0.0, (point.seconds or 0.0) + new_s - old_s) for point in own}
    squeeze = (limit_s - new_s) / (limit_s - old_s)
    return new_s, times_s | {p.element: max(0.0, new_s + ((p.seconds or 0.0) - old_s) * squeeze) for p in passed}


def move_barline(edition: Edition, timeline: Timeline, bar: int, old_s: float, new_s: float) -> Element:
    """Returns the barline's point, which is added if the barline was only estimated."""
    assert timeline.recording
    with edition.history.step("Move barline"):
        new_s, times_s = carried_times(timeline, old_s, new_s)
        own = [when for when, seconds in times_s.items() if abs(seconds - new_s) < 1e-6]
        move_points(edition, times_s, by_hand=own)
        wanted = NewPoint(new_s, [edition.score.bars[bar].anchor])
        return own[0] if own else add_points(edition, timeline.recording.element, [wanted])[0]


def unanchor(edition: Edition, whens: Collection[Element]) -> None:
    """Make way for new anchors: points are deleted, or only unlinked if they have a label or fire an annotation."""
    kept = {when for when in whens if when.get("label") or len(when) or annotations_fired_by(edition, when)}
    for when in kept:
        link_point(edition, when, [])
    delete_points(edition, [when for when in whens if when not in kept])
