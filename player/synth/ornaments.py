"""Divides a note into the strokes of its tremolo, trill, mordent or turn."""

from typing import NamedTuple

from player.mei import xml
from player.mei.xml import Element
from player.score.model import Bar
from player.score.pitches import Note
from player.score.rhythm import dotted_quarters, written_quarters

_ORNAMENT_NOTE_S = 0.07
_QUICKEST_STROKE_S = 0.03


class Stroke(NamedTuple):
    start_s: float
    end_s: float
    pitch: int


def strokes_of(note: Note, bar: Bar, start_s: float, end_s: float) -> list[Stroke]:
    """Returns the strokes of a note's tremolo or ornament, or an empty list for a plain note."""
    if note.event.grace:
        return []
    if note.ornament:
        return _ornament(note, start_s, end_s)
    element = note.event.element
    parent = element.getparent()
    if parent is not None and parent.tag == "chord":
        element = parent
        parent = element.getparent()
    if parent is not None and parent.tag == "fTrem":
        return _two_note_tremolo_strokes(note, bar, element, parent)
    holder = parent if parent is not None and parent.tag == "bTrem" else None
    if holder is None and "stem.mod" not in element.attrib:
        return []
    count = _stroke_count(element, holder)
    return _equal_strokes(bar, note.event.onset, note.event.duration, count, note.pitch) if count > 1 else []


def _equal_strokes(bar: Bar, onset: float, quarters: float, count: int, pitch: int) -> list[Stroke]:
    """Returns `count` equal strokes over a stretch of the bar, or fewer if they would be too quick to hear."""
    length_s = bar.seconds_at(onset + quarters) - bar.seconds_at(onset)
    while count > 2 and length_s / count < _QUICKEST_STROKE_S:
        count = 2 * max(count // 4, 1)
    times_s = [bar.seconds_at(onset + quarters * step / count) for step in range(count + 1)]
    return [Stroke(times_s[step], times_s[step + 1], pitch) for step in range(count)]


def _unit_quarters(holder: Element | None) -> float | None:
    """Returns the length in quarters of one stroke, if the tremolo element states it."""
    return None if holder is None else written_quarters(holder.get("unitdur") or holder.get("measperf", ""))


def _written_quarters(element: Element) -> tuple[float, float]:
    """Returns a note's written value in quarters, without and with its dots."""
    plain = written_quarters(element.get("dur", "")) or 1.0
    return plain, dotted_quarters(plain, min(xml.number(element, "dots") or 0, 4))


def _stroke_count(element: Element, holder: Element | None) -> int:
    """Returns how many strokes a note with slashes has. `holder` is the `bTrem` around it, if any."""
    plain, whole = _written_quarters(element)
    marks = (inner.get("stem.mod", "") for inner in element.iter("chord", "note"))
    slashes = next((int(mark[0]) for mark in marks if mark[:1].isdecimal()), 0)
    unit = _unit_quarters(holder)
    if unit is None and not slashes:
        return 1 if holder is None else round(whole * 8)
    # Each slash halves the note, after the flags that it has already.
    count = round(whole / (unit or min(plain, 1.0) / 2**slashes))
    in_a_tuplet = None if holder is None else xml.positive(holder, "num")
    return round(in_a_tuplet) if in_a_tuplet and count <= in_a_tuplet <= 2 * count else count


def _two_note_tremolo_strokes(note: Note, bar: Bar, element: Element, holder: Element) -> list[Stroke]:
    """Returns one note's strokes in a tremolo between two notes (`fTrem`).

    Each of the two is written with the length of both, and has been given half of it.
    """
    _, whole = _written_quarters(element)
    beams = xml.positive(holder, "beams", "slash") or 3
    count = 2 * max(1, round(whole / (_unit_quarters(holder) or 1 / 2 ** min(beams, 6)) / 2))
    is_second = next(element.itersiblings("note", "chord", preceding=True), None) is not None
    event = note.event
    onset = event.onset - event.duration if is_second else event.onset
    strokes = _equal_strokes(bar, onset, 2 * event.duration, count, note.pitch)
    return strokes[1::2] if is_second else strokes[::2]


def _ornament(note: Note, start_s: float, end_s: float) -> list[Stroke]:
    """Returns the strokes of a trill, mordent or turn. They end on the main note, which a tie may then lengthen."""
    assert note.ornament
    main = note.pitch
    lower, upper = note.neighbours
    length_s = end_s - start_s
    first, second = (lower, upper) if note.ornament.from_below else (upper, lower)
    if note.ornament.figure == "trill":
        pitches = [main, upper] * max(1, round(length_s / _ORNAMENT_NOTE_S / 2 - 0.5)) + [main]
    elif note.ornament.figure == "mordent":
        pitches = [main, first, main, first, main] if note.ornament.is_long else [main, first, main]
    else:
        pitches = [main, first, main, second, main] if note.ornament.is_delayed else [first, main, second, main]
    step_s = length_s / len(pitches)
    if note.ornament.figure != "trill":
        step_s = min(step_s, _ORNAMENT_NOTE_S)
    if note.ornament.is_delayed:
        starts_s = [start_s, *(end_s - step_s * left for left in range(len(pitches) - 1, 0, -1))]
    else:
        starts_s = [start_s + step_s * step for step in range(len(pitches))]
    return list(map(Stroke, starts_s, [*starts_s[1:], end_s], pitches))
