"""Keeps the pages of the open document in step with its edits and the view's width."""

from collections.abc import Mapping
from statistics import median

from PySide6.QtCore import QObject

from player.base.problems import Problem
from player.mei.document import Document
from player.pages.facsimile import Facsimile
from player.pages.model import PageSource
from player.pages.page_decoder import PageDecoder
from player.pages.page_splits import InkRows, read_ink
from player.pages.system_crops import Cropper
from player.score.analysis import Analysis
from player.score.model import Bar
from player.score.score import Score
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.printed.page import PrintedPage
from player.ui.printed.tiles import PageTiles
from player.ui.score.page import PageMaker

_WIDEST_PAGE_PX = 1200
"""The width of a page at zoom 1. A narrower view is filled."""
_FIRST_INKS = 4
_MOST_INKS = 32
"""The most pages whose ink arrives together. Cropping them holds up the window."""


class FacsimileSource(PageMaker):
    """Makes pages for the score view from the document's printed pages."""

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
        self._inks: dict[PageSource, InkRows] = {}
        self._cropper = Cropper(self._inks)
        self._ink_reader = PageDecoder()

    def _new_tiles(self) -> PageTiles:
        return PageTiles(self._background.relay(self.changed.emit))

    @property
    def facsimile(self) -> Facsimile | None:
        """The set of printed pages that is chosen, if the document has any."""
        edition = self._session.edition
        facsimiles = edition.facsimiles if edition and edition.document is self.document else []
        return facsimiles[min(self.source, len(facsimiles) - 1)] if facsimiles else None

    def show(self, source: int, systems_only: bool) -> None:
        """Chooses which set of printed pages to show, by its index, and whether to show only their systems."""
        self.source = source
        if (self.facsimile, systems_only) != (self._shown, self._systems_only):
            self._shown = self.facsimile
            self._systems_only = systems_only
            self.changed.emit()

    def set_document(self, document: Document | None) -> None:
        self.stop()
        self._inks = {}
        self._cropper = Cropper(self._inks)
        self.document = document
        self.source = 0
        self._shown = None
        self._tiles = self._new_tiles()
        self.changed.emit()

    def stop(self) -> None:
        """Ends all decoding in the background."""
        self._background.forget()
        self._tiles.close()
        self._ink_reader.close()

    @property
    def _page_px(self) -> float:
        """The width of a page at zoom 1."""
        return min(self._room_px, _WIDEST_PAGE_PX)

    def system_height_px(self) -> float:
        facsimile = self.facsimile
        if not facsimile or not facsimile.systems:
            return 1.0
        return self._page_px * median(
            one.region.height * facsimile.surfaces[one.surface_index].aspect for one in facsimile.systems
        )

    def widest_zoom(self, width_px: float) -> float:
        return width_px / min(width_px, _WIDEST_PAGE_PX)

    def fit(self, width_px: float, height_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        if width_px != self._room_px:
            self._room_px = width_px
            self.changed.emit()

    def hurry(self, bar: Bar) -> None:
        """Does nothing, since every printed bar has its place from the start."""

    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> PrintedPage:
        facsimile = self.facsimile if score else None
        sizes_px = int(self._page_px * zoom), self._room_px
        page = PrintedPage(score, facsimile, self._systems_only, *sizes_px, analysis, self._cropper, self._tiles)
        if facsimile and not self._background.running:
            self._read_ink([one for one in facsimile.sources_of(sorted(page.split_surfaces)) if one not in self._inks])
        return page

    def _read_ink(self, sources: list[PageSource]) -> None:
        """Finds in the background where the next few of these pages have ink, so that they are split at blank rows.

        Each new layout asks for some more.
        """
        if not (batch := sources[: min(max(_FIRST_INKS, len(self._inks)), _MOST_INKS)]):
            return
        self._ink_reader = reader = PageDecoder()

        def read() -> Mapping[PageSource, InkRows]:
            with reader:
                return read_ink(reader, batch, lambda _: None)

        def store_inks(inks: Mapping[PageSource, InkRows]) -> None:
            self._inks |= inks
            self.changed.emit()

        self._background.run(read, store_inks)

    def is_busy(self) -> bool:
        return bool(self._background.running) and not self._inks

    def problems(self, score: Score) -> list[Problem]:
        return [
            Problem("error", None, f"page {source.index_in_file + 1} of {source.path.name} cannot be shown: {fault}")
            for source, fault in self._tiles.faults.items()
        ]
