"""The pitches of notes in tablature, from the tuning of their staff."""

import re

from player.mei import xml
from player.mei.xml import Element
from player.score.note_names import ACCIDENTALS, STEPS, midi_number
from player.score.readings import all_shown

# MIDI note numbers, from the highest course down.
_TUNINGS = {
    "guitar.standard": (64, 59, 55, 50, 45, 40),
    "guitar.drop.D": (64, 59, 55, 50, 45, 38),
    "guitar.open.D": (62, 57, 54, 50, 45, 38),
    "guitar.open.G": (62, 59, 55, 50, 43, 38),
    "guitar.open.A": (64, 61, 57, 52, 45, 40),
    "lute.renaissance.6": (67, 62, 57, 53, 48, 43),
    "lute.baroque.d.major": (66, 62, 57, 54, 50, 45, 43, 42, 40, 38, 37, 35, 33),
    "lute.baroque.d.minor": (65, 62, 57, 53, 50, 45, 43, 41, 40, 38, 36, 34, 33),
}

Tuning = dict[int, int]
"""The MIDI note number of each open course."""


def tuning_of(staff_definition: Element) -> Tuning | None:
    """Returns the tuning that a `staffDef` states, or else the usual one for its kind of tablature."""
    strings = re.findall(r"([a-g])([sf]?)(\d)", staff_definition.get("tab.strings", ""))
    if strings:
        return {number: _pitch(step, sign, int(octave)) for number, (step, sign, octave) in enumerate(strings, 1)}
    tuning = next(all_shown(staff_definition, "tuning"), None)
    name = "" if tuning is None else tuning.get("tuning.standard", "")
    notation = staff_definition.get("notationtype", "")
    if name not in _TUNINGS and notation.startswith("tab"):
        name = "lute.renaissance.6" if "lute" in notation else "guitar.standard"
    courses = dict(enumerate(_TUNINGS.get(name, ()), 1))
    for course in all_shown(staff_definition, "course"):
        number = xml.positive(course, "n")
        octave = xml.number(course, "oct")
        if number and octave is not None and course.get("pname") in STEPS:
            courses[int(number)] = _pitch(course.get("pname", ""), course.get("accid", ""), int(octave))
    return courses or None


def fretted_pitch(note: Element, tuning: Tuning) -> int | None:
    """Returns the MIDI note number of a note that gives a course and a fret."""
    course = xml.positive(note, "tab.course", "tab.string")
    fret = 0 if note.get("tab.fret") == "o" else xml.number(note, "tab.fret")
    if course is None or fret is None or int(course) not in tuning:
        return None
    return tuning[int(course)] + round(fret)


def _pitch(step: str, accidental: str, octave: int) -> int:
    return midi_number(step, octave, ACCIDENTALS.get(accidental, 0))
