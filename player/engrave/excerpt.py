"""Cuts a document down to what Verovio is to engrave at one go."""

from collections.abc import Sequence
from copy import deepcopy

from lxml import etree

from player.engrave import staves
from player.engrave.chord_room import add_spacers
from player.engrave.curves import mend_curves
from player.engrave.staff_names import give_short_names
from player.engrave.systems import AS_ENCODED, STARTS_A_BAR, EngravingOptions
from player.mei import header, xml
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.score.barlines import inner_repeat_signs
from player.score.copies import Copies
from player.score.readings import all_shown, other_readings, outermost_shown
from player.score.structure import scores

_PREFIXES = {"clef": "clef.", "keySig": "key.", "meterSig": "meter."}
_CARRIED = ("clef.", "key.sig", "keysig", "meter.")


def standalone(
    document: Document,
    score: Element,
    with_title: bool,
    measures: Sequence[Element] = (),
    options: EngravingOptions = AS_ENCODED,
) -> str:
    """Returns an MEI document of one movement, or of some of its measures, in which every element's id is its key."""
    if measures:
        copy = _copy_some(document, score, set(measures), document.order[measures[0]], document.order[measures[-1]])
        if (opening := _opening_definition(score)) is not None:
            copy.insert(0, keyed_copy(document, opening))
        _carry_definitions(score, measures[0], copy)
    else:
        copy = keyed_copy(document, score)
    return etree.tostring(as_document(document, score, copy, with_title, options), encoding="unicode")


def as_document(
    document: Document, score: Element, copy: Element, with_title: bool, options: EngravingOptions
) -> Element:
    """Makes a copy of a movement, or of a part of it, ready for Verovio, and returns an `mei` element that holds it."""
    root = etree.Element("mei", meiversion=document.root.get("meiversion") or "5.1")
    etree.SubElement(root, "meiHead")
    holder = etree.SubElement(etree.SubElement(etree.SubElement(root, "music"), "body"), "mdiv")
    copy.tag = "score"
    holder.append(copy)
    # Annotations and chord labels are drawn by us, since they are edited. An expansion would be written out.
    etree.strip_elements(copy, "annot", "harm", "expansion", with_tail=False)
    _keep_the_text(copy)
    _mark_inner_repeats(copy)
    # These were measured for the source's paper, often in other units.
    etree.strip_attributes(copy, "spacing", "spacing.staff", "spacing.system")
    _define_staves(copy)
    mend_curves(copy)
    movement = scores(document).index(score)
    staves.leave_out(copy, {n for index, n in options.hidden if index == movement})
    staves.fade(copy, {n for index, n in options.faded if index == movement})
    hides_resting = staves.hides_resting(copy, options.shows_resting or options.is_one_line)
    is_for_screen = options.screen_height > 0
    staves.set_resting(copy, hides_resting)
    if hides_resting or is_for_screen:
        give_short_names(copy[0], from_the_start=is_for_screen)
    if hides_resting and not is_for_screen:
        staves.keep_staves_with_general_marks(copy)
    add_spacers(copy, options.chord_room)
    _head_first_page_only(document, copy, with_title and not options.is_one_line and not is_for_screen, options.heading)
    return root


def break_before(measure: Element, tag: str) -> None:
    """Adds an `sb` or a `pb` before a measure, and before the ending or section that it opens."""
    opening = measure
    while (parent := opening.getparent()) is not None and parent.tag != "score" and parent[0] is opening:
        opening = parent
    opening.addprevious(etree.Element(tag))


def keyed_copy(document: Document, element: Element) -> Element:
    """Returns a deep copy in which each element's id is its key, and each `@copyof` is written out."""
    copy = deepcopy(element)
    pairs = list(zip(element.iter(etree.Element), copy.iter(etree.Element), strict=True))
    for original, twin in pairs:
        if original in document.order:
            twin.set(XML_ID, document.key(original))
    for original, twin in pairs:
        if "copyof" in original.attrib and (written := Copies(document).written_out(original)) is not original:
            twin.attrib.pop("copyof")
            twin.attrib.update(dict(written.attrib))
            twin[:] = list(written)
    return copy


def _keep_the_text(score: Element) -> None:
    """Takes out the other readings, so that what is drawn is what is played. An ossia is drawn, but not played."""
    for reading in other_readings(score):
        holder = reading.getparent()
        if holder is None or holder.tag != "ossia":
            reading.tag = "struck"
        elif reading.tag in ("staff", "oStaff"):
            main = next((staff for staff in holder.iterchildren("staff") if staff is not reading), reading)
            reading.tag = "oStaff"
            reading.set("n", reading.get("n") or main.get("n", "1"))
    etree.strip_elements(score, "struck", with_tail=False)
    etree.strip_tags(score, "subst", "rdgGrp")


def _mark_inner_repeats(score: Element) -> None:
    """Marks the repeat signs inside measures, so that each part of such a measure gets its own box.

    The mark is a `@type`, which Verovio writes as a class.
    """
    for measure in {xml.ancestor(barline, "measure") for barline in score.iter("barLine")}:
        for sign in () if measure is None else inner_repeat_signs(measure):
            sign.set("type", STARTS_A_BAR)


def _copy_some(document: Document, element: Element, measures: set[Element], first: int, last: int) -> Element:
    """Copies an element with only these measures and what stands between them.

    `first` and `last` are the positions of the first and last measure in `document.order`.
    """
    copy = etree.Element(element.tag, dict(element.attrib))
    for child in xml.children(element):
        position = document.order.get(child, -1)
        if position > last:
            break
        if child in measures or (position > first and child.find(".//measure") is None):
            copy.append(keyed_copy(document, child))
        elif child.tag != "measure" and len(inner := _copy_some(document, child, measures, first, last)):
            copy.append(inner)
    return copy


def _opening_definition(score: Element) -> Element | None:
    """Returns the scoreDef before the first bar, which may stand inside a section."""
    first = next(outermost_shown(score, frozenset({"scoreDef", "measure", "staff"})), None)
    return first if first is not None and first.tag == "scoreDef" else None


def _define_staves(score: Element) -> None:
    """Makes a movement begin by listing its staves, each with its number of lines. Verovio refuses it otherwise."""
    first = _opening_definition(score)
    if first is None:
        first = etree.Element("scoreDef")
    score.insert(0, first)
    if (group := first.find(".//staffGrp")) is None:
        group = etree.SubElement(first, "staffGrp")
    listed = {definition.get("n", "1") for definition in group.iter("staffDef")}
    for name in staves.staff_numbers(score):
        if name not in listed:
            own = next((e for e in score.iter("staffDef") if e.get("n", "1") == name), None)
            group.append(etree.Element("staffDef") if own is None else deepcopy(own))
            etree.strip_attributes(group[-1], XML_ID)
            group[-1].set("n", name)
    for definition in group.iter("staffDef"):
        definition.set("n", definition.get("n", "1"))
        definition.set("lines", definition.get("lines", "5"))


def _head_first_page_only(document: Document, score: Element, with_title: bool, typed: tuple[str, str] | None) -> None:
    """Keeps a title for the first page only, if any is wanted.

    Each system is a page to Verovio, so a running head would stand over every one.
    """
    opening = next(score.iter("scoreDef"))
    head = opening.find("pgHead")
    etree.strip_elements(score, "pgHead", "pgHead2", with_tail=False)
    if not with_title:
        return
    has_own = head is not None and any(map(xml.plain_text, head.iterchildren("rend")))
    if head is None or typed or not has_own or not header.prefers_page_heading(document):
        title, composer = typed or (header.title(document), header.composer(document))
        head = etree.Element("pgHead")
        etree.SubElement(head, "rend", halign="center", valign="top", fontsize="x-large").text = title
        etree.SubElement(head, "rend", halign="right", valign="bottom").text = composer
    head.set("func", "first")
    opening.insert(0, head)


def _carry_definitions(score: Element, until: Element, excerpt: Element) -> None:
    """Makes an excerpt open with the clefs, keys and meter that are in force at the measure `until`."""
    if until is next(score.iter("measure")) or (opening := excerpt.find("scoreDef")) is None:
        return
    etree.strip_elements(opening, *_PREFIXES, with_tail=False)
    for element in all_shown(score, "measure", "scoreDef", "staffDef", *_PREFIXES):
        if element is until:
            break
        prefix = _PREFIXES.get(str(element.tag), "")
        named = ((prefix + name, value) for name, value in element.items() if name != XML_ID)
        values = {name.replace("key.sig", "keysig"): value for name, value in named if name.startswith(_CARRIED)}
        holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef", "staff")
        if not values:
            continue
        for staff in opening.iter("staffDef"):
            if holder is None or holder.get("n") == staff.get("n"):
                staff.attrib.pop("key.sig", "")
                if "clef.shape" in values:
                    staff.attrib.pop("clef.dis", "")
                    staff.attrib.pop("clef.dis.place", "")
                staff.attrib.update(values)
