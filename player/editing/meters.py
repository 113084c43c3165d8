"""The meter of printed bars, which is not read from the pages."""

import re
from collections.abc import Iterator

from player.base.problems import PlayerError
from player.editing import markup
from player.editing.bars import require_no_notes
from player.editing.spans import beat_text
from player.mei import xml
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Bar, Place
from player.score.score import Score

_METER = re.compile(r"([1-9][0-9]?)\s*/\s*(1|2|4|8|16|32)")
_SIGNS = {"c": "4/4", "c|": "2/2", "¢": "2/2"}


def meter_text(bar: Bar) -> str:
    return f"{bar.meter.beats:g}/{bar.meter.unit:g}" if bar.has_meter else ""


def set_meter(edition: Edition, measure: Element, text: str) -> None:
    """From this bar to the next change. What stands on a beat keeps its share of the bar, and so its time."""
    require_no_notes(edition)
    if not (found := _METER.fullmatch(_SIGNS.get(text.lower(), text))):
        raise PlayerError("a meter is two numbers, such as 3/4 or 6/8")
    history, before = edition.history, edition.score
    stamps = list(_beat_stamps(before))
    definitions = before.bars[before.places[measure].bar].definitions
    with history.step("Set meter"):
        # The score's own definition is left alone, since it goes when movements are joined.
        own = [one for one in definitions[-1:] if one.tag == "scoreDef" and not len(one)]
        definition = own[0] if own else _new_definition(edition, measure)
        for name, value in (("meter.count", found[1]), ("meter.unit", found[2]), ("meter.sym", None)):
            history.set(definition, name, value)
        # All are worked out before any is written, since a changed direction has the bars read again.
        moved = []
        for element, attribute, place in stamps:
            old, new = before.bars[place.bar], edition.score.bars[place.bar]
            if new.meter != old.meter:
                beat = beat_text(edition, Place(place.bar, place.quarters / old.quarters * new.quarters))
                bars_on, plus, _ = element.get(attribute, "").rpartition("+")
                moved.append((element, attribute, bars_on + plus + beat))
        for element, attribute, value in moved:
            history.set(element, attribute, value)


def _new_definition(edition: Edition, measure: Element) -> Element:
    """Before the ending that the measure opens, if it does."""
    ending = xml.ancestor(measure, "ending")
    first = ending if ending is not None and next(ending.iter("measure")) is measure else measure
    parent = first.getparent()
    assert parent is not None
    return edition.history.insert(parent, first.getprevious(), markup.new("scoreDef"))


def _beat_stamps(score: Score) -> Iterator[tuple[Element, str, Place]]:
    for element in (element for bar in score.bars for element in xml.children(bar.element)):
        if "tstamp" in element.attrib and "startid" not in element.attrib and (start := score.place_of(element)):
            yield element, "tstamp", start
        if "tstamp2" in element.attrib and "endid" not in element.attrib and (end := score.end_of(element)):
            yield element, "tstamp2", end
