"""Adding, moving, linking and deleting `when` points."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import markup
from player.mei import xml
from player.mei.document import id_of
from player.mei.performance import ACCEPTED_TAG, ALIGNED_TAG, END_TAG, KEPT_TAG, Point
from player.mei.time_format import clock_value
from player.mei.timevalues import read_time
from player.mei.undo import StepKind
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
    """Returns the attribute that holds a point's tag: `@type`, or `@n` before MEI 4."""
    return "type" if edition.document.version >= 4 else "n"


def _name(verb: str, count: int) -> str:
    """Returns the label of an undo step, such as "Move 3 points"."""
    return f"{verb} point" if count == 1 else f"{verb} {count_with_noun(count, 'point')}"


def add_points(edition: Edition, recording: Element, wanted: Sequence[NewPoint]) -> list[Element]:
    """Adds points to a recording in time order, and returns their elements in the order asked for."""
    history = edition.history
    added = {}

    def time_of(when: Element) -> float:
        return edition.point(when).seconds or 0.0

    with history.step(_name("Add", len(wanted))):
        recording = edition.recording_element(recording)
        parent = _holder(edition, recording) if wanted else recording
        after: Element | None = None
        # The new points change the time of no other, so the caches need not hear of each.
        with history.batch():
            for number, (seconds, targets, label, tag) in sorted(enumerate(wanted), key=lambda pair: pair[1].seconds):
                attributes = markup.new_point_time(edition, markup.exact(seconds))
                attributes |= {
                    "data": markup.pointer_text(edition, "data", targets),
                    "label": xml.fold_white_space(label),
                }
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
        _repair_timelines(edition)
    return [added[number] for number in range(len(wanted))]


def _counts_from_previous(when: Element) -> bool:
    """Tells whether a point is an interval with no `@since`, which counts from the point before it."""
    return "interval" in when.attrib and "absolute" not in when.attrib and not xml.pointer(when, "since")


def _past_followers(after: Element | None, parent: Element) -> Element | None:
    """Returns the element after which to insert a point: `after`, or the last of the points that count on from it.

    A new point must not come between a point and those that count from the one before them.
    """
    following = parent.iterchildren("when") if after is None else after.itersiblings("when")
    for sibling in following:
        if not _counts_from_previous(sibling):
            break
        after = sibling
    return after


def _holder(edition: Edition, recording: Element) -> Element:
    """Returns the element that holds a recording's points: itself or, in MEI 2, its timeline, added if need be."""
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


def _repair_timelines(edition: Edition) -> None:
    """Keeps MEI 2 timelines valid: removes those that edits have emptied, and gives the others a point as origin."""
    for timeline in list(edition.document.in_music("timeline")):
        is_empty = timeline.find("when") is None
        if is_empty and timeline in edition.history.first_children:
            edition.history.remove(timeline)
        elif not is_empty and xml.pointer(timeline, "origin") not in edition.document.ids:
            whens = timeline.findall("when")
            markup.point_at(edition, timeline, "origin", [next((w for w in whens if "absolute" in w.attrib), whens[0])])


def move_points(edition: Edition, times_s: Mapping[Element, float], by_hand: Collection[Element] | None = None) -> None:
    """Moves points to new times, and those that count from them go along.

    The points in `by_hand` (by default all) count as placed by the user, so that the aligner leaves them alone.
    """
    history = edition.history
    moved_count = len(times_s if by_hand is None else by_hand)
    kind = StepKind.MOVE_POINT if moved_count == 1 else StepKind.OTHER
    with history.step(_name("Move", moved_count), kind):
        relative = {when for when in times_s if edition.reader.base_of(when) is not None}
        times = {when: markup.exact(seconds) for when, seconds in times_s.items() if when not in relative}
        values = {
            w: markup.format_time_like_attribute(edition, w, "absolute", t)
            for w, t in times.items()
            if "absolute" in w.attrib
        }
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
            _mark_as_placed_by_user(edition, when)


def _mark_as_placed_by_user(edition: Edition, when: Element) -> None:
    """Marks a point as placed by the user, by removing the tag that the aligner or an edit gave it."""
    kind, _, detail = when.get(tag_attribute(edition), "").partition("-")
    if kind in (ALIGNED_TAG, KEPT_TAG, ACCEPTED_TAG):
        edition.history.set(when, tag_attribute(edition), END_TAG if detail == END_TAG else None)


def accept_points(edition: Edition, timeline: Timeline, times_s: Collection[float]) -> int:
    """Accepts the aligner's points at these times, so that they stay. Returns at how many times there were any."""
    wanted = set(times_s)
    own = [point for point in timeline.points if point.seconds in wanted and point.is_provisional and not point.is_end]
    with edition.history.step("Accept"):
        for point in own:
            edition.history.set(point.element, tag_attribute(edition), ACCEPTED_TAG)
    return len({point.seconds for point in own})


def _set_interval(edition: Edition, when: Element, time: Fraction) -> None:
    """Moves a relative point by rewriting its interval, or makes it absolute if no valid interval fits."""
    element = edition.reader.base_of(when)
    base = None if element is None else edition.point(element)
    value = (
        markup.format_time_like_attribute(edition, when, "interval", time, base.time)
        if base and base.time is not None
        else None
    )
    if value and value.replace(".", "").isdigit() and float(value) < 1 and "." in value:
        value = clock_value(read_time(value).seconds)
        edition.history.set(when, "inttype", "time")
    # The schema wants a number of at least 1.
    if value is None or value == "0":
        make_absolute(edition, when, time)
    else:
        edition.history.set(when, "interval", value)


def make_absolute(edition: Edition, when: Element, time: Fraction) -> None:
    """Gives a point an absolute time in place of any interval."""
    with edition.history.step("Make point absolute"):
        attributes = markup.new_point_time(edition, time) | dict.fromkeys(("interval", "inttype", "since"))
        for name, value in attributes.items():
            edition.history.set(when, name, value)


def make_relative(edition: Edition, when: Element, base: Element) -> None:
    """Makes a point count from the point `base`, without changing its time."""
    time = edition.point(when).time
    base_time = edition.point(base).time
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
    """Links a point to these bars or notes instead of those that it had. It still fires the same annotations."""
    document = edition.document
    with edition.history.step("Link point" if targets else "Unlink point"):
        named = (document.ids.get(name) for name in xml.pointers(when, "data"))
        annotations = [element for element in named if element is not None and element.tag == "annot"]
        markup.point_at(edition, when, "data", [*targets, *annotations])
        if document.timed_music:
            for element in edition.pointers.to(when, "when"):
                if element.tag != "annot":
                    markup.drop_pointers(edition, element, "when", {id_of(when)})
        _mark_as_placed_by_user(edition, when)
        if targets and when.get(tag_attribute(edition)) == END_TAG:
            edition.history.set(when, tag_attribute(edition), None)


def dependants(edition: Edition, bases: Collection[Element]) -> list[Element]:
    """Returns the other points that count from these."""
    named = (one for base in bases for one in edition.pointers.to(base, "since"))
    unnamed = filter(edition.document.contains, edition.document.unnamed_intervals)
    return [
        one for one in dict.fromkeys([*named, *unnamed]) if one not in bases and edition.reader.base_of(one) in bases
    ]


def release_dependants(edition: Edition, leaving: Collection[Element]) -> None:
    """Makes absolute the points that count from these, so that they keep their time when these are deleted."""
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
    """Deletes points, and returns how many annotations lost their last one.

    Those annotations stay, and fire at their place in the score.
    """
    leaving = dict.fromkeys(whens)
    with edition.history.step(_name("Delete", len(leaving))):
        fired = {annotation for when in leaving for annotation in annotations_fired_by(edition, when)}
        if fired:
            edition.settle()
        release_dependants(edition, leaving)
        markup.delete(edition, leaving)
        _repair_timelines(edition)
        left_without_points = [
            one for one in fired if "when" not in one.attrib and not edition.pointers.to(one, "data")
        ]
        return len(left_without_points)


def is_barline(edition: Edition, point: Point) -> bool:
    """Tells whether a point is linked to the start of a bar."""
    target = edition.targets.of_point(point)
    return bool(target and target.written_s == 0)


def carried_times(timeline: Timeline, old_s: float, new_s: float) -> tuple[float, dict[Element, float]]:
    """Works out the move of a barline from `old_s` towards `new_s`, without making it.

    Returns the time that it may go to, and the new times of its own points and of those in its way. The other points
    stay where they are, since they may well be on their onsets.
    """
    assert timeline.table
    side = 1 if new_s >= old_s else -1
    placed = [(p, t) for p, t in zip(timeline.points, timeline.table.targets, strict=True) if t or p.is_end][::side]
    own: list[Point] = []
    passed: list[Point] = []
    limit_s = timeline.begin_s - _LEAST_GAP_S if side < 0 else max(timeline.end_s, new_s) + _LEAST_GAP_S
    for point, target in placed:
        seconds = point.seconds or 0.0
        ahead_s = side * (seconds - old_s)
        is_barline = bool(target and target.written_s == 0)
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
    """Moves the opening barline of a bar in time, and returns its point, which is added if it was only estimated."""
    assert timeline.recording
    with edition.history.step("Move barline", StepKind.MOVE_POINT):
        new_s, times_s = carried_times(timeline, old_s, new_s)
        own = [when for when, seconds in times_s.items() if abs(seconds - new_s) < 1e-6]
        move_points(edition, times_s, by_hand=own)
        wanted = NewPoint(new_s, [edition.score.bars[bar].anchor])
        return own[0] if own else add_points(edition, timeline.recording.element, [wanted])[0]


def unanchor(edition: Edition, whens: Collection[Element]) -> None:
    """Makes way for new anchors by deleting points. Those with a label, content or annotation are only unlinked."""
    kept = {when for when in whens if when.get("label") or len(when) or annotations_fired_by(edition, when)}
    for when in kept:
        link_point(edition, when, [])
    delete_points(edition, [when for when in whens if when not in kept])
