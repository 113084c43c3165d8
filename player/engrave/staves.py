"""Leaves staves out of a copy of a movement, or marks them to be faded."""

from collections.abc import Collection

from lxml import etree

from player.engrave.systems import FADED
from player.mei import xml
from player.mei.xml import XML_ID, Element

_FOR_ALL_STAVES = ("tempo", "reh", "repeatMark")
_MOST_STAVES_KEPT_RESTING = 4
"""A score with no more staves than this, such as a song or a quartet, always shows its resting staves."""


def _controls(score: Element) -> list[Element]:
    """Returns the control events, such as slurs and dynamics, that name a staff or a note."""
    return [
        e for measure in score.iter("measure") for e in measure.xpath(".//*[@staff or @startid][not(ancestor::staff)]")
    ]


def _ids_in(staves: list[Element]) -> set[str | None]:
    return {element.get(XML_ID) for staff in staves for element in staff.iter(etree.Element)} - {None}


def _belongs(control: Element, numbers: Collection[str], ids: set[str | None]) -> bool:
    """Tells whether a control event starts on one of these `ids`, or lies wholly on the staves with these `numbers`."""
    own = control.get("staff", "").split()
    return xml.pointer(control, "startid") in ids or (bool(own) and all(n in numbers for n in own))


def staff_numbers(score: Element) -> list[str]:
    return list(dict.fromkeys(staff.get("n", "1") for staff in score.iter("staff")))


def leave_out(score: Element, hidden: Collection[str]) -> None:
    """Removes the hidden staves, unless none would be left. Their tempo marks and the like go to the top staff."""
    left = [n for n in staff_numbers(score) if n not in hidden]
    gone = [staff for staff in score.iter("staff") if staff.get("n", "1") in hidden]
    if not left or not gone:
        return
    ids = _ids_in(gone)
    for control in _controls(score):
        if not (_belongs(control, hidden, ids) or xml.pointer(control, "endid") in ids):
            if staves := control.get("staff", "").split():
                control.set("staff", " ".join(n for n in staves if n not in hidden))
        elif control.tag in _FOR_ALL_STAVES:
            etree.strip_attributes(control, "startid", "endid")
            control.attrib.update({"staff": left[0], "tstamp": control.get("tstamp", "1")})
        else:
            control.tag = "gone"
    for element in (*gone, *(one for one in score.iter("staffDef") if one.get("n", "1") in hidden)):
        element.tag = "gone"
    for group in score.iter("staffGrp"):
        if group.find(".//staffDef") is None:
            group.tag = "gone"
    etree.strip_elements(score, "gone", with_tail=False)
    # A note that crosses to a hidden staff stays on its own.
    for element in score.xpath(".//staff//*[@staff]"):
        if element.get("staff") in hidden:
            del element.attrib["staff"]


def fade(score: Element, faded: Collection[str]) -> None:
    """Marks these staves and their control events to be drawn faded, by a `@type` that Verovio writes as a class."""
    staves = [staff for staff in score.iter("staff") if staff.get("n", "1") in faded]
    if not staves:
        return
    ids = _ids_in(staves)
    controls = [one for one in _controls(score) if one.tag not in _FOR_ALL_STAVES and _belongs(one, faded, ids)]
    for element in (*staves, *controls):
        element.set("type", FADED)


def set_resting(score: Element, shows_resting: bool) -> None:
    """Tells Verovio whether to hide staves that rest through a system. A system in which all rest keeps its staves."""
    is_condensed = not shows_resting and len(staff_numbers(score)) > _MOST_STAVES_KEPT_RESTING
    etree.strip_attributes(score, "optimize")
    for definition in score.iter("scoreDef"):
        definition.set("optimize", "true" if is_condensed else "false")
