"""What a conversion gives, and several of those as one document."""

from typing import NamedTuple

from player.base.wording import bars_listed
from player.mei.xml import XML_ID, Element


class SourceBar(NamedTuple):
    """What the source has in one bar."""

    quarters: float
    notes: list[tuple[float, int]]
    """The onset in quarters and the sounding MIDI pitch of each note."""


class Conversion(NamedTuple):
    """A converted score, with the bars that the source had, if the result can be checked against those."""

    root: Element
    remarks: list[str]
    """What the user should know about it."""
    expected: list[SourceBar] | None = None


def uneven_voices_remark(bar_numbers: list[str]) -> str:
    return f"the voices differ in length in {bars_listed(bar_numbers)}, so the shorter ones wait for the others"


def join_as_movements(roots: list[Element], titles: list[str]) -> Element:
    """Joins several MEI documents into the first, each as a movement with its title, and returns that one."""
    first = roots[0]
    body = next(roots[0].iter("body"))
    if len(roots) > 1:
        for number, (root, title) in enumerate(zip(roots, titles, strict=True), 1):
            if root is not first:
                _rename(root, f"-{number}")
            movements = root.findall("music/body/mdiv")
            if title and movements and not movements[0].get("label"):
                movements[0].set("label", title)
            body.extend(movements)
    return first


def _rename(root: Element, suffix: str) -> None:
    """Adds a suffix to every id and every reference to one.

    Ids are made from line numbers, and so come again in each piece.
    """
    for element in root.iter("*"):
        for name, value in element.items():
            if name == XML_ID or (value.startswith("#") and name != "color"):
                element.set(name, " ".join(word + suffix for word in value.split()))
