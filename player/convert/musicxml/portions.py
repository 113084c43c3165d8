"""A long score goes to Verovio in portions, because its time grows with the square of the number of bars."""

from copy import deepcopy
from itertools import pairwise

from lxml import etree

from player.convert.musicxml.timing import PartBar
from player.mei.xml import XML_ID, Element

_FEWEST_BARS = 100
_LASTING = ("divisions", "key", "time", "staves", "clef", "staff-details", "transpose")


def portions(source: Element, columns: list[list[PartBar]]) -> list[str]:
    """Returns the score as one MusicXML text or several, and uses the source up.

    It is cut only at a final barline with a meter after it, which no slur crosses.
    """
    starts = [0]
    for index, (before, column) in enumerate(pairwise(columns), 1):
        is_closed = before[0].element.findtext("barline/bar-style") == "light-heavy"
        if is_closed and index - starts[-1] >= _FEWEST_BARS and column[0].element.find("attributes/time") is not None:
            starts.append(index)
    parts = source.findall("part")
    texts = []
    for start in reversed(starts[1:]):
        portion = source.makeelement(source.tag)
        portion.extend(map(deepcopy, source.findall("part-list")))
        for number, part in enumerate(parts):
            first = columns[start][number].element
            _restate_attributes([column[number] for column in columns[: start + 1]])
            etree.SubElement(portion, "part", part.attrib).extend([first, *first.itersiblings()])
        texts.append(etree.tostring(portion, encoding="unicode"))
    return [etree.tostring(source, encoding="unicode"), *reversed(texts)]


def _restate_attributes(bars: list[PartBar]) -> None:
    """States again, at the start of the last of these bars, all the attributes that are in force there."""
    *earlier, last = bars
    own = [element for time, element in last.others if element.tag == "attributes" and time == 0]
    stated = [*(element for bar in earlier for _, element in bar.others if element.tag == "attributes"), *own]
    in_force = {(one.tag, one.get("number", "1")): one for element in stated for one in element if one.tag in _LASTING}
    for element in own:
        last.element.remove(element)
    attributes = last.element.makeelement("attributes")
    last.element.insert(0, attributes)
    attributes.extend(sorted(map(deepcopy, in_force.values()), key=lambda one: _LASTING.index(one.tag)))


def rejoin_portions(roots: list[Element]) -> list[Element]:
    """Moves the measures of all the converted portions into one section of the first, and returns them."""
    sections = [section for root in roots for section in root.findall("music//score/section")[:1]]
    for section in sections:
        etree.strip_elements(section, "expansion")
        etree.strip_tags(section, "section", "ending")
        # The written values are made exact, and these go wrong when the divisions change.
        etree.strip_attributes(section, "dur.ppq")
    for section in sections[1:]:
        definition = next(section.getroottree().iter("scoreDef"))
        etree.strip_elements(definition, "pgHead", "pgFoot", "label", "labelAbbr", "instrDef", "grpSym")
        etree.strip_attributes(definition, XML_ID)
        sections[0].extend([definition, *section])
    return sections[0].findall("measure") if sections else []
