"""When each thing in a MusicXML part happens, by its `<duration>`."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from player.mei import xml
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS
from player.score.note_names import STEPS, midi_number
from player.score.rhythm import dotted_quarters

TYPES = {"maxima": 32.0, "long": 16.0, "breve": 8.0, "whole": 4.0, "half": 2.0, "quarter": 1.0, "eighth": 0.5} | {
    name: 0.25 / 2**step for step, name in enumerate(("16th", "32nd", "64th", "128th", "256th", "512th", "1024th"))
}
# Durations that were rounded to whole divisions add up to a little more or less than they should.
_ROUNDING_QUARTERS = 0.06
_LONGEST_QUARTERS = 4096.0


class Pitch(NamedTuple):
    step: str
    alteration: float
    octave: int

    @property
    def number(self) -> float:
        """The MIDI note number, before any transposition."""
        return midi_number(self.step.lower(), self.octave) + self.alteration


@dataclass(slots=True)
class SourceNote:
    """A note or a rest. Times are in quarters, from the start of its bar."""

    element: Element
    onset: float
    quarters: float
    staff: int
    """The number of its staff within its part."""
    voice: str
    pitch: Pitch | None
    is_rest: bool
    is_grace: bool
    joins_chord: bool
    written: str
    is_cue: bool = False
    """Whether it only shows what another player has, and is silent."""
    ties: frozenset[str] = frozenset()
    """The ends of ties that it has: "start", "stop" or both."""
    fills_the_bar: bool = False


@dataclass(slots=True)
class PartBar:
    """One bar of one part."""

    element: Element
    divisions: float
    meter_quarters: float | None
    beat_unit: float
    notes: list[SourceNote] = field(default_factory=list)
    others: list[tuple[float, Element]] = field(default_factory=list)
    """Directions, attributes, barlines and so on, each with its time."""
    is_first: bool = False
    reached: float = 0.0
    """The furthest time in quarters that a `<forward>` has moved to."""

    def sounded_quarters(self) -> float:
        """Returns where the last note or rest ends, not counting rests that fill the bar."""
        return max(
            (note.onset + note.quarters for note in self.notes if not (note.fills_the_bar or note.joins_chord)),
            default=0.0,
        )


def number_in(element: Element | None, default: float = 0.0) -> float:
    """Returns the number in an element's text, or `default` if it is missing, not a number or absurdly large."""
    try:
        value = float("" if element is None else element.text or "")
    except ValueError:
        return default
    return value if abs(value) < 1e9 else default


def read_part(part: Element) -> Iterator[PartBar]:
    """Yields the bars of a `part` element, with the time of everything in them."""
    divisions = abs(number_in(next(part.iter("divisions"), None))) or _guessed_divisions(part)
    bar = PartBar(part, divisions, None, 4.0)
    for measure in part.iterchildren("measure"):
        bar = PartBar(measure, bar.divisions, bar.meter_quarters, bar.beat_unit, is_first=bar.element is part)
        _read_bar(bar)
        yield bar


def _guessed_divisions(part: Element) -> float:
    """Returns the divisions of a quarter note that most notes imply, for a part that states none."""
    ratios = (
        number_in(note.find("duration")) / dotted_quarters(TYPES[kind], len(note.findall("dot")))
        for note in part.iter("note")
        if (kind := note.findtext("type", "").strip()) in TYPES and note.find("time-modification") is None
    )
    return next((ratio for ratio, _ in Counter(ratios).most_common() if ratio > 0), 1.0)


def _read_bar(bar: PartBar) -> None:
    """Fills in a bar's notes, other elements, divisions and meter from its `measure` element."""
    now = drift = 0.0
    for child in xml.children(bar.element):
        if child.tag == "note":
            note, stated = _read_note(child, bar.divisions, now)
            if note.joins_chord and bar.notes:
                note.onset = bar.notes[-1].onset
                note.voice = bar.notes[-1].voice
            else:
                now += note.quarters
                drift += stated - note.quarters
            bar.notes.append(note)
        elif child.tag in ("backup", "forward"):
            quarters = min(abs(number_in(child.find("duration"))) / bar.divisions, _LONGEST_QUARTERS)
            now = max(0.0, now + quarters if child.tag == "forward" else now - quarters)
            if drift:
                known = [0.0, *(note.onset + note.quarters for note in bar.notes)]
                nearest = min(known, key=lambda one: abs(one - now))
                now = nearest if abs(nearest - now) < _ROUNDING_QUARTERS + abs(drift) else now
            if child.tag == "forward":
                bar.reached = max(bar.reached, now)
        else:
            bar.others.append((now, child))
            if child.tag == "attributes":
                bar.divisions = abs(number_in(child.find("divisions"))) or bar.divisions
                if (time := child.find("time")) is not None:
                    bar.meter_quarters = _meter_quarters(time)
                    bar.beat_unit = number_in(time.find("beat-type"), 4)
    _find_bar_rests(bar)


def _meter_quarters(time: Element) -> float | None:
    """Returns the length of a bar in the meter of a `time` element, or None if that states no meter."""
    pairs = zip(time.iter("beats"), time.iter("beat-type"), strict=False)
    counts = ((sum(map(int, re.findall(r"\d{1,3}", beats.text or ""))), number_in(unit, 4)) for beats, unit in pairs)
    return sum(count * 4 / unit for count, unit in counts if unit > 0) or None


def _read_note(element: Element, divisions: float, onset: float) -> tuple[SourceNote, float]:
    """Returns the note that an element holds, and the quarters that its `<duration>` states, which may be rounded."""
    parts = {}
    dots = 0
    for child in element:
        parts[child.tag] = child
        if child.tag == "dot":
            dots += 1
    kind = (parts["type"].text or "").strip() if "type" in parts else ""
    written = dotted_quarters(TYPES.get(kind, 0.0), dots) if dots else TYPES.get(kind, 0.0)
    if (change := parts.get("time-modification")) is not None:
        written *= abs(number_in(change.find("normal-notes"), 1) / (number_in(change.find("actual-notes")) or 1))
    stated = min(abs(number_in(parts.get("duration"), written * divisions)) / divisions, _LONGEST_QUARTERS)
    quarters = written if abs(stated - written) * divisions < 1 and written else stated
    is_grace = "grace" in parts or not quarters
    note = SourceNote(
        element,
        onset,
        0.0 if is_grace else quarters,
        max(1, min(round(number_in(parts["staff"], 1)), 99)) if "staff" in parts else 1,
        (parts["voice"].text or "1") if "voice" in parts else "1",
        _pitch(parts["pitch"]) if "pitch" in parts else None,
        "rest" in parts,
        is_grace,
        "chord" in parts,
        kind if kind in TYPES else "",
        is_cue="cue" in parts,
        ties=_ties(element) if "tie" in parts or "notations" in parts else frozenset(),
    )
    return note, 0.0 if is_grace else stated


def _ties(note: Element) -> frozenset[str]:
    """Returns the ends of ties that a note has: "start", "stop" or both.

    `<tie>` is for the sound and `<tied>` for the page, but many files have only one of them.
    """
    return frozenset(tie.get("type", "") for tie in note.iter("tie", "tied")) & {"start", "stop"}


def _pitch(pitch: Element) -> Pitch | None:
    parts = {child.tag: child for child in pitch}
    step = (parts["step"].text or "").strip().upper() if "step" in parts else ""
    if step.lower() not in STEPS:
        return None
    return Pitch(step, number_in(parts["alter"]) if "alter" in parts else 0.0, round(number_in(parts.get("octave"), 4)))


def _find_bar_rests(bar: PartBar) -> None:
    """Marks the rests that fill their bar.

    A whole rest that is alone in its voice lasts for the bar, whatever the meter.
    """
    for note in bar.notes:
        if not note.is_rest or note.onset > EPSILON_QUARTERS or note.is_grace:
            continue
        is_alone = not any(one is not note and (one.staff, one.voice) == (note.staff, note.voice) for one in bar.notes)
        is_marked = bool(note.element.xpath("rest[@measure='yes']"))
        is_whole = note.written in ("", "whole", "breve") and note.element.find("dot") is None
        # In a long bar, a whole rest that says so is only that long.
        is_short = bool(note.written and bar.meter_quarters and note.quarters < bar.meter_quarters)
        note.fills_the_bar = is_alone and (is_marked or (is_whole and not is_short))


def _notes_end(bar: PartBar) -> float:
    """Returns where the last note of a bar ends, in quarters. Rests do not count."""
    return max((note.onset + note.quarters for note in bar.notes if not note.is_rest), default=0.0)


def _is_filled_exactly(bars: list[PartBar], meter: float) -> bool:
    """Tells whether some part has just the meter's length, and no part has more than rests beyond it."""
    has_full_part = any(abs(bar.sounded_quarters() - meter) < EPSILON_QUARTERS for bar in bars)
    return has_full_part and max(map(_notes_end, bars)) < meter + EPSILON_QUARTERS


def is_uneven(bars: list[PartBar]) -> bool:
    """Tells whether the notes of one part go on past the meter, while those of another fill it exactly."""
    ends = [(_notes_end(bar), bar.meter_quarters) for bar in bars if bar.meter_quarters]
    is_full = any(abs(end - meter) < EPSILON_QUARTERS for end, meter in ends)
    return is_full and any(end > meter + _ROUNDING_QUARTERS for end, meter in ends)


def bar_quarters(bars: list[PartBar]) -> float:
    """Returns the length of one bar in quarters, given that bar in every part, or 0 if nothing tells it.

    The longest part usually decides. The meter decides instead if one part fills it exactly and the others overrun it
    only with rests, or if nothing sounds and the bar is empty or a whole note long. Silent padding lengthens a sounding
    bar no further than the meter.
    """
    meter = next((bar.meter_quarters for bar in bars if bar.meter_quarters), None)
    sounded = max(bar.sounded_quarters() for bar in bars)
    padded = max(bar.reached for bar in bars)
    rests = [note.quarters for bar in bars for note in bar.notes if note.fills_the_bar]
    if not sounded:
        rested = max([*rests, padded])
        is_a_whole_note = abs(rested - 4) < EPSILON_QUARTERS
        return meter if meter and (not rested or is_a_whole_note) else rested
    if meter and sounded > meter and _is_filled_exactly(bars, meter):
        return meter
    if meter:
        # A pickup's bar rests are often given the whole meter; a silent end to a bar is not a pickup's.
        is_opening = bars[0].element.get("implicit") == "yes" or bars[0].is_first
        padded = min(max([padded, *([] if is_opening else rests)]), meter)
    return max(sounded, padded)
