"""Works out the sounding pitch of each note, with accidentals, key, octave lines, transposition and ties applied."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS, Bar, Event, Place
from player.score.note_names import ACCIDENTALS, STEPS, midi_number
from player.score.ornaments import Ornament, ornaments_of
from player.score.readings import all_shown, is_shown
from player.score.score import Score
from player.score.tablature import Tuning, fretted_pitch, tuning_of

_STEP_NAMES = list(STEPS)
_Line = tuple[str, str, int]
"""A line or space of a staff, as (staff, step, octave). An accidental holds for one of these."""
_MIDDLE_OCTAVE = 4
_SHARPS = "fcgdaeb"
_OCTAVE_LINES = {"8": 12, "15": 24, "22": 36}


@dataclass(slots=True, eq=False)
class Note:
    event: Event
    pitch: int
    """The MIDI note number."""
    tied: bool = False
    """Whether it goes on from the note before, and is not struck."""
    ornament: Ornament | None = None
    neighbours: tuple[int, int] = (0, 0)
    """The MIDI note numbers below and above, which an ornament uses."""


@dataclass(slots=True)
class _Staff:
    key: dict[str, int]
    transposition: int = 0
    default_octave: float | None = None
    tuning: Tuning = field(default_factory=dict)


def _key(element: Element) -> dict[str, int] | None:
    """Returns the alteration in semitones of each step, if the element states a key signature."""
    value = element.get("sig") if element.tag == "keySig" else element.get("keysig") or element.get("key.sig")
    if found := re.match(r"(\d)([sf]?)", value or ""):
        count = int(found[1])
        if found[2] == "s":
            return dict.fromkeys(_SHARPS[:count], 1)
        return dict.fromkeys(_SHARPS[::-1][:count], -1)
    signs = list(all_shown(element, "keyAccid")) if element.tag == "keySig" else []
    return {sign.get("pname", ""): ACCIDENTALS.get(sign.get("accid", ""), 0) for sign in signs} or None


def _accidental(note: Element, attribute: str) -> int | None:
    """Returns the semitones of a note's `@accid` or `@accid.ges`, on the note itself or on an `accid` in it."""
    if (own := ACCIDENTALS.get(note.get(attribute, ""))) is not None or not len(note):
        return own
    values = (holder.get(attribute) for holder in all_shown(note, "accid"))
    return next((ACCIDENTALS[value] for value in values if value in ACCIDENTALS), None)


class PitchReader:
    """Reads the pitches of a score bar by bar, keeping track of the keys and accidentals in force."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._staves: dict[str, _Staff] = defaultdict(lambda: _Staff({}))
        self._last: dict[_Line, int] = {}
        """The latest alteration, which a tie carries over the barline."""
        self._in_force: dict[_Line, int] = {}
        """The accidentals so far in this measure."""
        self._ornaments = ornaments_of(score)
        self._last_octaves: dict[tuple[str, str], tuple[int, float]] = {}
        """The bar and the octave of the latest note, by staff and layer."""
        lines = (self._octave_line(element) for element in document.all_named("octave") if is_shown(element))
        self._octave_lines = [line for line in lines if line]

    def _octave_line(self, element: Element) -> tuple[Place, Place, list[str], int] | None:
        """Returns an octave line's start, end, staves and shift in semitones, or None if its ends cannot be found."""
        start = self._score.place_of(element)
        end = self._score.end_of(element)
        first = self._document.ids.get(xml.pointer(element, "startid") or "")
        staff = None if first is None else xml.ancestor(first, "staff")
        staves = element.get("staff", "" if staff is None else staff.get("n", "")).split()
        shift = _OCTAVE_LINES.get(element.get("dis", ""), 0) * (-1 if element.get("dis.place") == "below" else 1)
        return (start, end, staves, shift) if start and end else None

    def _define(self, definition: Element) -> None:
        """Applies the key, transposition, default octave and tuning that a `scoreDef` or `staffDef` states."""
        names = [*self._staves, *(staff.get("n", "1") for staff in definition.iter("staffDef"))]
        for element in all_shown(definition, "scoreDef", "staffDef", "layerDef", "keySig"):
            holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef", "staff")
            for name in names if holder is None else [holder.get("n", "1")]:
                staff = self._staves[name]
                if (key := _key(element)) is not None:
                    staff.key = key
                if (semitones := xml.number(element, "trans.semi")) is not None:
                    staff.transposition = round(semitones)
                if (octave := xml.number(element, "oct.default", "octave.default")) is not None:
                    staff.default_octave = octave
                if element.tag == "staffDef":
                    staff.tuning = tuning_of(element) or staff.tuning

    def read(self, bar: Bar) -> list[Note]:
        """Returns the sounding notes of a bar. Bars must be read in written order."""
        if bar.index == self._score.movements[bar.movement].bars.start:
            self._staves.clear()
        for definition in bar.definitions:
            self._define(definition)
        changes = sorted(
            (self._score.places[sign].quarters, staff.get("n", "1"), n, _key(sign) or {})
            for n, sign in enumerate(all_shown(bar.element, "keySig"))
            if self._score.places.get(sign, Place(-1)).bar == bar.index
            and (staff := xml.ancestor(sign, "staff")) is not None
        )
        if bar.opening_sign is None:
            self._in_force = {}
        in_force = self._in_force
        notes = []
        for event in [*bar.events, None]:
            while changes and (event is None or changes[0][0] <= event.onset):
                _, name, _, key = changes.pop(0)
                self._staves[name].key = key
            if event and event.sounds and (note := self._note(bar, event, in_force if bar.measured else {})):
                notes.append(note)
        return notes

    def _note(self, bar: Bar, event: Event, in_force: dict[_Line, int]) -> Note | None:
        """Returns an event's note, or None if it has no playable pitch. Adds its written accidental to `in_force`."""
        element = event.element
        staff = self._staves[event.staff]
        step = element.get("pname.ges") or element.get("pname", "")
        octave = self._octave(bar, event)
        number = xml.number(element, "pnum")
        if number is None and staff.tuning and step not in STEPS:
            number = fretted_pitch(element, staff.tuning)
        tied = self._score.is_tied(element)
        if number is not None:
            return Note(event, round(number), tied) if 0 <= number < 128 else None
        if step not in STEPS:
            return None
        line = event.staff, step, int(octave)
        if (written := _accidental(element, "accid")) is not None:
            in_force[line] = written
        choices = _accidental(element, "accid.ges"), written, self._last.get(line) if tied else None, in_force.get(line)
        alteration = next((value for value in choices if value is not None), staff.key.get(step, 0))
        self._last[line] = alteration
        pitch = midi_number(step, int(octave), alteration) + staff.transposition
        if (sounding_octave := xml.number(element, "oct.ges")) is not None:
            pitch += 12 * int(sounding_octave - octave)
        else:
            here = Place(bar.index, event.onset + EPSILON_QUARTERS / 2)
            lines = (
                one for one in self._octave_lines if one[0] <= here <= (one[1].bar, one[1].quarters + EPSILON_QUARTERS)
            )
            pitch += next((shift for _, _, staves, shift in lines if event.staff in staves), 0)
        if not 0 <= pitch < 128:
            return None
        note = Note(event, pitch, tied, self._ornaments.get(event))
        if note.ornament:
            signs = note.ornament.lower_accidental, note.ornament.upper_accidental
            lower, upper = (self._interval(line, by, sign, in_force) for by, sign in zip((-1, 1), signs, strict=True))
            note.neighbours = max(pitch - alteration + lower, 0), min(pitch - alteration + upper, 127)
        return note

    def _octave(self, bar: Bar, event: Event) -> float:
        """Returns the note's own octave, else that of the note before it in the bar, else the staff's default."""
        voice = event.staff, event.layer
        octave = xml.number(event.element, "oct", "oct.ges")
        if octave is None:
            last_bar, octave = self._last_octaves.get(voice, (-1, _MIDDLE_OCTAVE))
            default = self._staves[event.staff].default_octave
            if default is not None and last_bar != bar.index:
                octave = default
        self._last_octaves[voice] = bar.index, octave
        return octave

    def _interval(self, line: _Line, steps: int, sign: str, in_force: dict[_Line, int]) -> int:
        """Returns the semitones from a line's natural note to the note that sounds `steps` away, with accidental
        `sign`.
        """
        staff, step, octave = line
        octaves, index = divmod(_STEP_NAMES.index(step) + steps, len(_STEP_NAMES))
        other = _STEP_NAMES[index]
        usual = in_force.get((staff, other, octave + octaves), self._staves[staff].key.get(other, 0))
        return 12 * octaves + STEPS[other] - STEPS[step] + ACCIDENTALS.get(sign, usual)


def sounding_notes(document: Document, score: Score) -> list[list[Note]]:
    """Returns the notes of each bar, in order of onset."""
    reader = PitchReader(document, score)
    return [reader.read(bar) for bar in score.bars]
