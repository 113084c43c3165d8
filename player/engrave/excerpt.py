"""Cuts a document down to what Verovio is to engrave at one go."""

from copy import deepcopy

from lxml import etree

from player.mei import header, xml
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.score.structure import scores, shown

_CLEF = ("shape", "line", "dis", "dis.place")


def keyed_scores(document: Document) -> list[Element]:
    """Each movement, with every element's key as its id. This changes the tree: for the child's own copy only."""
    found = scores(document)
    for score in found:
        for element in score.iter(etree.Element):
            element.set(XML_ID, document.key(element))
        # Annotations are shown by the window, and an expansion would be written out.
        etree.strip_elements(score, "annot", "expansion", with_tail=False)
        # These were measured for the source's paper, often in other units.
        etree.strip_attributes(score, "spacing", "spacing.staff", "spacing.system")
    return found


def standalone(document: Document, score: Element, with_title: bool, bars: tuple[str, int] | None = None) -> str:
    """An MEI document of one movement, or of a number of bars from the one with a given key."""
    root = etree.Element("mei", meiversion=document.root.get("meiversion") or "5.1")
    etree.SubElement(root, "meiHead")
    copy = deepcopy(score)
    copy.tag = "score"
    etree.SubElement(etree.SubElement(etree.SubElement(root, "music"), "body"), "mdiv").append(copy)
    _define_staves(copy)
    _head_first_page_only(document, copy, with_title)
    if bars:
        _keep_bars(copy, *bars)
    return etree.tostring(root, encoding="unicode")


def _define_staves(score: Element) -> None:
    """Verovio refuses a movement that does not begin by listing its staves. A part often has only a staffDef."""
    first = next(shown(score, frozenset({"scoreDef", "section"})), None)
    if first is None or first.tag != "scoreDef":
        first = etree.Element("scoreDef")
        score.insert(0, first)
    if first.find(".//staffDef") is not None:
        return
    group = etree.SubElement(first, "staffGrp")
    for name in dict.fromkeys(staff.get("n", "1") for staff in score.iter("staff")):
        own = next((e for e in score.iter("staffDef") if e.get("n", "1") == name), None)
        group.append(etree.Element("staffDef") if own is None else own)
        group[-1].attrib.update({"n": name, "lines": group[-1].get("lines", "5")})


def _head_first_page_only(document: Document, score: Element, with_title: bool) -> None:
    """Each system is a page to Verovio, so a running head would stand over every one."""
    opening = next(score.iter("scoreDef"))
    head = opening.find("pgHead")
    etree.strip_elements(score, "pgHead", "pgHead2", with_tail=False)
    if not with_title:
        return
    if head is None or not any(map(xml.plain_text, head.iterchildren("rend"))):
        head = etree.Element("pgHead")
        etree.SubElement(head, "rend", halign="center", valign="top", fontsize="x-large").text = header.title(document)
        etree.SubElement(head, "rend", halign="right", valign="bottom").text = header.composer(document)
    head.set("func", "first")
    opening.insert(0, head)


def _keep_bars(score: Element, first_key: str, count: int) -> None:
    measures = list(score.iter("measure"))
    first = next(n for n, measure in enumerate(measures) if measure.get(XML_ID) == first_key)
    if first:
        _carry_definitions(score, measures[first])
    for measure in (*measures[:first], *measures[first + count :]):
        _remove(measure)
    for element in list(score.iter("section", "ending")):
        if element.find(".//measure") is None:
            _remove(element)


def _carry_definitions(score: Element, until: Element) -> None:
    """Open with the clefs, keys and meter in force at `until`."""
    opening = next(score.iter("scoreDef"))
    staves = {staff.get("n"): staff for staff in opening.iter("staffDef")}
    passed = []
    for element in score.iter("measure", "scoreDef", "staffDef", "clef", "keySig", "meterSig"):
        if element is until:
            break
        if element.tag == "measure":
            continue
        prefix = {"clef": "clef.", "keySig": "key.", "meterSig": "meter."}.get(str(element.tag), "")
        values = {
            "keysig" if prefix + name == "key.sig" else prefix + name: value
            for name, value in element.attrib.items()
            if (prefix + name).startswith(("clef.", "key.sig", "keysig", "meter.")) and name != XML_ID
        }
        holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef", "staff")
        for name, staff in staves.items():
            if holder is None or holder.get("n") == name:
                for stale in _CLEF if "clef.shape" in values else ():
                    staff.attrib.pop(f"clef.{stale}", "")
                if "keysig" in values:
                    staff.attrib.pop("key.sig", "")
                staff.attrib.update(values)
        if element is not opening and element not in staves.values():
            passed.append(element)
    for element in passed:
        _remove(element)


def _remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)
