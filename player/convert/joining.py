"""What a conversion gives, and several of those as one document."""

from typing import NamedTuple

from player.mei.xml import Element


class Expected(NamedTuple):
    """What the source has in one bar."""

    quarters: float
    notes: list[tuple[float, int]]
    """Onsets and sounding pitches."""


class Conversion(NamedTuple):
    root: Element
    remarks: list[str]
    """For the user."""
    expected: list[Expected] | None = None


def joined(roots: list[Element], titles: list[str]) -> Element:
    """Each as a movement, under the header of the first."""
    first, body = roots[0], next(roots[0].iter("body"))
    if len(roots) > 1:
        for root, title in zip(roots, titles, strict=True):
            movements = root.findall("music/body/mdiv")
            if title and movements and not movements[0].get("label"):
                movements[0].set("label", title)
            body.extend(movements)
    return first
