"""Which notes have a trill, a mordent or a turn."""

from typing import Literal, NamedTuple

from player.mei import xml
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS, Bar, Event, Place
from player.score.score import Score

Figure = Literal["trill", "mordent", "turn"]
_FIGURES: dict[object, Figure] = {"trill": "trill", "mordent": "mordent", "turn": "turn"}
# The letters of `@ornam`, with whether each begins on the lower note.
_LETTERS: dict[str, tuple[Figure, bool]] = {
    "t": ("trill", False),
    "T": ("trill", False),
    "m": ("mordent", False),
    "M": ("mordent", True),
    "s": ("turn", False),
    "S": ("turn", True),
}


class Ornament(NamedTuple):
    figure: Figure
    from_below: bool = False
    is_delayed: bool = False
    is_long: bool = False
    upper_accidental: str = ""
    lower_accidental: str = ""


def ornaments_of(score: Score) -> dict[Event, Ornament]:
    """Returns the ornament of each note that has one, from control events or from `@ornam`."""
    found: dict[Event, Ornament] = {}
    for bar in score.bars:
        for control in bar.controls:
            if control.tag in _FIGURES:
                found |= dict.fromkeys(_ornamented_notes(score, control), _read_ornament(control))
        for event in bar.events:
            if letters := _LETTERS.get(event.element.get("ornam", "")[:1]):
                found.setdefault(event, Ornament(*letters))
    return found


def _read_ornament(control: Element) -> Ornament:
    """Returns the ornament that an element describes: its figure, its direction and its accidentals."""
    form = control.get("form", "")
    # Before MEI 4, a plain mordent is the lower one and a plain turn the upper one.
    from_below = form in ("lower", "norm", "") if control.tag == "mordent" else form in ("lower", "inv")
    return Ornament(
        _FIGURES[control.tag],
        from_below,
        control.get("delayed") == "true",
        control.get("long") == "true",
        control.get("accidupper", ""),
        control.get("accidlower", ""),
    )


def _ornamented_notes(score: Score, control: Element) -> list[Event]:
    """Returns the notes that an ornament is on: its own, and for a trill with a line, those tied under the line."""
    place = score.place_of(control)
    first = _first_note(score, score.bars[place.bar], place, control) if place else None
    if not place or not first:
        return []
    end = score.end_of(control) if control.tag == "trill" else None
    if not end:
        return [first]
    later = (
        event
        for bar in score.bars[place.bar : end.bar + 1]
        for event in bar.events
        if (event.staff, event.layer) == (first.staff, first.layer) and place < Place(bar.index, event.onset) <= end
    )
    return [first, *(event for event in later if score.is_tied(event.element))]


def _first_note(score: Score, bar: Bar, place: Place, control: Element) -> Event | None:
    """Returns the highest note that an ornament starts on, found by `@startid` or else by staff and beat."""
    named = score.element(xml.pointer(control, "startid"))
    if named is not None:
        notes = [event for event in bar.events if named in (event.element, event.element.getparent())]
    else:
        staff = next(iter(control.get("staff", "1").split()), "1")
        layer = control.get("layer")
        sounding = bar.sounding(place.quarters + EPSILON_QUARTERS)
        notes = [event for event in sounding if event.staff == staff and layer in (None, event.layer)]
    return max(notes, key=_height, default=None)


def _height(event: Event) -> tuple[float, int]:
    """Returns a key that sorts notes from low to high."""
    return xml.number(event.element, "oct") or 0, "cdefgab".find(event.element.get("pname", "c"))
