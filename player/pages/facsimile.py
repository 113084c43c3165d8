"""A document's `facsimile`s: their pages, and where the bars are on them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from player.base.problems import Problem
from player.base.wording import count_with_noun
from player.mei import xml
from player.mei.document import Document, id_of
from player.mei.xml import Element
from player.pages.graphics import Graphic, GraphicFinder
from player.pages.model import PageSource, Region
from player.score.score import Score

UNCERTAIN_TYPE = "uncertain"
"""The word in the `@type` of the measures of a system whose barlines should be looked over."""
_USUAL_UNITS = Region(0, 0, 2100, 2970)
_CORNERS = ("ulx", "uly", "lrx", "lry")
_SHAPE_TOLERANCE = 0.03
"""How much a page's height for its width may differ from the stated one. A4 and US Letter differ by 0.09."""
_OWN_PAGE_ID = re.compile(r"page-\d+")


class Surface(NamedTuple):
    """One page of a facsimile: a `surface` element, with its picture."""

    element: Element
    graphic: Graphic | None
    units: Region
    """The page's edges, in the coordinates that its zones use."""

    @property
    def source(self) -> PageSource | None:
        return self.graphic.source if self.graphic else None

    @property
    def aspect(self) -> float:
        """The page's height for a width of 1."""
        return min(max(self.units.height / self.units.width, 0.02), 20)

    def corners(self, region: Region) -> dict[str, str]:
        """Returns a region of this page as the attributes of a zone: `ulx`, `uly`, `lrx` and `lry`."""
        xs = (self.units.left + x * self.units.width for x in (region.left, region.right))
        ys = (self.units.top + y * self.units.height for y in (region.top, region.bottom))
        left, right = xs
        top, bottom = ys
        return {name: str(max(round(edge), 0)) for name, edge in zip(_CORNERS, (left, top, right, bottom), strict=True)}


@dataclass(eq=False)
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


@dataclass(frozen=True, eq=False)
class Facsimile:
    """The pages of one source, with its systems.

    It is immutable; in another thread, only its plain data may be used.
    """

    element: Element
    label: str
    surfaces: list[Surface]
    systems: list[PrintedSystem]
    """Its systems, in reading order."""

    @cached_property
    def zones(self) -> list[Zone]:
        return [zone for system in self.systems for zone in system.zones]

    @cached_property
    def zones_by_bar(self) -> dict[int, list[Zone]]:
        found = defaultdict(list)
        for zone in self.zones:
            for bar in zone.bars:
                found[bar].append(zone)
        return dict(found)

    @cached_property
    def systems_by_surface(self) -> dict[int, list[PrintedSystem]]:
        found = defaultdict(list)
        for system in self.systems:
            found[system.surface_index].append(system)
        return dict(found)

    @cached_property
    def system_of(self) -> dict[Zone, PrintedSystem]:
        return {zone: system for system in self.systems for zone in system.zones}

    @cached_property
    def own_regions(self) -> dict[Zone, Region]:
        """The region of each zone without overlaps.

        Editors draw zones generously, so those that overlap are taken to meet in the middle.
        """
        found = {}
        for system in self.systems:
            regions = [zone.region for zone in system.zones]
            for before, zone, after in zip([None, *regions], system.zones, [*regions[1:], None], strict=False):
                own = zone.region
                left = max(own.left, (before.right + own.left) / 2) if before else own.left
                right = min(own.right, (after.left + own.right) / 2) if after else own.right
                found[zone] = own._replace(left=left, right=right) if left < right else own
        return found

    def sources_of(self, indexes: Iterable[int]) -> list[PageSource]:
        """Returns the pictures of the surfaces at these indexes, each once, as far as they were found."""
        return list(filter(None, dict.fromkeys(self.surfaces[index].source for index in indexes)))

    @property
    def missing(self) -> list[Graphic]:
        """The graphics whose files were not found, or cannot be shown."""
        return [surface.graphic for surface in self.surfaces if surface.graphic and not surface.source]


def _length(element: Element, attribute: str) -> float:
    """Returns the number in an attribute such as `width="210mm"`, without its unit, or 0 if there is none."""
    found = re.match(r"\s*(\d{1,9}(?:\.\d+)?)\s*[a-z]*\s*$", element.get(attribute, ""))
    return float(found[1]) if found else 0.0


def _stated_units(surface: Element, graphic: Graphic | None) -> Region | None:
    """Returns a page's edges in its zones' coordinates, as the surface or its graphic states them, or None."""
    units = Region(*(_length(surface, name) for name in _CORNERS))
    if min(units.width, units.height) <= 0 and graphic:
        sized = next((one for one in (graphic.element, *surface.findall("graphic")) if one.get("width")), surface)
        units = Region(0, 0, _length(sized, "width"), _length(sized, "height"))
    return units if min(units.width, units.height) > 0 else None


def _corners(zone: Element) -> Region | None:
    """Returns a zone's rectangle in the surface's coordinates, or None if it lacks a corner."""
    left, top, right, bottom = (xml.number(zone, name) for name in _CORNERS)
    if left is None or top is None or right is None or bottom is None:
        return None
    return Region(min(left, right), min(top, bottom), max(left, right), max(top, bottom))


def _read_surfaces(facsimile: Element, finder: GraphicFinder) -> list[Surface]:
    """Returns the surfaces of a `facsimile`. Where a size is not stated, it is measured, or else guessed."""
    elements = list(facsimile.iter("surface"))
    graphics: list[Graphic | None] = []
    for element in elements:
        alternatives = [finder.find(graphic) for graphic in element.findall("graphic")]
        graphics.append(next((one for one in alternatives if one.source), next(iter(alternatives), None)))
    stated = list(map(_stated_units, elements, graphics))
    sources = [graphic.source if graphic else None for graphic in graphics]
    sizes = finder.sizes_px([source for source, units in zip(sources, stated, strict=True) if source and not units])
    surfaces = []
    for element, graphic, source, units in zip(elements, graphics, sources, stated, strict=True):
        if not units and source in sizes:
            units = Region(0, 0, *sizes[source])
        surfaces.append(Surface(element, graphic, units or _guessed_units(element)))
    return surfaces


def _guessed_units(surface: Element) -> Region:
    """Returns likely edges for a page with no picture to measure, by giving its zones the same margin all round."""
    boxes = list(filter(None, map(_corners, surface.iter("zone"))))
    if not boxes:
        return _USUAL_UNITS
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Region(0, 0, max(max(rights) + min(lefts), 1), max(max(bottoms) + min(tops), 1))


def _read_zones(surfaces: list[Surface]) -> dict[Element, Zone]:
    """Returns the zones that cover some of their page, by element. They have no bars yet."""
    zones = {}
    for number, surface in enumerate(surfaces):
        units = surface.units
        for element in surface.element.iter("zone"):
            if box := _corners(element):
                left, right = ((x - units.left) / units.width for x in (box.left, box.right))
                top, bottom = ((y - units.top) / units.height for y in (box.top, box.bottom))
                region = Region(left, top, right, bottom).clip_to_page()
                if region.width > 0 and region.height > 0:
                    zones[element] = Zone(element, number, region)
    return zones


def _systems(zones: list[Zone]) -> list[PrintedSystem]:
    """Groups the zones that stand side by side into systems, and returns those in reading order."""
    rows: defaultdict[int, list[list[Zone]]] = defaultdict(list)
    for zone in sorted(zones, key=lambda zone: zone.region.left):
        level = (row for row in rows[zone.surface_index] if _goes_on(row[-1], zone))
        row = min(level, key=lambda row: abs(row[-1].region.middle_y - zone.region.middle_y), default=None)
        if row is None:
            row = []
            rows[zone.surface_index].append(row)
        row.append(zone)
    systems = []
    for index in sorted(rows):
        own = [PrintedSystem(index, row, Region.around([zone.region for zone in row])) for row in rows[index]]
        is_spread = not any(one.region.left < 0.42 and one.region.right > 0.58 for one in own)
        systems += sorted(own, key=lambda one: (is_spread and one.region.left > 0.42, one.region.middle_y))
    return systems


def _goes_on(before: Zone, zone: Zone) -> bool:
    """Tells whether `zone` goes on with the system of the zone `before` it.

    Across the fold of two pages it does not, since the bars do not follow each other.
    """
    is_apart = zone.region.left - before.region.right > 0.02 and min(abs(zone.bars[0] - n) for n in before.bars) > 2
    return before.region.is_level_with(zone.region) and not is_apart


def _link(document: Document, score: Score, zones: dict[Element, Zone]) -> list[Element]:
    """Gives the zones their bars. Returns the measures that name a zone that is not there."""
    links: set[tuple[Element, int]] = set()
    astray = []
    for bar in (bar for bar in score.bars if bar.measured):
        named = [document.ids.get(name) for name in xml.pointers(bar.element, "facs")]
        links.update((element, bar.index) for element in named if element is not None and element in zones)
        if named and not any(element in zones for element in named):
            astray.append(bar.element)
    for element in zones:
        for target in (document.ids.get(name) for name in xml.pointers(element, "data")):
            if target is not None and target.tag == "measure" and (place := score.places.get(target)):
                links.add((element, place.bar))
    for element, index in sorted(links, key=lambda link: link[1]):
        zones[element].bars.append(index)
    return astray


def _label(document: Document, facsimile: Element, number: int) -> str:
    """Returns a facsimile's name: its label, else its source's label or title, else its id or its number."""
    source = document.ids.get(xml.pointer(facsimile, "decls") or "")
    title = None if source is None else next(source.iter("title"), None)
    names = facsimile.get("label"), None if source is None else source.get("label")
    named = next(filter(None, map(xml.fold_white_space, names)), "" if title is None else xml.plain_text(title))
    return named or id_of(facsimile) or f"Source {number}"


def read_facsimiles(document: Document, score: Score, finder: GraphicFinder) -> tuple[list[Facsimile], list[Problem]]:
    """Returns the document's facsimiles that have pages, and the problems with their files and zones."""
    elements = [one for one in document.in_music("facsimile") if one.find("surface") is not None]
    if not elements:
        return [], []
    surfaces = [_read_surfaces(element, finder) for element in elements]
    zones = list(map(_read_zones, surfaces))
    astray = _link(document, score, {element: zone for own in zones for element, zone in own.items()})
    facsimiles = []
    for number, (element, own_surfaces, own) in enumerate(zip(elements, surfaces, zones, strict=True), 1):
        systems = _systems([zone for zone in own.values() if zone.bars])
        facsimiles.append(Facsimile(element, _label(document, element, number), own_surfaces, systems))
    problems = [problem for facsimile in facsimiles for problem in _problems(document, facsimile)]
    problems += _replaced_files(document, [surface for own in surfaces for surface in own], finder)
    if astray:
        more = f" ({count_with_noun(len(astray) - 1, 'more bar')} like it)" if len(astray) > 1 else ""
        problems.append(document.problem("warning", astray[0], f"facs names no zone that is on a page{more}"))
    return facsimiles, problems


def _problems(document: Document, facsimile: Facsimile) -> list[Problem]:
    """Returns one warning if any of a facsimile's pictures is missing."""
    if not (missing := facsimile.missing):
        return []
    more = f" ({count_with_noun(len(missing) - 1, 'more page')} like it)" if len(missing) > 1 else ""
    return [document.problem("warning", missing[0].element, missing[0].fault + more)]


def _replaced_files(document: Document, surfaces: list[Surface], finder: GraphicFinder) -> list[Problem]:
    """Returns a problem if a PDF or picture does not fit what the document says of its pages."""
    by_file: defaultdict[Path, list[tuple[Surface, Graphic]]] = defaultdict(list)
    for surface in surfaces:
        # Pages that were added since the document was opened have only just been measured.
        if surface.graphic and surface.graphic.path and surface.element in document.order:
            by_file[surface.graphic.path].append((surface, surface.graphic))
    sizes_px = finder.measure(by_file)
    misfits = [(pages[0][1], how) for path, pages in by_file.items() if (how := _misfit(pages, sizes_px[path]))]
    if not misfits:
        return []
    graphic, how = misfits[0]
    more = f" ({count_with_noun(len(misfits) - 1, 'more file')} like it)" if len(misfits) > 1 else ""
    message = (
        f'"{unquote(graphic.reference)}" seems to have been replaced by another file, '
        f"so bars may be shown in the wrong places: {how}{more}"
    )
    return [document.problem("warning", graphic.element, message)]


def _misfit(pages: list[tuple[Surface, Graphic]], sizes_px: list[tuple[int, int]]) -> str | None:
    """Says how one file differs from the pages that name it. A picture that was only rescaled does not."""
    if not sizes_px:
        return None
    last_named = max(graphic.index_in_file for _, graphic in pages) + 1
    # We make a surface of every page of a file. Other encoders may use only some pages of a whole volume.
    is_own = all(_OWN_PAGE_ID.fullmatch(id_of(surface.element) or "") for surface, _ in pages)
    names_every_page = is_own and len(pages) >= last_named
    if len(sizes_px) < last_named or (names_every_page and len(sizes_px) > last_named):
        return f"it has {count_with_noun(len(sizes_px), 'page')}, and the score expects {last_named:,}"
    for surface, graphic in pages:
        width_px, height_px = sizes_px[graphic.index_in_file]
        if abs(height_px / width_px / (surface.units.height / surface.units.width) - 1) > _SHAPE_TOLERANCE:
            page = f"its page {graphic.index_in_file + 1:,}" if len(sizes_px) > 1 else "its page"
            return f"{page} has another shape than the score expects"
    return None
