"""A document's `facsimile`s: their pages, and where the bars are on them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from player.base.problems import Problem
from player.base.wording import count_with_noun
from player.mei import xml
from player.mei.document import Document, id_of
from player.mei.xml import XML_ID, Element
from player.pages.graphics import Graphic, GraphicFinder
from player.pages.model import PageSource, Region
from player.pages.page_zones import CORNERS, PageZones, PrintedSystem, Zone, corners_of
from player.score.score import Score

UNCERTAIN_TYPE = "uncertain"
"""The word in the `@type` of the measures of a system whose barlines should be looked over."""
_USUAL_UNITS = Region(0, 0, 2100, 2970)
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
        return {name: str(max(round(edge), 0)) for name, edge in zip(CORNERS, (left, top, right, bottom), strict=True)}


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

    def own_region(self, zone: Zone) -> Region:
        """Returns the region of a zone without overlaps.

        Editors draw zones generously, so those that overlap are taken to meet in the middle.
        """
        zones = self.system_of[zone].zones
        index = zones.index(zone)
        own = zone.region
        left = max(own.left, (zones[index - 1].region.right + own.left) / 2) if index else own.left
        right = own.right if zone is zones[-1] else min(own.right, (zones[index + 1].region.left + own.right) / 2)
        return own._replace(left=left, right=right) if left < right else own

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
    units = Region(*(_length(surface, name) for name in CORNERS))
    if min(units.width, units.height) <= 0 and graphic:
        sized = next((one for one in (graphic.element, *surface.findall("graphic")) if one.get("width")), surface)
        units = Region(0, 0, _length(sized, "width"), _length(sized, "height"))
    return units if min(units.width, units.height) > 0 else None


def _read_surfaces(elements: list[Element], finder: GraphicFinder) -> list[Surface]:
    """Reads `surface` elements. Where a size is not stated, it is measured, or else guessed."""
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
    boxes = list(filter(None, map(corners_of, surface.iter("zone"))))
    if not boxes:
        return _USUAL_UNITS
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Region(0, 0, max(max(rights) + min(lefts), 1), max(max(bottoms) + min(tops), 1))


class _Links(NamedTuple):
    """Which bars the zones show, with the bars and zones for which that was worked out."""

    measures: list[Element]
    zones: set[Element]
    bars_by_zone: dict[Element, list[int]]
    astray: list[Element]
    """The measures that name a zone that is not there."""


def _link(document: Document, score: Score, pages: list[PageZones], earlier: _Links | None) -> _Links:
    """Finds the indexes of the bars that each zone shows. No pointer or id may have changed since `earlier`."""
    measures = [bar.element for bar in score.bars]
    zones = set[Element]().union(*(page.regions for page in pages))
    if earlier and earlier.measures == measures and earlier.zones == zones:
        return earlier
    bars_by_zone: dict[Element, list[int]] = {}
    astray = []
    for bar in score.bars:
        if bar.measured and (names := bar.element.get("facs", "").split()):
            is_astray = True
            for name in names:
                if (element := document.ids.get(name.removeprefix("#"))) in zones:
                    is_astray = False
                    if bar.index not in (own := bars_by_zone.setdefault(element, [])):
                        own.append(bar.index)
            if is_astray:
                astray.append(bar.element)
    for element, name in (named for page in pages for named in page.named_ids):
        target = document.ids.get(name)
        if target is not None and target.tag == "measure" and (place := score.places.get(target)):
            bars_by_zone[element] = sorted({*bars_by_zone.get(element, ()), place.bar})
    return _Links(measures, zones, bars_by_zone, astray)


def _label(document: Document, facsimile: Element, number: int) -> str:
    """Returns a facsimile's name: its label, else its source's label or title, else its id or its number."""
    source = document.ids.get(xml.pointer(facsimile, "decls") or "")
    title = None if source is None else next(source.iter("title"), None)
    names = facsimile.get("label"), None if source is None else source.get("label")
    named = next(filter(None, map(xml.fold_white_space, names)), "" if title is None else xml.plain_text(title))
    return named or id_of(facsimile) or f"Source {number}"


class _Page(NamedTuple):
    """What was read from a `surface` element."""

    surface: Surface
    zones: PageZones


class FacsimileReader:
    """Reads a document's facsimiles. Each time after the first, it reads only the pages that have changed."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.finder = GraphicFinder(document.folder)
        self._pages: dict[Element, _Page] = {}
        self._surface_of: dict[Element, Element] = {}
        """The `surface` that each zone and graphic was last read in, which a removed one no longer tells."""
        self._links: _Links | None = None

    def forget(self, elements: Iterable[Element], attribute: str | None) -> None:
        """Drops what was read of the pages that these changed elements are in, or were in."""
        if attribute in (None, "facs", "data", XML_ID):
            self._links = None
        for element in elements:
            if not self._pages:
                return
            if element.tag in ("surface", "graphic", "zone"):
                for surface in (self._surface_of.get(element, element), *element.iterancestors("surface")):
                    self._pages.pop(surface, None)

    def _keep(self, surface: Surface, zones: PageZones) -> None:
        self._pages[surface.element] = _Page(surface, zones)
        self._surface_of |= dict.fromkeys(surface.element.iter("graphic", "zone"), surface.element)

    def take_over(self, zones_by_surface: Mapping[Surface, PageZones]) -> None:
        """Takes the readings of zones that have just been put on these pages, if those have no others."""
        for surface, zones in zones_by_surface.items():
            is_sized = _stated_units(surface.element, surface.graphic) is not None
            if is_sized and list(surface.element.iter("zone")) == list(zones.regions):
                self._keep(surface, zones)

    def read(self, score: Score) -> tuple[list[Facsimile], list[Problem]]:
        """Returns the facsimiles that have pages, and the problems with their files and zones."""
        document = self._document
        elements = [one for one in document.in_music("facsimile") if one.find("surface") is not None]
        if not elements:
            return [], []
        pages = [self._read_pages(element) for element in elements]
        self._links = _link(document, score, [page.zones for own in pages for page in own], self._links)
        _, _, bars_by_zone, astray = self._links
        facsimiles = []
        for number, (element, own) in enumerate(zip(elements, pages, strict=True), 1):
            systems = [one for index, page in enumerate(own) for one in page.zones.systems(index, bars_by_zone)]
            surfaces = [page.surface for page in own]
            facsimiles.append(Facsimile(element, _label(document, element, number), surfaces, systems))
        problems = [problem for facsimile in facsimiles for problem in _problems(document, facsimile)]
        problems += _replaced_files(document, [page.surface for own in pages for page in own], self.finder)
        if astray:
            more = f" ({count_with_noun(len(astray) - 1, 'more bar')} like it)" if len(astray) > 1 else ""
            problems.append(document.problem("warning", astray[0], f"facs names no zone that is on a page{more}"))
        return facsimiles, problems

    def _read_pages(self, facsimile: Element) -> list[_Page]:
        """Returns the pages of a `facsimile`, after reading those that are new or have changed."""
        elements = list(facsimile.iter("surface"))
        for surface in _read_surfaces([one for one in elements if one not in self._pages], self.finder):
            self._keep(surface, PageZones(surface.units, surface.element.iter("zone")))
        return [self._pages[element] for element in elements]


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
