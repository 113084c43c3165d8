"""Reads the zones of one printed page, and groups them into systems."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from player.mei import xml
from player.mei.xml import Element
from player.pages.model import Region

CORNERS = ("ulx", "uly", "lrx", "lry")


@dataclass(eq=False, slots=True)
class Zone:
    """A `zone` element: a region on one of the facsimile's surfaces, with the indexes of the bars printed there."""

    element: Element
    surface_index: int
    region: Region
    bars: list[int] = field(default_factory=list)

    def share_of(self, bar: int) -> tuple[float, float]:
        """Returns where a bar begins and ends in this zone, as shares of its width.

        Bars that follow each other divide its width. One that only comes again, written out, has all of it.
        """
        first = last = bar
        while first - 1 in self.bars:
            first -= 1
        while last + 1 in self.bars:
            last += 1
        return (bar - first) / (last - first + 1), (bar - first + 1) / (last - first + 1)

    def region_of(self, bar: int) -> Region:
        """Returns the part of this zone that one of its bars takes."""
        left, right = (self.region.left + share * self.region.width for share in self.share_of(bar))
        return self.region._replace(left=left, right=right)


class PrintedSystem(NamedTuple):
    """The zones that stand side by side as one system on a page."""

    surface_index: int
    zones: list[Zone]
    """Its zones, from left to right."""
    region: Region


class PageZones:
    """The zones of one page, as their own attributes give them. It outlives edits of other pages, and of the bars."""

    def __init__(self, units: Region, elements: Iterable[Element]) -> None:
        """Reads `zone` elements. `units` are the page's edges in their coordinates."""
        self.regions: dict[Element, Region] = {}
        """The region of each zone that covers some of the page."""
        for element in elements:
            if box := corners_of(element):
                left, right = ((x - units.left) / units.width for x in (box.left, box.right))
                top, bottom = ((y - units.top) / units.height for y in (box.top, box.bottom))
                region = Region(left, top, right, bottom).clip_to_page()
                if region.width > 0 and region.height > 0:
                    self.regions[element] = region
        self.named_ids = [(element, name) for element in self.regions for name in xml.pointers(element, "data")]
        """Each id that a zone's `@data` names, with that zone."""
        self._zones: list[Zone] = []
        self._systems: list[PrintedSystem] = []

    def systems(self, surface_index: int, bars_by_zone: Mapping[Element, list[int]]) -> list[PrintedSystem]:
        """Returns the page's systems in reading order, given the bars that zones show.

        The zones are grouped again only if their bars have changed other than by a shift of them all.
        """
        elements = [element for element in self.regions if element in bars_by_zone]
        bars = [bars_by_zone[element] for element in elements]
        before = self._zones
        has_same_zones = bool(before) and elements == [zone.element for zone in before]
        if has_same_zones and before[0].surface_index == surface_index and bars == [zone.bars for zone in before]:
            return self._systems
        self._zones = [Zone(one, surface_index, self.regions[one], bars_by_zone[one]) for one in elements]
        by = bars[0][0] - before[0].bars[0] if has_same_zones else 0
        if has_same_zones and bars == [[bar + by for bar in zone.bars] for zone in before]:
            renewed = dict(zip(before, self._zones, strict=True))
            self._systems = [
                PrintedSystem(surface_index, [renewed[zone] for zone in one.zones], one.region) for one in self._systems
            ]
        else:
            self._systems = _grouped(surface_index, self._zones)
        return self._systems


def corners_of(zone: Element) -> Region | None:
    """Returns a zone's rectangle in the surface's coordinates, or None if it lacks a corner."""
    left, top, right, bottom = (xml.number(zone, name) for name in CORNERS)
    if left is None or top is None or right is None or bottom is None:
        return None
    return Region(min(left, right), min(top, bottom), max(left, right), max(top, bottom))


def _grouped(surface_index: int, zones: list[Zone]) -> list[PrintedSystem]:
    """Groups the zones that stand side by side into systems, and returns those in reading order."""
    rows: list[list[Zone]] = []
    for zone in sorted(zones, key=lambda zone: zone.region.left):
        level = (row for row in rows if _goes_on(row[-1], zone))
        row = min(level, key=lambda row: abs(row[-1].region.middle_y - zone.region.middle_y), default=None)
        if row is None:
            row = []
            rows.append(row)
        row.append(zone)
    systems = [PrintedSystem(surface_index, row, Region.around([zone.region for zone in row])) for row in rows]
    is_spread = not any(one.region.left < 0.42 and one.region.right > 0.58 for one in systems)
    return sorted(systems, key=lambda one: (is_spread and one.region.left > 0.42, one.region.middle_y))


def _goes_on(before: Zone, zone: Zone) -> bool:
    """Tells whether `zone` goes on with the system of the zone `before` it.

    Across the fold of two pages it does not, since the bars do not follow each other.
    """
    is_apart = zone.region.left - before.region.right > 0.02 and min(abs(zone.bars[0] - n) for n in before.bars) > 2
    return before.region.is_level_with(zone.region) and not is_apart
