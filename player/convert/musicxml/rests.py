"""Multi-bar rests. Verovio would drop the bars under one in every part, so they are made here, where that is safe."""

from lxml import etree

from player.convert.musicxml.timing import PartBar, number_in
from player.mei import xml
from player.mei.xml import Element

_CLOSING = ("right", "type")


def take_long_rests(columns: list[list[PartBar]]) -> dict[int, int]:
    """Takes the multi-bar rests out of the source, and returns how many bars each lasts, by its first bar.

    It returns only those in which every part rests.
    """
    found = {}
    for index, column in enumerate(columns):
        attributes = [element for bar in column for _, element in bar.others if element.tag == "attributes"]
        counts = [round(number_in(one)) for element in attributes for one in element.iter("multiple-rest")]
        for element in attributes:
            etree.strip_elements(element, "multiple-rest")
        covered = columns[index : index + min(counts, default=0)]
        if len(covered) > 1 and all(note.fills_the_bar for one in covered for bar in one for note in bar.notes):
            found[index] = len(covered)
    return found


def join_rests(measures: list[Element]) -> int:
    """Joins measures of rest into the first, as far as nothing happens between them. Returns how many that is."""
    first = measures[0]
    count = 1
    while count < len(measures) and _is_uneventful(first, measures[count]):
        following = measures[count]
        first.attrib.update({name: value for name, value in following.items() if name in _CLOSING})
        first.extend(following.findall("repeatMark"))
        xml.detach(following)
        count += 1
    if count > 1:
        for staff in first.iter("staff"):
            if (rest := next(staff.iter("mRest", "mSpace"), None)) is not None:
                rest.tag = "multiRest"
                rest.set("num", str(count))
    return count


def _is_uneventful(first: Element, following: Element) -> bool:
    """Tells whether `following` can join the rest in `first` without losing a barline, a sign or any other mark."""
    at_the_start = ("segno", "coda")
    closes = any(mark.get("func") not in at_the_start or len(mark) for mark in first.findall("repeatMark"))
    if closes or "right" in first.attrib or "left" in following.attrib or first.getnext() is not following:
        return False
    if "metcon" in first.attrib or "metcon" in following.attrib:
        return False
    plain = ("measure", "staff", "layer", "mRest", "mSpace", "repeatMark", "rend")
    return all(e.tag in plain and e.get("func") not in at_the_start for e in following.iter(etree.Element))
