"""Which notes are tied to the next, and which go on from the one before."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from player.mei import xml
from player.mei.xml import Element
from player.score.model import Bar, Event, Place

_CLOSE_QUARTERS = 0.02


class Ties:
    """Reads `@tie`, and `tie` elements that give their ends by ids or by beats."""

    def __init__(
        self,
        bars: Sequence[Bar],
        elements: Iterable[Element],
        element_named: Callable[[str | None], Element | None],
        place_of: Callable[[Element], Place | None],
        end_of: Callable[[Element], Place | None],
    ) -> None:
        self._bars = bars
        self.starts: set[Element] = set()
        self.ends: set[Element] = set()
        self.open_starts: set[Element] = set()
        """Notes whose tie leads to no written note, as at a repeat sign."""
        has_named_end: set[Element] = set()
        for tie in elements:
            starts = _notes_of(element_named(xml.pointer(tie, "startid")))
            ends = _notes_of(element_named(xml.pointer(tie, "endid")))
            if not starts:
                starts = self._notes_at(place_of(tie), tie, ends or self._notes_at(end_of(tie), tie, None))
            self.starts.update(starts)
            self.ends.update(ends)
            if ends:
                has_named_end.update(starts)
        for bar in bars:
            for event in bar.events:
                if event.origin != "sign":
                    self._read_marks(bar, event, has_named_end)

    def _read_marks(self, bar: Bar, event: Event, has_named_end: set[Element]) -> None:
        """Reads a note's `@tie`, and finds the note that it is tied to if no `tie` element names that."""
        note = event.element
        marks = note.get(b"tie") or _chord_marks(note)
        if "t" in marks or "m" in marks:
            self.ends.add(note)
        if "i" in marks or "m" in marks:
            self.starts.add(note)
        if note in self.starts and note not in has_named_end:
            following = list(self._same_note_after(bar, event))
            self.ends.update(following[:1])
            if not following:
                self.open_starts.add(note)

    def _notes_at(self, place: Place | None, tie: Element, partners: Sequence[Element] | None) -> list[Element]:
        """Returns the notes that begin at one end of a tie given by beats, and have a partner at its other end."""
        # Beat 0 is the barline: such a tie comes in from another bar.
        if not place or (partners is not None and xml.number(tie, "tstamp") == 0):
            return []
        staves = tie.get("staff", "").split()
        layers = tie.get("layer", "").split()
        notes = [
            event.element
            for event in self._bars[place.bar].events
            if event.sounds
            and abs(event.onset - place.quarters) < _CLOSE_QUARTERS
            and (not staves or event.staff in staves)
            and (not layers or event.layer in layers)
        ]
        if partners is None:
            return notes
        return [note for note in notes if _line_of(note) in map(_line_of, partners)]

    def _same_note_after(self, bar: Bar, event: Event) -> Iterator[Element]:
        """Yields the notes on the same line of the staff that begin as this one ends, those of its layer first."""
        end = event.onset + event.duration
        if end > bar.quarters - _CLOSE_QUARTERS:
            if bar.index + 1 == len(self._bars) or self._bars[bar.index + 1].movement != bar.movement:
                return
            end -= bar.quarters
            bar = self._bars[bar.index + 1]
        later = [
            other
            for other in bar.events
            if abs(other.onset - end) < _CLOSE_QUARTERS and other.staff == event.staff and other is not event
        ]
        for other in sorted(later, key=lambda other: (other.grace, other.layer != event.layer)):
            if other.sounds and _line_of(other.element) == _line_of(event.element):
                yield other.element


def _notes_of(element: Element | None) -> list[Element]:
    """Returns a note, or the notes of a chord."""
    return [] if element is None else list(element.iter("note"))


def _chord_marks(note: Element) -> str:
    """Returns the `@tie` of the chord around a note, if any."""
    chord = note.getparent()
    return chord.get("tie", "") if chord is not None and chord.tag == "chord" else ""


def _line_of(note: Element) -> tuple[str | None, ...]:
    """Returns what two notes share if they stand on the same line or space, or on the same course and fret."""
    return tuple(map(note.get, ("pname", "oct", "loc", "tab.course", "tab.fret")))
