"""Warns of music that a file has or names, but that is not shown."""

from collections.abc import Iterator, Sequence
from itertools import chain

from lxml import etree

from player.base.problems import Problem
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Bar, Movement, Place

_INCLUDES = ("{http://www.w3.org/2001/XInclude}include", "{http://www.w3.org/2003/XInclude}include")


def omissions(document: Document, movements: Sequence[Movement]) -> Iterator[Problem]:
    """Yields a warning for each `xi:include`, each section whose music is elsewhere, and each movement with other
    parts.
    """
    for include in document.root.iter(*_INCLUDES):
        message = f'what "{include.get("href", "")}" holds is left out: xi:include is not followed'
        yield Problem("warning", document.line(include), message)
    for element in chain(*map(document.in_music, ("mdiv", "score", "section", "ending"))):
        elsewhere = element.get("copyof") or element.get("target")
        if elsewhere and next(element.iterchildren(etree.Element), None) is None:
            yield document.problem("warning", element, f"its music is at {elsewhere}, and is left out here")
    for movement in movements:
        if _other_parts(movement):
            message = "this movement has parts but no score; the part chosen in Score › Layout is shown and followed"
            yield document.problem("warning", movement.element, message)


def _other_parts(movement: Movement) -> list[Element]:
    """Returns the parts that are not shown, in a movement that has parts and no score."""
    parent = movement.element.getparent()
    if movement.element.tag != "part" or parent is None:
        return []
    return [part for part in xml.children(parent) if part.tag == "part" and part is not movement.element]


def places_in_other_parts(movements: Sequence[Movement], bars: Sequence[Bar]) -> dict[Element, Place]:
    """Returns a place for each measure of the parts that are not shown.

    This lets points and annotations made in one part hold in the others. Bars are paired by count if the parts are
    equally long, or else by number.
    """
    places = {}
    for movement in movements:
        for part in _other_parts(movement):
            numbered = {bars[index].n: index for index in reversed(movement.bars) if bars[index].n}
            measures = list(part.iter("measure"))
            for position, measure in enumerate(measures):
                index = (
                    movement.bars[position] if len(measures) == len(movement.bars) else numbered.get(measure.get("n"))
                )
                if index is not None:
                    places[measure] = Place(index)
    return places
