"""Mends the slurs and ties that Verovio would draw across other staves. It works on a copy of a movement."""

from lxml import etree

from player.engrave.staves import braced_with
from player.mei import xml
from player.mei.xml import XML_ID, Element

_CURVES = ("slur", "tie", "phrase", "lv", "gliss")


def mend_curves(score: Element) -> None:
    """Puts each curve on the staff of its notes, and reties or removes those that end in another player's part."""
    curves = [curve for curve in score.iter(*_CURVES) if "startid" in curve.attrib or "endid" in curve.attrib]
    if not curves:
        return
    mender = _Mender(score)
    for curve in curves:
        mender.mend(curve)


def _staff_number(event: Element) -> str:
    staff = xml.ancestor(event, "staff")
    return "" if staff is None else staff.get("n", "1")


def _pitch(note: Element) -> tuple[str | None, str | None]:
    return note.get("pname"), note.get("oct")


def _match_staff(curve: Element, ends: list[Element]) -> None:
    """Makes `@staff` name only staves that hold one of the curve's ends.

    Verovio bends a curve around all that lies between its notes and the staff that it names.
    """
    stated = curve.get("staff", "").split()
    if not stated:
        return
    homes = [_staff_number(end) for end in ends]
    crossed_to = [holder.get("staff") for end in ends for holder in (end, *end.iterancestors("chord", "beam"))]
    rightly_stated = [number for number in stated if number in homes or number in crossed_to]
    curve.set("staff", " ".join(rightly_stated) or homes[0])


class _Mender:
    """Mends the curves of one movement."""

    def __init__(self, score: Element) -> None:
        self._events = {
            event.get(XML_ID): event
            for staff in score.iter("staff")
            for event in staff.iter("note", "chord", "rest")
            if XML_ID in event.attrib
        }
        self._measures = list(score.iter("measure"))
        self._positions = {measure: position for position, measure in enumerate(self._measures)}
        self._staves = list(dict.fromkeys(staff.get("n", "1") for staff in score.iter("staffDef")))
        self._braced = braced_with(score)

    def mend(self, curve: Element) -> None:
        start = self._events.get(xml.pointer(curve, "startid"))
        end = self._events.get(xml.pointer(curve, "endid"))
        if start is None or end is None:
            if known := [one for one in (start, end) if one is not None]:
                _match_staff(curve, known)
        elif curve.tag == "tie" and self._is_stray_tie(start, end):
            self._retie(curve, start, end)
        elif self._can_join(start, end):
            _match_staff(curve, [start, end])
        elif {"staff", "tstamp", "tstamp2"}.issubset(curve.attrib):
            # Its beats still say where it belongs.
            etree.strip_attributes(curve, "startid", "endid")
            curve.set("staff", next(iter(curve.get("staff", "").split()), _staff_number(start)))
        else:
            xml.detach(curve)

    def _share_a_player(self, start: Element, end: Element) -> bool:
        first = _staff_number(start)
        return _staff_number(end) in self._braced.get(first, {first})

    def _can_join(self, start: Element, end: Element) -> bool:
        """Tells whether two notes are on one player's staves, or on neighbours, as in a piano part without a brace."""
        first = _staff_number(start)
        second = _staff_number(end)
        if self._share_a_player(start, end) or first not in self._staves or second not in self._staves:
            return True
        return abs(self._staves.index(first) - self._staves.index(second)) == 1

    def _position(self, event: Element) -> int | None:
        """Returns the index of the measure around a note, or None in music without measures."""
        measure = xml.ancestor(event, "measure")
        return None if measure is None else self._positions[measure]

    def _is_stray_tie(self, start: Element, end: Element) -> bool:
        """Tells whether a tie leads to another player's note, or passes over a whole bar other than in an ending."""
        first = self._position(start)
        last = self._position(end)
        if first is None or last is None:
            return False
        passes_a_bar = last - first > 1 and xml.ancestor(end, "ending") is None
        return passes_a_bar or not self._share_a_player(start, end)

    def _retie(self, tie: Element, start: Element, end: Element) -> None:
        """Ties the first note to the next one in its layer if that has the same pitch.

        Otherwise the tie is removed, unless it joins the only two staves of the score.
        """
        if (next_note := self._same_note_after(start)) is not None:
            tie.set("endid", f"#{next_note.get(XML_ID)}")
            _match_staff(tie, [start])
        elif len(self._staves) == 2 and not self._share_a_player(start, end):
            # Two staves without a brace may still be one keyboard.
            _match_staff(tie, [start, end])
        else:
            xml.detach(tie)

    def _same_note_after(self, note: Element) -> Element | None:
        """Returns the note of the same pitch that comes next in a note's layer, if there is one."""
        position = self._position(note)
        layer = xml.ancestor(note, "layer")
        if position is None or layer is None or note.tag != "note":
            return None
        steps = [
            step
            for measure in self._measures[position : position + 2]
            for staff in measure.iter("staff")
            if staff.get("n", "1") == _staff_number(note)
            for own in staff.iter("layer")
            if own.get("n", "1") == layer.get("n", "1")
            for step in own.iter("note", "chord", "rest", "mRest")
            if xml.ancestor(step, "chord") is None
        ]
        chord = xml.ancestor(note, "chord")
        later = steps[steps.index(note if chord is None else chord) + 1 :]
        candidates = later[0].iter("note") if later else ()
        return next((one for one in candidates if _pitch(one) == _pitch(note) and XML_ID in one.attrib), None)
