"""Marks the ties of a source that Verovio has not drawn, so that they are still played."""

from collections.abc import Mapping

from player.mei import xml
from player.mei.xml import XML_ID, Element


def keep_ties(root: Element, wanted: Mapping[Element, str]) -> None:
    """Sets `@tie` on the notes whose ties no `tie` element draws.

    `wanted` has the `@tie` that each note would need if no tie were drawn.
    """
    drawn = [tie for tie in root.iter("tie") if tie.get("startid") and tie.get("endid")]
    drawn_starts = {xml.pointer(tie, "startid") for tie in drawn}
    drawn_ends = {xml.pointer(tie, "endid") for tie in drawn}
    for note, mark in wanted.items():
        starts = mark in ("i", "m") and note.get(XML_ID) not in drawn_starts
        ends = mark in ("m", "t") and note.get(XML_ID) not in drawn_ends
        if starts or ends:
            note.set("tie", tie_mark(starts, ends))


def tie_mark(starts: bool, ends: bool) -> str:
    """Returns the value of MEI's `@tie` for a note that starts a tie, ends one, or does both."""
    if starts:
        return "m" if ends else "i"
    return "t" if ends else ""
