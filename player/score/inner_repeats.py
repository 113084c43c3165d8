"""Cuts a bar at a repeat sign inside it, since its two parts are not played equally often."""

from dataclasses import replace

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.barlines import Barlines, form_of, inner_repeat_signs
from player.score.jump_words import instruction_of
from player.score.model import EPSILON_QUARTERS, Bar, Place


def cut_at_repeat_signs(document: Document, bar: Bar, places: dict[Element, Place]) -> list[Bar]:
    """Returns the parts of the latest bar, and moves the `places` of their elements. Most bars are one part."""
    parts = [bar]
    for sign in inner_repeat_signs(bar.element):
        last = parts[-1]
        place = places.get(sign)
        if place and place.bar == last.index and EPSILON_QUARTERS < place.quarters < last.quarters - EPSILON_QUARTERS:
            parts.append(_split_bar_at_sign(document, last, sign, places))
        elif place and len(parts) > 1 and place.quarters == 0:
            # One sign closes a repeat, and a second beside it opens the next.
            last.barlines = last.barlines._replace(left=form_of(sign))
    return parts


def _split_bar_at_sign(document: Document, bar: Bar, sign: Element, places: dict[Element, Place]) -> Bar:
    """Shortens the bar to end at the sign, and returns the rest of it."""
    at = places[sign].quarters
    rest = replace(
        bar,
        index=bar.index + 1,
        key=document.key(sign),
        opening_sign=sign,
        offset_quarters=bar.offset_quarters + at,
        quarters=round(bar.quarters - at, 6),
        definitions=[],
        barlines=Barlines("", bar.barlines.right),
        events=[event for event in bar.events if event.onset > at - EPSILON_QUARTERS],
        controls=[control for control in bar.controls if _comes_after(document, bar, control, at, places)],
    )
    bar.quarters = at
    bar.barlines = Barlines(bar.barlines.left, form_of(sign))
    bar.events = [event for event in bar.events if event not in rest.events]
    bar.controls = [control for control in bar.controls if control not in rest.controls]
    for event in rest.events:
        event.onset = round(max(event.onset - at, 0), 6)
    for element in bar.element.iter():
        place = places.get(element)
        if place and place.bar == bar.index and place.quarters > at - EPSILON_QUARTERS:
            places[element] = Place(rest.index, round(max(place.quarters - at, 0), 6))
    return rest


def _comes_after(document: Document, bar: Bar, control: Element, at: float, places: dict[Element, Place]) -> bool:
    """Tells whether a control event lies at or after a cut `at` so many quarters into the bar.

    A Fine or a jump whose `@tstamp` is just at the cut stays before it.
    """
    note = document.ids.get(xml.pointer(control, "startid") or "")
    if note in places:
        return places[note].quarters > at - EPSILON_QUARTERS
    quarters = bar.quarters_of_beat(xml.number(control, "tstamp") or 1, "")
    instruction = instruction_of(control)
    if instruction is not None and instruction.function not in ("segno", "coda", "trio"):
        return quarters > at + EPSILON_QUARTERS
    return quarters > at - EPSILON_QUARTERS
