"""Keeps the printed pages of a document, with the zones of their bars and the files of their pictures."""

from collections.abc import Collection, Mapping

from player.base.problems import Problem
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.pages.facsimile import Facsimile, FacsimileReader, Surface
from player.pages.graphics import Graphic
from player.pages.page_zones import PageZones
from player.project.caches.score_cache import BAR_TAGS, ScoreCache

_TAGS = frozenset({"facsimile", "surface", "graphic", "zone", *BAR_TAGS})


class FacsimileCache:
    """Holds a document's facsimiles, and reads them again after a page, a zone or a bar has changed."""

    def __init__(self, document: Document, score_cache: ScoreCache) -> None:
        self._document = document
        self._score_cache = score_cache
        self._reader = FacsimileReader(document)
        self._reading: tuple[list[Facsimile], list[Problem]] | None = None

    def _read(self) -> tuple[list[Facsimile], list[Problem]]:
        if self._reading is None:
            self._reading = self._reader.read(self._score_cache.current.score)
        return self._reading

    @property
    def facsimiles(self) -> list[Facsimile]:
        facsimiles, _ = self._read()
        return facsimiles

    @property
    def problems(self) -> list[Problem]:
        _, problems = self._read()
        return problems

    def find_graphic(self, element: Element) -> Graphic:
        """Returns a `graphic` element with its file, or with the reason why there is none."""
        return self._reader.finder.find(element)

    def take_over(self, zones_by_surface: Mapping[Surface, PageZones]) -> None:
        """Takes the readings, made beforehand, of zones that have just been put on these pages."""
        self._reader.take_over(zones_by_surface)

    def forget(self, elements: Collection[Element], attribute: str | None) -> None:
        """Drops the facsimiles if a change has touched a page, a zone or a bar."""
        self._reader.forget(elements, attribute)
        if self._reading and attribute != XML_ID and any(element.tag in _TAGS for element in elements):
            self._reading = None

    def forget_files(self) -> None:
        """Drops what is known of the pictures' files, so that they are looked for again."""
        self._reader = FacsimileReader(self._document)
        self._reading = None
