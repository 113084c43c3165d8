"""Tuplets that are not written as a `tuplet` around their notes: `tupletSpan`s, and notes with `@tuplet`."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from player.base.problems import Problem
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Meter
from player.score.readings import all_shown, is_shown

TIMED_TAGS = ("note", "chord", "tabGrp", "rest", "space", "nc")
# A beat such as 2.33 is rounded.
_CLOSE_QUARTERS = 0.04


class Step(NamedTuple):
    """A note, chord, rest or space of a layer, with its place in the bar."""

    element: Element
    onset: float
    quarters: float


class _BeatSpan(NamedTuple):
    """A `tupletSpan` that has a beat for its start or its end."""

    element: Element
    staff: str
    layer: str | None
    bars_done: int = 0


def tuplet_ratio(element: Element) -> float:
    """Returns the factor that a `tuplet` or `tupletSpan` puts on the lengths of its notes."""
    count = xml.positive(element, "num") or 3
    return (xml.positive(element, "numbase") or _usual_base(count)) / count


def _usual_base(count: float) -> int:
    """Returns in the time of how many notes a tuplet of `count` is usually played.

    That is three in the time of two, five to seven in the time of four, and two or four in the time of three.
    """
    return 3 if count in (2, 4) else 1 << max(0, int(count).bit_length() - 1)


class Tuplets:
    """Finds the factor on each note, chord or rest of one movement."""

    def __init__(self, document: Document, score: Element) -> None:
        self._document = document
        self._score = score
        self.ratios: dict[Element, float] = {}
        self._applied: set[tuple[Element, ...]] = set()
        self._by_beats: dict[Element | None, list[_BeatSpan]] = {}
        """The spans that are given by beats, by the measure in which each starts."""
        self._nested: dict[Element, list[tuple[list[Element], float]]] = {}
        """The notes and ratio of each span that starts inside a `tuplet`, by its first note."""
        self._waiting: list[_BeatSpan] = []
        self._unplaced: dict[Element, None] = {}
        self._marked_measures: set[Element] = set(score.xpath(".//@tuplet/ancestor::measure"))
        self._has_marked_notes = False
        for span in all_shown(score, "tupletSpan"):
            members = self._members_by_id(span)
            if members and xml.ancestor(members[0], "tuplet") is not None:
                self._nested.setdefault(members[0], []).append((members, tuplet_ratio(span)))
            elif members:
                self._apply(members, tuplet_ratio(span))
            else:
                self._unplaced[span] = None
                self._by_beats.setdefault(xml.ancestor(span, "measure"), []).append(self._beat_span(span))

    @property
    def problems(self) -> list[Problem]:
        message = "the notes of this tuplet cannot be found, so they keep their full lengths"
        return [self._document.problem("warning", span, message) for span in self._unplaced]

    def _notes_pointed_at(self, span: Element, attribute: str) -> list[Element]:
        """Returns the notes that an attribute points at. A note of a chord stands for the chord."""
        elements = (self._document.ids.get(name) for name in xml.pointers(span, attribute))
        return list(dict.fromkeys(_chord_or_note(element) for element in elements if element is not None))

    def _members_by_id(self, span: Element) -> list[Element]:
        """Returns the notes of a `tupletSpan` that names them by `@startid` and `@endid`, or by `@plist`."""
        ends = self._notes_pointed_at(span, "startid")[:1] + self._notes_pointed_at(span, "endid")[:1]
        if len(ends) < 2:
            return self._notes_pointed_at(span, "plist")
        order = self._document.order
        layers = dict.fromkeys(layer for end in ends if (layer := xml.ancestor(end, "layer")) is not None)
        first, last = order[ends[0]], order[ends[1]]
        between = (one for layer in layers for one in layer.iter(*TIMED_TAGS) if first <= order.get(one, -1) <= last)
        return [element for element in between if is_shown(element) and _chord_or_note(element) is element]

    def _beat_span(self, span: Element) -> _BeatSpan:
        """Returns a `tupletSpan` with its staff and layer, which any note that it names decides."""
        staff = next(iter(span.get("staff", "").split()), "1")
        layer = next(iter(span.get("layer", "").split()), None)
        for end in self._notes_pointed_at(span, "startid") + self._notes_pointed_at(span, "endid"):
            for holder in end.iterancestors("staff", "layer"):
                if holder.tag == "staff":
                    staff = holder.get("n", staff)
                else:
                    layer = holder.get("n", layer)
        return _BeatSpan(span, staff, layer)

    def _apply(self, members: Sequence[Element], ratio: float) -> None:
        """Puts a tuplet's ratio on its notes. Encoders often write one tuplet twice, and it then counts once."""
        if tuple(members) in self._applied or _repeats_a_tuplet_element(members, ratio):
            return
        self._applied.add(tuple(members))
        for member in members:
            self.ratios[member] = self.ratios.get(member, 1.0) * ratio

    def start_bar(self, measure: Element) -> None:
        """Moves on to a measure, and collects the spans given by beats that start in it or go on into it."""
        self._has_marked_notes = measure in self._marked_measures
        going_on = [span._replace(bars_done=span.bars_done + 1) for span in self._waiting]
        going_on = [span for span in going_on if span.bars_done <= _end_beat(span.element)[0]]
        starting = self._by_beats.get(measure, [])
        self._waiting = going_on + sorted(starting, key=lambda span: xml.number(span.element, "tstamp") or 0)

    def place_in_layer(self, staff: str, layer: str, meter: Meter, read: Callable[[], list[Step]]) -> None:
        """Finds the notes of the tuplets that only beats or `@tuplet` give. `read` times the layer as it stands."""
        for index, span in enumerate(self._waiting):
            if span.staff != staff or span.layer not in (None, layer):
                continue
            if members := self._members_by_beats(span, read(), meter):
                self._apply(members, tuplet_ratio(span.element))
                self._unplaced.pop(span.element, None)
                self._waiting[index] = span._replace(layer=layer)
        # These two are often no more than a second way of writing a tuplet, so they count only where they are needed.
        if self._nested and _is_overfull(steps := read(), meter):
            for members, ratio in (span for step in steps for span in self._nested.get(step.element, ())):
                self._apply(members, ratio)
        if self._has_marked_notes and _is_overfull(steps := read(), meter):
            self._place_marked(steps)

    def _members_by_beats(self, span: _BeatSpan, steps: list[Step], meter: Meter) -> list[Element]:
        """Returns the notes among a layer's `steps` that lie under a span given by beats."""
        steps = [step for step in steps if step.quarters]
        first = 0 if span.bars_done else self._first_step(span.element, steps, meter)
        if first is None or not steps:
            return []
        elements = [step.element for step in steps]
        last_notes = [note for note in self._notes_pointed_at(span.element, "endid") if note in elements]
        bars_on, end_beat = _end_beat(span.element)
        if last_notes:
            return elements[first : elements.index(last_notes[0]) + 1]
        if bars_on > span.bars_done:
            return elements[first:]
        if end_beat is None:
            return []
        ratio = tuplet_ratio(span.element)
        end = (end_beat - 1) * 4 / meter.unit
        start = steps[first].onset
        members = [step for step in steps[first:] if start + (step.onset - start) * ratio < end + _CLOSE_QUARTERS]
        # The end beat should be that of the last note, but some encoders give the beat after it.
        count = xml.positive(span.element, "num") or 3
        if not _is_whole_tuplet(members, count) and _is_whole_tuplet(members[:-1], count):
            members.pop()
        return [step.element for step in members]

    def _first_step(self, span: Element, steps: list[Step], meter: Meter) -> int | None:
        """Returns the index of the step at which a span starts, if it starts in this layer."""
        first_notes = self._notes_pointed_at(span, "startid")
        beat = xml.number(span, "tstamp")
        for index, step in enumerate(steps):
            if step.element in first_notes:
                return index
            if not first_notes and beat is not None:
                onset = max(beat - 1, 0) * 4 / meter.unit
                if abs(step.onset - onset) < _CLOSE_QUARTERS:
                    return index
        return None

    def _place_marked(self, steps: list[Step]) -> None:
        """Finds the tuplets whose first and last notes have `@tuplet`. Their lengths tell the ratio."""
        group: list[Step] = []
        for step in steps:
            marks = step.element.get("tuplet", "").split()
            is_placed = step.element in self.ratios or xml.ancestor(step.element, "tuplet") is not None
            if not is_placed and (group or "i1" in marks):
                group.append(step)
            if group and "t1" in marks:
                count = next((count for count in (3, 5, 7) if _is_whole_tuplet(group, count)), None)
                if count:
                    self._apply([member.element for member in group], _usual_base(count) / count)
                group = []


def _is_overfull(steps: list[Step], meter: Meter) -> bool:
    return bool(steps) and steps[-1].onset + steps[-1].quarters > meter.quarters + _CLOSE_QUARTERS


def _chord_or_note(element: Element) -> Element:
    """Returns the chord that holds a note, or else the element itself."""
    chord = xml.ancestor(element, "chord", "tabGrp")
    return element if chord is None else chord


def _timed_in(parent: Element) -> list[Element]:
    """Returns the notes, chords, rests and spaces inside an element, without the single notes of chords."""
    return [element for element in all_shown(parent, *TIMED_TAGS) if _chord_or_note(element) is element]


def _repeats_a_tuplet_element(members: Sequence[Element], ratio: float) -> bool:
    """Tells whether these notes are just those of `tuplet` elements that have this ratio already."""
    wanted = {member for member in members if "grace" not in member.attrib}
    covered: set[Element] = set()
    for tuplet in {tuplet for member in members for tuplet in member.iterancestors("tuplet")}:
        inside = {element for element in _timed_in(tuplet) if "grace" not in element.attrib}
        if inside == wanted or (inside < wanted and tuplet_ratio(tuplet) == ratio):
            covered |= inside
    return covered == wanted


def _end_beat(span: Element) -> tuple[int, float | None]:
    """Returns how many bars later a span ends, and on which beat."""
    found = re.fullmatch(r"(?:(\d{1,4})m\s*\+\s*)?(\d{1,4}\.?\d*)", span.get("tstamp2", "").strip())
    return (int(found[1] or 0), float(found[2])) if found else (0, None)


def _is_whole_tuplet(steps: Sequence[Step], count: float) -> bool:
    """Tells whether the notes add up to `count` plain note values."""
    value = Fraction(sum(step.quarters for step in steps) / count).limit_denominator(4096)
    return value.numerator.bit_count() == 1 and value.denominator.bit_count() == 1
