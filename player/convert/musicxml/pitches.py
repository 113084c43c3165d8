"""Makes the converted notes keep the source's pitches: accidentals and octave lines."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from player.convert.musicxml.timing import PartBar, SourceNote, number_in
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS, Place

_GESTURAL = {-3.0: "tf", -2.0: "ff", -1.0: "f", 0.0: "n", 1.0: "s", 2.0: "ss", 3.0: "ts"}
_ALTERATIONS = {name: value for value, name in _GESTURAL.items()} | {"x": 2.0}
_FIFTHS = "FCGDAEB"
_OCTAVES = {"8": 1, "15": 2, "22": 3}


class _OctaveLine(NamedTuple):
    staff: int
    start: Place
    stop: Place
    octaves: int
    """The octaves by which the notes sound higher than they are written."""


def _octave_lines(part: list[PartBar]) -> list[_OctaveLine]:
    """Returns a part's octave lines (8va and the like) that have both a start and a stop."""
    shifts = [
        (Place(index, time), round(number_in(direction.find("staff"), 1)), shift)
        for index, bar in enumerate(part)
        for time, direction in bar.others
        for shift in direction.iter("octave-shift")
    ]
    lines = []
    begun: dict[tuple[int, str], tuple[Place, int]] = {}
    for place, staff, shift in sorted(shifts, key=lambda one: (one[0], one[2].get("type") != "stop")):
        name = (staff, shift.get("number", "1"))
        kind = shift.get("type")
        if kind != "continue" and name in begun:
            start, octaves = begun.pop(name)
            lines.append(_OctaveLine(staff, start, place, octaves))
        if kind in ("up", "down"):
            octaves = _OCTAVES.get(shift.get("size", "8"), 1)
            begun[name] = place, octaves if kind == "down" else -octaves
    return lines


def keep_pitches(part: list[PartBar], converted: Mapping[str | None, Element]) -> None:
    """Corrects the accidentals and octaves of a part's converted notes. `converted` has the notes of the MEI, by id."""
    lines: defaultdict[int, list[_OctaveLine]] = defaultdict(list)
    for line in _octave_lines(part):
        for index in range(line.start.bar, line.stop.bar + 1):
            lines[index].append(line)
    in_keys: set[str] = set()
    altered_before: set[str] = set()
    for index, bar in enumerate(part):
        keys = [key for _, element in bar.others if element.tag == "attributes" for key in element.iter("key")]
        named = {step for key in keys for step in _steps_in(key)}
        altered = {note.pitch.step for note in bar.notes if note.pitch and note.pitch.alteration}
        # A tie carries an accidental over the barline.
        in_doubt = in_keys | named | altered | altered_before
        for note in bar.notes:
            if (element := converted.get(note.element.get("id"))) is not None:
                _keep_accidental(element, note, in_doubt)
                if index in lines or "oct.ges" in element.attrib:
                    _keep_octave(element, note, index, lines.get(index, []))
        has_keys_by_staff = any("number" in key.attrib for key in keys)
        in_keys = named if keys and not has_keys_by_staff else in_keys | named
        altered_before = altered


def _steps_in(key: Element) -> list[str]:
    """Returns the steps, such as "F", that a key signature alters."""
    fifths = round(number_in(key.find("fifths")))
    usual = _FIFTHS[:fifths] if fifths >= 0 else _FIFTHS[fifths:]
    return [*usual, *(step.text or "" for step in key.iter("key-step"))]


def _keep_accidental(element: Element, note: SourceNote, in_doubt: set[str]) -> None:
    """Sets a converted note's `@accid.ges` where it might otherwise sound at another pitch than the source's.

    `in_doubt` has the steps that a key, a tie or another accidental may alter.
    """
    if not note.pitch or note.pitch.alteration not in _GESTURAL:
        return
    holder = element.find("accid") if len(element) else None
    holder = element if holder is None else holder
    stated = holder.get("accid.ges") or element.get("accid.ges") or holder.get("accid")
    if stated is None and not note.pitch.alteration and note.pitch.step not in in_doubt:
        return
    if _ALTERATIONS.get(stated or "") != note.pitch.alteration:
        element.attrib.pop("accid.ges", "")
        holder.set("accid.ges", _GESTURAL[note.pitch.alteration])


def _keep_octave(element: Element, note: SourceNote, bar: int, lines: list[_OctaveLine]) -> None:
    """Gives a converted note the source's sounding octave, and the written one that the octave `lines` call for."""
    if not note.pitch:
        return
    # A grace note has the time of the note after it, which may be the first beyond the line.
    place = Place(bar, note.onset + EPSILON_QUARTERS)
    over = (line.octaves for line in lines if line.staff == note.staff and line.start <= place < line.stop)
    element.set("oct", str(note.pitch.octave - next(over, 0)))
    element.set("oct.ges", str(note.pitch.octave))
