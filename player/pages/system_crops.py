"""Crops pages into their systems, without margins."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from player.pages.facsimile import Facsimile
from player.pages.model import PageSource, Region
from player.pages.page_splits import InkRows, blankest_height
from player.pages.page_zones import PrintedSystem, Zone

# The margins as shares of the page's width. A brace needs the left one.
_LEFT_MARGIN = 0.025
_RIGHT_MARGIN = 0.012
_HEADROOM = 0.05
"""The room over and under a system for ledger lines and words, as a share of the page's width."""
_FURTHEST = 1.6
"""How many times the headroom a crop may reach, where words are in the way."""
# What a clef and key signature are taken to fill: of the first bar at most, and of the page's width.
_SIGNATURE_SHARE = 0.35
_SIGNATURE_WIDTH = 0.065


class SystemCrop(NamedTuple):
    """A system, and the region of its page that is shown for it."""

    system: PrintedSystem
    region: Region
    joins_next: bool
    """Whether the next begins where this one ends, so that a gap would cut through what stands between them."""


def _stands_over(upper: PrintedSystem, lower: PrintedSystem) -> bool:
    """Tells whether one system is higher on the page than another, and in the same column."""
    shares_columns = upper.region.left < lower.region.right and lower.region.left < upper.region.right
    return shares_columns and upper.region.middle_y < lower.region.middle_y


def _edge(ink: InkRows | None, own: float, neighbour: float, headroom: float) -> float:
    """Returns the height at which to crop between a system's `own` edge and its `neighbour`'s.

    `headroom` is negative upwards. Close systems meet at one height.
    """
    low, high = sorted((own, neighbour))
    if (neighbour - own) / headroom <= 2:
        return blankest_height(ink, (low + high) / 2, low, high)
    reach = _FURTHEST * abs(headroom)
    middle = (low + high) / 2
    return blankest_height(ink, own + headroom, *sorted((own, min(max(middle, own - reach), own + reach))))


def _page_crops(systems: Sequence[PrintedSystem], aspect: float, ink: InkRows | None) -> list[SystemCrop]:
    """Returns the crop of each system on one page, whose height for a width of 1 is `aspect`."""
    crops = []
    headroom = _HEADROOM / aspect
    for system in systems:
        own = system.region
        above = [other.region for other in systems if _stands_over(other, system)]
        below = [other.region for other in systems if _stands_over(system, other)]
        column = Region.around([own, *above, *below])
        over, under = max((other.bottom for other in above), default=-1), min((other.top for other in below), default=2)
        top, bottom = _edge(ink, own.top, over, -headroom), _edge(ink, own.bottom, under, headroom)
        joins_next = under - own.bottom <= 2 * headroom and bottom >= own.bottom - own.height / 5
        # Zones may overlap by more than any margin would mend.
        top, bottom = min(top, own.top + own.height / 5), max(bottom, own.bottom - own.height / 5)
        region = Region(column.left - _LEFT_MARGIN, top, column.right + _RIGHT_MARGIN, bottom).clip_to_page()
        crops.append(SystemCrop(system, region, joins_next))
    return crops


class Cropper:
    """Crops pages into their systems. It remembers each page's crops, until its systems move or its ink is known."""

    def __init__(self, inks: Mapping[PageSource, InkRows]) -> None:
        """A page that is not among the `inks` is cropped blindly. Pages may be added to them later."""
        self._inks = inks
        self._known: dict[int, tuple[object, list[SystemCrop]]] = {}

    def crops_on(self, facsimile: Facsimile, surface_index: int) -> list[SystemCrop]:
        """Returns the crop of each system on one page."""
        surface = facsimile.surfaces[surface_index]
        systems = facsimile.systems_by_surface.get(surface_index, [])
        ink = self._inks.get(surface.source) if surface.source else None
        inputs = surface, ink is None, [system.region for system in systems]
        known = self._known.get(surface_index)
        if not known or known[0] != inputs:
            known = self._known[surface_index] = inputs, _page_crops(systems, surface.aspect, ink)
        return [SystemCrop(one, crop.region, crop.joins_next) for one, crop in zip(systems, known[1], strict=True)]

    def crops(self, facsimile: Facsimile) -> list[SystemCrop]:
        """Returns the crop of each system of a facsimile."""
        return [crop for index in facsimile.systems_by_surface for crop in self.crops_on(facsimile, index)]


def system_crops_of(facsimile: Facsimile, inks: Mapping[PageSource, InkRows]) -> list[SystemCrop]:
    """Returns the crop of each system of a facsimile. A page that is not among the `inks` is cropped blindly."""
    return Cropper(inks).crops(facsimile)


def music_in(facsimile: Facsimile, zone: Zone, bar: int) -> Region:
    """Returns the part of a bar's zone that the cursor crosses, which leaves out a system's opening clef and key."""
    whole = facsimile.own_region(zone)
    left, right = (whole.left + share * whole.width for share in zone.share_of(bar))
    if facsimile.system_of[zone].zones[0] is zone and left == whole.left:
        left += min(_SIGNATURE_SHARE * (right - left), _SIGNATURE_WIDTH)
    return whole._replace(left=left, right=right)


def zone_at(facsimile: Facsimile, bar: int, share: float) -> tuple[Zone, float] | None:
    """Returns where a share of a bar's time is printed: the zone, and the `x` as a share of the page's width.

    Returns None if the bar has no zone.
    """
    zones = facsimile.zones_by_bar.get(bar, [])
    regions = [music_in(facsimile, zone, bar) for zone in zones]
    left = min(max(share, 0.0), 1.0) * sum(region.width for region in regions)
    for zone, region in zip(zones, regions, strict=True):
        if left <= region.width or zone is zones[-1]:
            return zone, region.left + min(left, region.width)
        left -= region.width
    return None
