"""Turns the score into MIDI: works out once how each bar is played, and lays the bars on any timeline."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from player.base.midi_sequence import PAN, PROGRAM, VOLUME, Control, MidiSequence, Tone
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Bar, Place
from player.score.pitches import Note
from player.score.readings import is_shown
from player.score.score import Score
from player.sync.score_map import ScoreMap
from player.synth import performed_timing
from player.synth.dynamics import Dynamics
from player.synth.instruments import Channels, Instrument, channel_value, midi_value, redefine
from player.synth.ornaments import strokes_of

_GRACE_S = 0.06
_TIE_REACH_S = 0.05


class _PlayedNote(NamedTuple):
    """A note as it is played. Its times are in written seconds from the start of its bar."""

    start_s: float
    end_s: float
    pitch: int
    velocity: int
    channel: int
    staff: str
    tied: bool
    written_end_s: float
    starts_tie: bool = False
    has_open_tie: bool = False
    """Whether its tie leads to no written note, as at a repeat sign."""


class _StruckNote(NamedTuple):
    """A note that a tie may lengthen."""

    note: _PlayedNote
    tone: int
    """Its index among the tones."""
    bar: int
    end_s: float
    """Its end, in written seconds from the start of the playing order."""


class _RecentNotes:
    """Remembers the latest notes of each pitch, to find the one that a tied note goes on from."""

    def __init__(self) -> None:
        self._by_pitch: dict[int, list[_StruckNote]] = defaultdict(list)

    def add(self, struck: _StruckNote) -> None:
        self._by_pitch[struck.note.pitch].append(struck)

    def take_held(self, note: _PlayedNote, bar: int, start_s: float) -> _StruckNote | None:
        """Returns the note that this one lengthens, if it is not struck."""
        recent = self._by_pitch[note.pitch]
        recent[:] = [one for one in recent if one.end_s >= start_s - _TIE_REACH_S]
        held = [one for one in recent if _goes_on_from(one, note, bar, start_s)]
        best = max(held, key=lambda one: (one.note.starts_tie, one.note.staff == note.staff), default=None)
        if best:
            recent.remove(best)
        return best


def _goes_on_from(earlier: _StruckNote, note: _PlayedNote, bar: int, start_s: float) -> bool:
    """Tells whether `note`, which starts at `start_s` in `bar`, is tied from an earlier note of its pitch."""
    is_on_the_same_staff = earlier.note.staff == note.staff
    if earlier.note.starts_tie and earlier.end_s < start_s + _TIE_REACH_S:
        return note.tied or (earlier.note.has_open_tie and is_on_the_same_staff)
    # A tie that is marked only at its end holds from the written note before, not from the one before a jump.
    is_written_next = bar in (earlier.bar, earlier.bar + 1)
    return note.tied and is_on_the_same_staff and (earlier.note.starts_tie or is_written_next)


class Interpretation(NamedTuple):
    """How each bar is played, in lists indexed by bar. It holds no part of the document's tree."""

    settings: list[list[Control]]
    """The controls that set up the instruments. Bars with the same instruments share one list."""
    controls: list[list[Control]]
    played: list[list[_PlayedNote]]
    staff_names: dict[str, str]

    @classmethod
    def read(cls, document: Document, score: Score, notes: list[list[Note]]) -> "Interpretation":
        reader = _Interpreter(document, score, notes)
        return cls(reader.settings, reader.controls, reader.played, reader.staff_names)

    def sequence(self, score: Score, score_map: ScoreMap) -> MidiSequence:
        """Returns the MIDI sequence of the score, timed and ordered as in `score_map`."""
        result = MidiSequence(staff_names=self.staff_names)
        recent_notes = _RecentNotes()
        settings: list[Control] = []
        for one in score_map.passes:
            bar = score.bars[one.bar]
            if self.settings[one.bar] is not settings:
                changed = [control for control in self.settings[one.bar] if control not in settings]
                result.controls += (c._replace(seconds=one.begin_s if settings else 0.0) for c in changed)
                settings = self.settings[one.bar]
            result.controls += (c._replace(seconds=score_map.time_of(one, c.seconds)) for c in self.controls[one.bar])
            result.tempi += ((score_map.time_of(one, step.seconds), step.quarters_per_minute) for step in bar.tempo)
            if bar.measured:
                result.meters.append((one.begin_s, *_signature(bar)))
            notes = self.played[one.bar]
            starts_s = {own: score_map.time_of(one, own) for own in {note.start_s for note in notes}}
            ends_s = {own: score_map.time_of(one, own, ends=True) for own in {note.end_s for note in notes}}
            for note in notes:
                start_s = starts_s[note.start_s]
                end_s = ends_s[note.end_s]
                if held := recent_notes.take_held(note, one.bar, one.played_s + note.start_s):
                    index = held.tone
                    result.tones[index] = result.tones[index]._replace(end_s=end_s)
                elif note.velocity and start_s < one.end_s + 1:
                    index = len(result.tones)
                    start_s = max(start_s, 0.0)
                    end_s = max(end_s, start_s + 0.02)
                    result.tones.append(Tone(start_s, end_s, note.pitch, note.velocity, note.channel, note.staff))
                else:
                    continue
                recent_notes.add(_StruckNote(note, index, one.bar, one.played_s + max(note.end_s, note.written_end_s)))
        result.tones.sort()
        result.controls.sort(key=lambda control: control.seconds)
        result.tempi = [next(run) for _, run in groupby(result.tempi, key=lambda tempo: tempo[1])]
        result.meters = [next(run) for _, run in groupby(result.meters, key=lambda meter: meter[1:])]
        return result


class _Interpreter:
    """Works out the lists of an `Interpretation` from the notes, dynamics, instruments and `midi` elements."""

    def __init__(self, document: Document, score: Score, notes: list[list[Note]]) -> None:
        self._document = document
        self._score = score
        self._dynamics = Dynamics(document, score)
        self._instruments = list(self._instruments_by_bar())
        named = {one.channel for staves in self._instruments for one in staves.values() if one.channel is not None}
        named |= {
            c for e in document.in_music("chan") if (c := channel_value(e.get("num"), document.version)) is not None
        }
        self._channels = Channels(named)
        self._commands: dict[int, list[tuple[float, str, Element]]] = {}
        for element in (child for midi in document.in_music("midi") if is_shown(midi) for child in xml.children(midi)):
            if place := self._command_place(element):
                self._commands.setdefault(place.bar, []).extend(
                    (place.quarters, s, element) for s in self._staves_of(element, place)
                )
        self._overrides: dict[tuple[str, str], int] = {}
        """What `chan` and `vel` commands have set, by staff."""
        self._first_reached: dict[int, tuple[float, float]] = {}
        quarters = 0.0
        for index, start_s in zip(score.order, score.starts_s, strict=False):
            self._first_reached.setdefault(index, (quarters, start_s))
            quarters += score.bars[index].quarters
        self.settings: list[list[Control]] = []
        self.played: list[list[_PlayedNote]] = []
        self.controls: list[list[Control]] = []
        for bar in score.bars:
            self._read(bar, notes[bar.index])
        self.staff_names = {
            name: one.name or f"Staff {name}" for staves in reversed(self._instruments) for name, one in staves.items()
        }

    def _instruments_by_bar(self) -> Iterator[dict[str, Instrument]]:
        """Yields each bar's instruments by staff. Bars with no change share one dictionary."""
        staves: dict[str, Instrument] = {}
        for bar in self._score.bars:
            if bar.definitions or any(event.staff not in staves for event in bar.events):
                staves = dict(staves)
                for definition in bar.definitions:
                    redefine(staves, definition, self._document)
                staves |= {event.staff: Instrument() for event in bar.events if event.staff not in staves}
            yield staves

    def _command_place(self, element: Element) -> Place | None:
        """Returns where a MIDI command takes effect: at its own beat or note, or else at that of its `midi` element."""
        holder = element.getparent()
        timed = "tstamp" in element.attrib or "startid" in element.attrib or holder is None
        return self._score.place_of(element if timed or holder is None else holder)

    def _staves_of(self, element: Element, place: Place) -> list[str]:
        """Returns the staves that a MIDI command applies to. One that names none applies to all."""
        staff = xml.ancestor(element, "staff")
        named = next(filter(None, (e.get("staff") for e in (element, *element.iterancestors("midi")))), "").split()
        return named or (list(self._instruments[place.bar]) if staff is None else [staff.get("n", "1")])

    def _channel(self, bar: Bar, staff: str) -> int:
        staves = self._instruments[bar.index]
        if (staff, "chan") in self._overrides:
            return self._overrides[staff, "chan"]
        return self._channels.of(staff, staves.get(staff, Instrument()), crowded=len(staves) > 15)

    def _setup(self, bar: Bar, staff: str, seconds: float) -> list[Control]:
        """Returns the controls that set a staff's program, volume and pan."""
        one = self._instruments[bar.index].get(staff, Instrument())
        values = (PROGRAM, one.program), (VOLUME, one.volume), (PAN, one.pan)
        return [
            Control(seconds, self._channel(bar, staff), number, value, staff)
            for number, value in values
            if value is not None
        ]

    def _read(self, bar: Bar, notes: list[Note]) -> None:
        """Appends a bar's instrument settings, controls and played notes to the lists."""
        staves = self._instruments[bar.index]
        same = bar.index > 0 and staves is self._instruments[bar.index - 1]
        self.settings.append(
            self.settings[-1] if same else [c for staff in staves for c in self._setup(bar, staff, 0.0)]
        )
        commands = sorted(self._commands.get(bar.index, []), key=lambda command: (command[0], command[2].tag != "chan"))
        controls: list[Control] = []
        played: list[_PlayedNote] = []
        leads_s = _grace_leads_s(notes)
        for note in (*notes, None):
            while commands and (note is None or commands[0][0] <= note.event.onset + 1e-4):
                controls += self._command(bar, *commands.pop(0))
            if note:
                played += self._strokes(bar, note, self._note(bar, note, leads_s.get(note, 0.0)))
        self.played.append(played)
        self.controls.append(controls)

    def _command(self, bar: Bar, quarters: float, staff: str, element: Element) -> list[Control]:
        """Applies a `chan`, `vel`, `prog` or `cc` command to a staff, and returns the controls to send."""
        seconds = bar.seconds_at(quarters)
        number = midi_value(element.get("num"))
        if number is None:
            return []
        if element.tag == "chan":
            self._overrides[staff, "chan"] = channel_value(element.get("num"), self._document.version) or 0
            return self._setup(bar, staff, seconds)
        if element.tag == "vel" and element.get("form") != "off":
            self._overrides[staff, "vel"] = number
        elif element.tag == "prog":
            return [Control(seconds, self._channel(bar, staff), PROGRAM, number, staff)]
        elif element.tag == "cc" and (value := midi_value(element.get("val"))) is not None:
            return [Control(seconds, self._channel(bar, staff), number, value, staff)]
        return []

    def _strokes(self, bar: Bar, note: Note, whole: _PlayedNote) -> list[_PlayedNote]:
        """Splits a played note into the strokes of its tremolo or ornament. A plain note stays whole."""
        strokes = strokes_of(note, bar, whole.start_s, whole.end_s)
        played = [
            whole._replace(
                start_s=start_s, end_s=end_s, pitch=pitch if whole.pitch == note.pitch else whole.pitch, tied=False
            )
            for start_s, end_s, pitch in strokes
        ]
        return played or [whole]

    def _note(self, bar: Bar, note: Note, lead_s: float) -> _PlayedNote:
        """Returns how a note is played. A grace note starts `lead_s` before its beat."""
        event = note.event
        one = self._instruments[bar.index][event.staff]
        start = event.onset
        length = event.duration
        velocity = None
        if not performed_timing.is_plain(event):
            reached = self._first_reached.get(bar.index, (0.0, 0.0))
            start = performed_timing.onset_quarters(event, bar, one.ppq, self._document.version, *reached)
            length = performed_timing.duration_quarters(event, bar, start, one.ppq)
            velocity = midi_value(performed_timing.attribute(event, "vel"))
        start_s, end_s = bar.seconds_at(start), bar.seconds_at(start + length)
        if event.grace and start == event.onset:
            start_s -= lead_s
            end_s = start_s + _GRACE_S
        if velocity is None:
            velocity = self._overrides.get((event.staff, "vel")) or self._dynamics.velocity(
                event.staff, Place(bar.index, event.onset)
            )
        written_end_s = bar.seconds_at(event.onset + event.duration)
        channel = self._channel(bar, event.staff)
        return _PlayedNote(
            start_s,
            max(end_s, start_s + 0.01),
            one.drum or note.pitch,
            velocity,
            channel,
            event.staff,
            note.tied,
            written_end_s,
            starts_tie=event.element in self._score.ties.starts,
            has_open_tie=event.element in self._score.ties.open_starts,
        )


def _signature(bar: Bar) -> tuple[int, int]:
    """Returns a time signature for a bar's real length, so that an upbeat does not shift a MIDI file's barlines."""
    unit = next((u for u in (1, 2, 4, 8, 16, 32) if u >= bar.meter.unit and (bar.quarters * u / 4).is_integer()), 32)
    return min(max(round(bar.quarters * unit / 4), 1), 255), unit


def _grace_leads_s(notes: list[Note]) -> dict[Note, float]:
    """Returns how long before its beat each grace note starts.

    They follow one another, but a chord's sound together.
    """
    leads_s: dict[Note, float] = {}
    groups: dict[tuple[str, str, float], list[Element | None]] = {}
    for note in reversed([note for note in notes if note.event.grace]):
        event = note.event
        parent = event.element.getparent()
        members = groups.setdefault((event.staff, event.layer, event.onset), [])
        member = parent if parent is not None and parent.tag == "chord" else event.element
        if member not in members:
            members.append(member)
        leads_s[note] = _GRACE_S * len(members)
    return leads_s
