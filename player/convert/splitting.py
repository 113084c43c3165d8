"""Cuts a `score` in two, the second part in an `mdiv` of its own."""

from copy import deepcopy
from itertools import takewhile

from lxml import etree

from player.mei import xml
from player.mei.xml import XML_ID, Element

_SIGNS = {"clef": ("clef.",), "keySig": ("key.", "keysig"), "meterSig": ("meter.",)}
_BETWEEN_BARS = ("scoreDef", "staffDef", "pb", "sb")


def start_movement_at(score: Element, measure: Element) -> bool:
    """Moves this measure and all after it into a new movement, and tells whether that could be done.

    Nothing is changed if an ending or an expansion holds the two parts together.
    """
    movement = score.getparent()
    opening = score.find("scoreDef")
    if movement is None or opening is None or xml.ancestor(measure, "ending") is not None:
        return False
    first = _first_to_move(measure)
    later = {first, *first.xpath("descendant::*|following::*")} if score.find(".//expansion") is not None else set()
    if not all(_can_be_parted(expansion, later) for expansion in score.iter("expansion")):
        return False
    definition = _definition_at(score, opening, measure)
    for warning in measure.xpath("preceding-sibling::measure[1]//layer/*[last()][self::clef]"):
        xml.detach(warning)
    while (previous := first.getprevious()) is not None and previous.tag in _BETWEEN_BARS:
        xml.detach(previous)
    for superseded in list(takewhile(lambda one: one is not measure, first.iter("measure", *_BETWEEN_BARS))):
        xml.detach(superseded)
    new = movement.makeelement("mdiv")
    movement.addnext(new)
    twin = etree.SubElement(new, "score")
    twin.append(definition)
    # From the outside in, so that each bar is moved once.
    path = [*reversed(list(takewhile(lambda one: one is not score, first.iterancestors()))), first]
    for holder in path:
        following = list(holder.itersiblings())
        inner = first if holder is first else twin.makeelement(holder.tag)
        twin.extend([inner, *following])
        if holder is not first:
            inner.extend([_split_expansion(one, later) for one in holder.findall("expansion")])
        twin = inner
    return True


def _first_to_move(measure: Element) -> Element:
    """Returns the measure, or the outermost section that it opens."""
    first = measure
    for section in measure.iterancestors("section"):
        if next(section.iter("measure")) is measure:
            first = section
    return first


def _sides(expansion: Element, later: set[Element]) -> list[bool]:
    """Returns for each section that an expansion lists whether it is among the `later` elements."""
    ids = {element.get(XML_ID) for element in later}
    return [name in ids for name in xml.pointers(expansion, "plist")]


def _can_be_parted(expansion: Element, later: set[Element]) -> bool:
    """Tells whether an expansion survives the cut: it plays no section that is cut, and never goes back across it.

    `later` has the elements after the cut.
    """
    parent = expansion.getparent()
    sides = _sides(expansion, later)
    if expansion in later or parent is None or later.isdisjoint(parent.iter()):
        return expansion in later or not any(sides)
    listed = [e for e in parent.iter("section", "ending") if e.get(XML_ID) in xml.pointers(expansion, "plist")]
    is_cut = any(one not in later and not later.isdisjoint(one.iter()) for one in listed)
    return sides == sorted(sides) and not is_cut


def _split_expansion(expansion: Element, later: set[Element]) -> Element:
    """Takes the `later` sections out of an expansion, and returns a new expansion of those."""
    names = list(zip(xml.pointers(expansion, "plist"), _sides(expansion, later), strict=True))
    expansion.set("plist", " ".join(f"#{name}" for name, is_later in names if not is_later))
    return etree.Element("expansion", plist=" ".join(f"#{name}" for name, is_later in names if is_later))


def _definition_at(score: Element, opening: Element, measure: Element) -> Element:
    """Returns a copy of the opening scoreDef, with the clefs, keys, meters and transpositions in force at a measure."""
    definition = deepcopy(opening)
    etree.strip_elements(definition, "pgHead", "pgFoot", *_SIGNS)
    staves = {staff.get("n"): staff for staff in definition.iter("staffDef")}
    for element in definition.iter("scoreDef", "staffDef"):
        for name in [name for name in element.attrib if name.startswith(sum(_SIGNS.values(), ()))]:
            del element.attrib[name]
    in_force: dict[tuple[str | None, object], Element] = {}
    for element in takewhile(lambda one: one is not measure, score.iter("measure", "scoreDef", "staffDef", *_SIGNS)):
        holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef", "staff")
        names = list(staves) if holder is None else [holder.get("n")]
        for sign in _signs_of(element):
            in_force |= {(name, sign.tag): sign for name in names}
        if element.tag == "staffDef" and element.get("n") in staves:
            staves[element.get("n")].attrib.update({k: v for k, v in element.items() if k.startswith("trans.")})
    for number, staff in staves.items():
        staff.extend(deepcopy(in_force[number, tag]) for tag in _SIGNS if (number, tag) in in_force)
    etree.strip_attributes(definition, XML_ID)
    return definition


def _signs_of(element: Element) -> list[Element]:
    """Returns the clef, key and meter that an element states, as elements, whether they were that or attributes."""
    if element.tag in _SIGNS:
        return [] if "sameas" in element.attrib else [element]
    signs = []
    for tag, prefixes in _SIGNS.items():
        named = {name: value for name, value in element.items() if name.startswith(prefixes)}
        if named:
            signs.append(
                etree.Element(tag, {name.replace("keysig", "key.sig").partition(".")[2]: named[name] for name in named})
            )
    return signs
