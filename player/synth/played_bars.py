"""Works out how each bar is played, from the notes, dynamics, instruments and `midi` elements."""

from collections.abc import Iterator
from typing import NamedTuple

from player.base.fair_lock import FairLock
from player.base.midi_sequence import PAN, PROGRAM, VOLUME, Control
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Bar, Place
from player.score.pitches import Note, PitchReader
from player.score.readings import is_shown
from player.score.score import Score
from player.synth import performed_timing
from player.synth.dynamics import Dynamics
from player.synth.instruments import Channels, Instrument, channel_value, midi_value, redefine
from player.synth.ornaments import strokes_of

_GRACE_S = 0.06


class PlayedNote(NamedTuple):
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


class PlayedBars:
    """Tells how any bar is played, and works out no more than that needs. Any thread may use it.

    Pitches and channels depend on the bars before, so those are read in written order. Timing and loudness, which cost
    far more, are worked out only for the bars that are asked for.

    It reads the tree that the user edits, one bar at a time under `Document.lock`. No edit changes what it reads.
    """

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._lock = FairLock()
        with document.lock:
            self._dynamics = Dynamics(document, score)
        with document.lock:
            self._pitches = PitchReader(document, score)
            self._instruments = list(self._instruments_by_bar())
            self._channels = Channels(self._named_channels())
            self._commands = self._commands_by_bar()
            self.is_local = not self._commands and not performed_timing.has_performed_onsets(document)
            """Whether every note starts in or just before its own bar, and no MIDI command reaches across bars."""
        self._may_have_lengths = performed_timing.may_have_performed_lengths(document)
        self._overrides: dict[tuple[str, str], int] = {}
        """What `chan` and `vel` commands have set, by staff."""
        self._first_reached: dict[int, tuple[float, float]] = {}
        quarters = 0.0
        for index, start_s in zip(score.order, score.starts_s, strict=False):
            self._first_reached.setdefault(index, (quarters, start_s))
            quarters += score.bars[index].quarters
        self._settings: list[list[Control]] = []
        self._reaches_s: list[float] = []
        self._waiting: dict[int, list[Note]] = {}
        """The notes of the bars that have been read, but not played yet."""
        self._played: dict[int, list[PlayedNote]] = {}
        self._controls: dict[int, list[Control]] = {}
        self.staff_names = {
            name: one.name or f"Staff {name}" for staves in reversed(self._instruments) for name, one in staves.items()
        }

    def settings(self, index: int) -> list[Control]:
        """Returns the controls that set up a bar's instruments. Bars with the same instruments share one list."""
        self.read_up_to(index)
        return self._settings[index]

    def controls(self, index: int) -> list[Control]:
        """Returns the controls that a bar's MIDI commands send, in written seconds from its start."""
        self.read_up_to(index)
        return self._controls.get(index, [])

    def reach_s(self, index: int) -> float:
        """Returns the written seconds from a bar's start by which it is over, and all its notes have ended."""
        self.read_up_to(index)
        return self._reaches_s[index]

    def notes(self, index: int) -> list[PlayedNote]:
        """Returns a bar's notes as they are played."""
        self.read_up_to(index)
        if index not in self._played:
            with self._lock, self._document.lock:
                if index in self._waiting:
                    self._play(self._score.bars[index])
        return self._played[index]

    def read_up_to(self, index: int) -> None:
        """Reads the pitches and instruments of this bar and those before it, as far as that has not been done."""
        if index < len(self._reaches_s):
            return
        with self._lock:
            for bar in self._score.bars[len(self._reaches_s) : index + 1]:
                with self._document.lock:
                    self._read(bar)

    def _named_channels(self) -> set[int]:
        """Returns the channels that the file itself gives to staves."""
        document = self._document
        defined = (one.channel for staves in self._instruments for one in staves.values())
        commanded = (channel_value(element.get("num"), document.version) for element in document.in_music("chan"))
        return {channel for channel in (*defined, *commanded) if channel is not None}

    def _commands_by_bar(self) -> dict[int, list[tuple[float, str, Element]]]:
        """Returns each bar's MIDI commands, with their position in quarters and their staff."""
        commands: dict[int, list[tuple[float, str, Element]]] = {}
        for midi in filter(is_shown, self._document.in_music("midi")):
            for element in xml.children(midi):
                if place := self._command_place(element):
                    commands.setdefault(place.bar, []).extend(
                        (place.quarters, staff, element) for staff in self._staves_of(element, place)
                    )
        return commands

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

    def _read(self, bar: Bar) -> None:
        """Reads the next bar's pitches and instrument settings, and how far its notes reach."""
        notes = self._waiting[bar.index] = self._pitches.read(bar)
        staves = self._instruments[bar.index]
        same = bar.index > 0 and staves is self._instruments[bar.index - 1]
        self._settings.append(
            self._settings[-1] if same else [c for staff in staves for c in self._setup(bar, staff, 0.0)]
        )
        written_end = max((note.event.onset + note.event.duration for note in notes), default=0.0)
        # A grace note at the very end is the only plain note that can outlast its written end.
        reach_s = max(bar.seconds, bar.seconds_at(written_end)) + _GRACE_S
        has_lengths = self._may_have_lengths and any(performed_timing.has_performed_length(n.event) for n in notes)
        if self._commands or has_lengths:
            self._play(bar)
            reach_s = max([reach_s, *(note.end_s for note in self._played[bar.index])])
        else:
            # Channels are given out in the order in which the staves first sound, whichever bar is played first.
            for staff in dict.fromkeys(note.event.staff for note in notes):
                self._channel(bar, staff)
        self._reaches_s.append(reach_s)

    def _play(self, bar: Bar) -> None:
        """Works out the controls and played notes of a bar that has been read."""
        notes = self._waiting[bar.index]
        commands = sorted(self._commands.get(bar.index, []), key=lambda command: (command[0], command[2].tag != "chan"))
        controls: list[Control] = []
        played: list[PlayedNote] = []
        leads_s = _grace_leads_s(notes)
        for note in (*notes, None):
            while commands and (note is None or commands[0][0] <= note.event.onset + 1e-4):
                controls += self._command(bar, *commands.pop(0))
            if note:
                played += self._strokes(bar, note, self._note(bar, note, leads_s.get(note, 0.0)))
        self._controls[bar.index] = controls
        self._played[bar.index] = played
        del self._waiting[bar.index]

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

    def _strokes(self, bar: Bar, note: Note, whole: PlayedNote) -> list[PlayedNote]:
        """Splits a played note into the strokes of its tremolo or ornament. A plain note stays whole."""
        strokes = strokes_of(note, bar, whole.start_s, whole.end_s)
        played = [
            whole._replace(
                start_s=start_s, end_s=end_s, pitch=pitch if whole.pitch == note.pitch else whole.pitch, tied=False
            )
            for start_s, end_s, pitch in strokes
        ]
        return played or [whole]

    def _note(self, bar: Bar, note: Note, lead_s: float) -> PlayedNote:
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
        return PlayedNote(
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
