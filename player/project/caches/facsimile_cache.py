"""Keeps the printed pages of a document, with the zones of their bars and the files of their pictures."""

from collections.abc import Collection

from player.base.problems import Problem
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.pages.facsimile import Facsimile, read_facsimiles
from player.pages.graphics import Graphic, GraphicFinder
from player.project.caches.score_cache import BAR_TAGS, ScoreCache

_PAGE_TAGS = ("facsimile", "surface", "graphic", "zone")


class FacsimileCache:
    """Holds a document's facsimiles, and reads them again after a page, a zone or a bar has changed."""

    def __init__(self, document: Document, score_cache: ScoreCache) -> None:
        self._document = document
        self._score_cache = score_cache
        self._finder = GraphicFinder(document.folder)
        self._reading: tuple[list[Facsimile], list[Problem]] | None = None

    def _read(self) -> tuple[list[Facsimile], list[Problem]]:
        if self._reading is None:
            self._reading = read_facsimiles(self._document, self._score_cache.current.score, self._finder)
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
        return self._finder.find(element)

    def forget(self, elements: Collection[Element], attribute: str | None) -> None:
        """Drops the facsimiles if a change has touched a page, a zone or a bar."""
        if attribute != XML_ID and any(element.tag in _PAGE_TAGS + BAR_TAGS for element in elements):
            self._reading = None

    def forget_files(self) -> None:
        """Drops what is known of the pictures' files, so that they are looked for again."""
        self._finder = GraphicFinder(self._document.folder)
        self._reading = None
