"""Gets recognised bars ready to be written, away from the document, so that the window has little left to do."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.mei.document import Document
from player.mei.xml import Element
from player.omr.model import RecognisedPage
from player.omr.to_mei import NewId, encode_bars
from player.pages.facsimile import Surface
from player.pages.page_zones import PageZones
from player.score.kept_movements import KeptMovement
from player.score.score import Score


class FoundBars(NamedTuple):
    """The elements for the bars of recognised pages, which are not yet in the document, and their readings."""

    surfaces: list[Surface]
    pages: Sequence[RecognisedPage]
    zones: dict[Element, list[Element]]
    """The zones that are to go into each `surface`."""
    movements: list[Element]
    read_zones: dict[Surface, PageZones]
    read_movements: dict[Element, KeptMovement]


def prepare_bars(surfaces: list[Surface], pages: Sequence[RecognisedPage], new_id: NewId) -> FoundBars:
    """Makes and reads the elements for what was recognised on these surfaces. Any thread may call this."""
    found = encode_bars(surfaces, pages, new_id)
    zones: dict[Element, list[Element]] = {surface.element: [] for surface in surfaces}
    for element, zone in found.zones:
        zones[element].append(zone)
    bars_by_zone = {zone: [bar] for bar, (_, zone) in enumerate(found.zones)}
    read_zones = {surface: PageZones(surface.units, zones[surface.element]) for surface in surfaces}
    for index, page in enumerate(read_zones.values()):
        page.systems(index, bars_by_zone)  # which it remembers
    scratch = Document(b"<music/>", Path(), on_disk=False)
    etree.SubElement(scratch.root, "body").extend(found.movements)
    return FoundBars(surfaces, pages, zones, found.movements, read_zones, Score(scratch).kept_movements)
