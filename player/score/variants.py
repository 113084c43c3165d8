"""Places for the readings that are not the text, so that a point or an annotation on one belongs to its bar."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Bar, Place
from player.score.readings import other_readings

OnsetReader = Callable[[Element, Bar], dict[Element, float]]
"""A function that gives the onset in quarters, from 0, of each element in a layer or in a reading inside one."""


def place_other_readings(
    document: Document, score: Element, bars: Sequence[Bar], places: dict[Element, Place], onsets_in: OnsetReader
) -> None:
    """Adds to `places` the bars and notes of one movement's other readings."""
    for reading in other_readings(score) if bars else ():
        measures = list(reading.iter("measure"))
        for measure, bar in zip(measures, _counterparts(document, reading, measures, bars), strict=True):
            places[measure] = Place(bar.index)
        is_in_a_layer = xml.ancestor(reading, "layer") is not None
        for music in [reading] if is_in_a_layer else reading.iter("layer"):
            start = next((places[one] for one in (music, *music.iterancestors()) if one in places), None)
            if start is None:
                continue
            bar = bars[start.bar - bars[0].index]
            for element, onset in onsets_in(music, bar).items():
                places.setdefault(element, Place(bar.index, round(min(start.quarters + onset, bar.quarters), 6)))


def _counterparts(document: Document, reading: Element, measures: list[Element], bars: Sequence[Bar]) -> list[Bar]:
    """Pairs a reading's measures with the bars of the text by number, else by count, else with the next bar."""
    if not measures:
        return []
    holder = reading.getparent()
    is_alternative = holder is not None and holder.tag in ("app", "rdgGrp", "choice", "subst")
    inside = set(holder.iter("measure")) if holder is not None and is_alternative else set()
    text = [bar for bar in bars if bar.element in inside]
    if not text:
        following = bisect_left(bars, document.order[reading], key=lambda bar: document.order.get(bar.element, -1))
        text = [bars[min(following, len(bars) - 1)]]
    by_number = {bar.n: bar for bar in reversed(text) if bar.n}
    return [by_number.get(one.get("n", ""), text[min(count, len(text) - 1)]) for count, one in enumerate(measures)]
