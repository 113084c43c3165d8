"""The order of a tune's parts, such as `P:AABA`, written as an MEI `expansion`."""

import re
from itertools import groupby, pairwise

from lxml import etree

from player.mei import xml
from player.mei.xml import XML_ID, Element
from player.score.playing_order import playing_order
from player.score.signs import read_signs

_MOST_PARTS_PLAYED = 200


def part_sequence(text: str) -> str | None:
    """Returns the parts as they are played, so "ABABC" for `(AB)2.C`. None if the field is not an order of parts."""
    text = re.sub(r"[\s.]", "", text)
    while found := re.search(r"(?:\(([A-Z]*)\)(\d{0,2})|([A-Z])(\d{1,2}))", text):
        parts = found[1] or found[3] or ""
        times = int(found[2] or found[4] or 1)
        text = text[: found.start()] + parts * times + text[found.end() :]
        if len(text) > _MOST_PARTS_PLAYED:
            return None
    return text if re.fullmatch(r"[A-Z]+", text) else None


def write_expansion(measures: list[Element], starts: dict[int, str], sequence: str, id_prefix: str) -> None:
    """Wraps a tune's measures in sections, and adds an `expansion` that plays the parts in this `sequence`.

    `starts` has the name of each part, by its first measure. What comes before the first is played once.
    """
    edges = sorted({0, *starts, len(measures)})
    orders: dict[str, list[int]] = {}
    for first, stop in pairwise(edges):
        own = measures[first:stop]
        signs = read_signs(own, [list(measure.iterchildren("repeatMark", "dir")) for measure in own])
        # The order of parts already says what a jump would.
        for one in signs:
            one.jump = None
        orders.setdefault(starts.get(first, ""), [first + position for position in playing_order(signs)])
    order = [index for name in ("", *sequence) for index in orders.get(name, ())]
    cuts = {*edges, *(index for a, b in pairwise([-1, *order, -1]) if b != a + 1 for index in (a + 1, b))}
    units = _wrap_in_sections(measures, cuts, id_prefix)
    played = [units[index] for index in order if index in units]
    section = units[0].getparent()
    assert section is not None
    section.insert(0, etree.Element("expansion", plist=" ".join(f"#{unit.get(XML_ID)}" for unit in played)))


def _wrap_in_sections(measures: list[Element], cuts: set[int], id_prefix: str) -> dict[int, Element]:
    """Wraps the measures outside endings in sections, with a new one at each of the `cuts`.

    Returns each section or ending by the index of its first measure.
    """
    units: dict[int, Element] = {}
    for ending, run in groupby(range(len(measures)), key=lambda index: xml.ancestor(measures[index], "ending")):
        positions = list(run)
        if ending is not None:
            units[positions[0]] = ending
            continue
        for index in positions:
            if index == positions[0] or index in cuts:
                units[index] = section = etree.Element("section")
                measures[index].addprevious(section)
            # With the changes of key and meter that stand before it.
            while (following := section.getnext()) is not None and following is not measures[index]:
                section.append(following)
            section.append(measures[index])
    for number, unit in enumerate(units.values(), 1):
        unit.set(XML_ID, f"{id_prefix}-{number}")
    return units
