"""Keeps the pages of the open document in step with its edits and the view's width."""

from statistics import median

from PySide6.QtCore import QObject

from player.base.problems import Problem
from player.mei.document import Document
from player.pages.facsimile import Facsimile
from player.project.session import Session
from player.score.analysis import Analysis
from player.score.model import Bar
from player.score.score import Score
from player.ui.common.background import Background
from player.ui.printed.page import PrintedPage
from player.ui.printed.tiles import PageTiles
from player.ui.score.page import PageMaker

_WIDEST_PAGE_PX = 1200
"""At zoom 1. A narrower view is filled."""


class Printing(PageMaker):
    zoom_setting = "pages/zoom"

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__()
        self._session = session
        self._background = Background(parent)
        self._tiles = self._new_tiles()
        self.source = 0
        self._systems_only = False
        self._room_px = float(_WIDEST_PAGE_PX)
        self._shown: Facsimile | None = None

    def _new_tiles(self) -> PageTiles:
        return PageTiles(self._background.relay(self.changed.emit))

    @property
    def facsimile(self) -> Facsimile | None:
        edition = self._session.edition
        facsimiles = edition.facsimiles if edition and edition.document is self.document else []
        return facsimiles[min(self.source, len(facsimiles) - 1)] if facsimiles else None

    def show(self, source: int, systems_only: bool) -> None:
        self.source = source
        if (self.facsimile, systems_only) != (self._shown, self._systems_only):
            self._shown, self._systems_only = self.facsimile, systems_only
            self.changed.emit()

    def set_document(self, document: Document | None) -> None:
        self.stop()
        self.document, self.source, self._shown, self._tiles = document, 0, None, self._new_tiles()
        self.changed.emit()

    def stop(self) -> None:
        self._background.forget()
        self._tiles.close()

    @property
    def _page_px(self) -> float:
        return min(self._room_px, _WIDEST_PAGE_PX)

    def system_height_px(self) -> float:
        facsimile = self.facsimile
        if not facsimile or not facsimile.systems:
            return 1.0
        return self._page_px * median(
            one.region.height * facsimile.leaves[one.leaf].aspect for one in facsimile.systems
        )

    def widest_zoom(self, width_px: float) -> float:
        return width_px / min(width_px, _WIDEST_PAGE_PX)

    def fit(self, width_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        if width_px != self._room_px:
            self._room_px = width_px
            self.changed.emit()

    def hurry(self, bar: Bar) -> None:
        """All bars that have a place have it from the start."""

    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> PrintedPage:
        facsimile = self.facsimile if score else None
        return PrintedPage(
            score, facsimile, self._systems_only, int(self._page_px * zoom), self._room_px, analysis, self._tiles
        )

    def is_busy(self) -> bool:
        return False

    def problems(self, score: Score) -> list[Problem]:
        return [
            Problem("error", None, f"page {source.index_in_file + 1} of {source.path.name} cannot be shown: {fault}")
            for source, fault in self._tiles.faults.items()
        ]
