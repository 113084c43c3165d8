"""Leaves staves out of a copy of a movement, or marks them to be faded, and keeps the marks that all players need."""

from collections.abc import Collection, Sequence
from itertools import chain

from lxml import etree

from player.engrave.systems import FADED
from player.mei import xml
from player.mei.xml import XML_ID, Element
from player.score.jump_words import instruction_of, stated_times

_FOR_ALL_STAVES = ("tempo", "reh", "repeatMark")
_REPEAT_SIGNS = ("mRpt", "mRpt2", "multiRpt", "halfmRpt", "beatRpt")
_UNSEEN_NOTE = {"visible": "false", "grace": "acc"}
MOST_STAVES_KEPT_RESTING = 4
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
    for measure in list(score.iter("measure")):
        move_general_marks(measure, left)
    ids = _ids_in(gone)
    for control in _controls(score):
        if not (_belongs(control, hidden, ids) or xml.pointer(control, "endid") in ids):
            if staves := control.get("staff", "").split():
                control.set("staff", " ".join(n for n in staves if n not in hidden))
        elif control.tag in _FOR_ALL_STAVES:
            # It stands on a staff that is shown, but points at a note of another.
            etree.strip_attributes(control, "startid", "endid")
            control.set("tstamp", control.get("tstamp", "1"))
        else:
            control.tag = "gone"
    for element in (*gone, *(one for one in score.iter("staffDef") if one.get("n", "1") in hidden)):
        element.tag = "gone"
    for group in score.iter("staffGrp"):
        if group.find(".//staffDef") is None:
            group.tag = "gone"
    etree.strip_elements(score, "gone", with_tail=False)
    # A note that crosses to a hidden staff stays on its own.
    for element in score.xpath("descendant::*[@staff][ancestor::staff]"):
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


def hides_resting(score: Element, shows_resting: bool) -> bool:
    """Tells whether the staves of this movement are left out of a system through which they rest."""
    return not shows_resting and len(staff_numbers(score)) > MOST_STAVES_KEPT_RESTING


def set_resting(score: Element, is_hidden: bool) -> None:
    """Tells Verovio whether to hide staves that rest through a system. A system in which all rest keeps one staff."""
    etree.strip_attributes(score, "optimize")
    for definition in score.iter("scoreDef"):
        definition.set("optimize", "true" if is_hidden else "false")
        if is_hidden:
            # Otherwise the bracket of an ending belongs to the first staff, and is hidden with it.
            definition.set("ending.rend", "top")
    if not is_hidden:
        return
    for measure in score.iter("measure"):
        crossed_to = {
            one.get("staff")
            for one in measure.xpath("descendant::*[@staff][ancestor::staff][descendant-or-self::note]")
        }
        for staff in measure.iter("staff"):
            if staff.get("n", "1") in crossed_to or next(staff.iter(*_REPEAT_SIGNS), None) is not None:
                _keep_shown(staff)
    _keep_a_staff_through_silences(score)


def _keep_a_staff_through_silences(score: Element) -> None:
    """Keeps a staff that has just played in each measure where all rest. Else a silent system would vanish."""
    playing: frozenset[str] = frozenset()
    for measure in score.iter("measure"):
        if now_playing := in_use(measure):
            playing = now_playing
        elif own := list(measure.iter("staff")):
            _keep_shown(next((staff for staff in own if staff.get("n", "1") in playing), own[0]))


def _keep_shown(staff: Element) -> None:
    """Keeps Verovio from hiding a staff that has no notes of its own in this measure, by giving it an unseen one."""
    if staff.find(".//note") is None:
        layer = staff.find(".//layer")
        etree.SubElement(etree.SubElement(staff, "layer") if layer is None else layer, "note", _UNSEEN_NOTE)


def in_use(measure: Element) -> frozenset[str]:
    """Returns the staves that Verovio shows because of this measure: those with a note or a change of clef."""
    used = (staff for staff in measure.iter("staff") if next(staff.iter("note", "clef"), None) is not None)
    return frozenset(staff.get("n", "1") for staff in used)


def braced_with(score: Element) -> dict[str, set[str]]:
    """Returns, for each staff under a brace, all the staves under that brace. Verovio hides them only together."""
    found: dict[str, set[str]] = {}
    for group in score.xpath(".//staffGrp[@symbol='brace' or grpSym/@symbol='brace']"):
        numbers = {definition.get("n", "1") for definition in group.iter("staffDef")}
        found |= dict.fromkeys(numbers, numbers)
    return found


def _is_general(control: Element, top_staff: str, playing: Collection[str]) -> bool:
    """Tells whether a control event speaks to all players, as a tempo mark, a rehearsal mark or a "D.C." does.

    So do words such as "rit." over the top staff while that rests.
    """
    if control.tag != "dir":
        return control.tag in _FOR_ALL_STAVES
    is_over_the_top = control.get("staff") == top_staff and control.get("place") == "above"
    return (is_over_the_top and top_staff not in playing) or bool(instruction_of(control) or stated_times(control))


def _general_marks(measure: Element) -> list[tuple[Element, str]]:
    """Returns the marks in a measure that speak to all players, each with its staff."""
    marks = list(measure.iter(*_FOR_ALL_STAVES, "dir"))
    if not marks:
        return []
    own = list(measure.iter("staff"))
    top_staff = own[0].get("n", "1") if own else "1"
    playing = in_use(measure)
    found = []
    for mark in marks:
        if _is_general(mark, top_staff, playing):
            start = xml.pointer(mark, "startid")
            pointed = (staff.get("n", "1") for staff in own if start and start in _ids_in([staff]))
            found.append((mark, next(chain(mark.get("staff", "").split(), pointed), top_staff)))
    return found


def _wording(mark: Element) -> tuple[str, ...]:
    """Returns what two marks share if one only repeats the other for another staff."""
    return str(mark.tag), xml.plain_text(mark), mark.get("func", ""), mark.get("tstamp", "1")


def move_general_marks(measure: Element, shown: Sequence[str]) -> None:
    """Moves the marks that speak to all players from other staves to the first of `shown`, unless they repeat one."""
    marks = _general_marks(measure)
    seen = {_wording(mark) for mark, staff in marks if staff in shown}
    for mark, staff in marks:
        if staff in shown:
            mark.set("staff", " ".join(n for n in mark.get("staff", "").split() if n in shown) or staff)
        elif _wording(mark) in seen:
            xml.detach(mark)
        else:
            seen.add(_wording(mark))
            etree.strip_attributes(mark, "startid", "endid")
            mark.attrib.update({"staff": shown[0], "tstamp": mark.get("tstamp", "1")})


def keep_staves_with_general_marks(score: Element) -> None:
    """Keeps a resting staff in the system where it alone carries a tempo mark or the like.

    Which staff will be the top one of that system is not known before Verovio has broken the lines.
    """
    for measure in score.iter("measure"):
        # Verovio itself moves a rehearsal mark to the top staff that is shown.
        marks = [(mark, n) for mark, n in _general_marks(measure) if mark.tag != "reh" and _is_drawn(mark)]
        playing = in_use(measure) if marks else frozenset()
        seen = {_wording(mark) for mark, n in marks if n in playing}
        for mark, n in marks:
            mark.set("staff", mark.get("staff") or n)
            if _wording(mark) not in seen:
                seen.add(_wording(mark))
                for staff in measure.iter("staff"):
                    if staff.get("n", "1") == n:
                        _keep_shown(staff)


def _is_drawn(mark: Element) -> bool:
    """Tells whether a mark shows anything. Many a `tempo` only sets the speed of playback."""
    return mark.tag == "repeatMark" or len(mark) > 0 or bool(xml.plain_text(mark))
