"""Pieces of pages at the screen's resolution. A thread fetches them from the decoding process."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtGui import QImage

from player.base.problems import PlayerError
from player.pages.model import PageSource, Region
from player.pages.page_decoder import PageDecoder

_BUDGET_BYTES = 64_000_000


class Patch(NamedTuple):
    """A region of a printed page at a size in pixels, which names one tile."""

    source: PageSource
    region: Region
    size_px: tuple[int, int]


class PageTiles:
    """A cache of the tiles of printed pages, which a thread of its own fills."""

    def __init__(self, failed: Callable[[], None]) -> None:
        """Begins with no tiles. `failed` is called in the decoding thread whenever `faults` has grown."""
        self.faults: dict[PageSource, str] = {}
        self._failed = failed
        self._images: OrderedDict[Patch, QImage] = OrderedDict()
        self._wanted: list[Patch] = []
        self._condition = threading.Condition()
        self._decoder = PageDecoder()
        self._thread: threading.Thread | None = None
        self._is_closed = False

    def image(self, patch: Patch) -> QImage | None:
        with self._condition:
            return self._images.get(patch)

    def stand_ins(self, patch: Patch) -> list[tuple[Region, QImage]]:
        """Returns all cached tiles of the same page, at any zoom, to show until this one arrives."""
        with self._condition:
            return [(other.region, image) for other, image in self._images.items() if other.source == patch.source]

    def pending_tiles(self, patches: Sequence[Patch]) -> list[Patch]:
        """Returns those of the tiles that are still to come: not cached, and not of a page that has failed."""
        with self._condition:
            return [patch for patch in patches if patch not in self._images and patch.source not in self.faults]

    def want(self, patches: list[Patch], wait_s: float) -> None:
        """Asks for these tiles in this order, instead of those wanted before, and waits up to `wait_s` for one to
        arrive.
        """
        with self._condition:
            self._wanted = patches
            for patch in (patch for patch in patches if patch in self._images):
                self._images.move_to_end(patch)
            if not self.pending_tiles(patches) or self._is_closed:
                return
            if not self._thread:
                self._thread = threading.Thread(target=self._work, name="page tiles", daemon=True)
                self._thread.start()
            self._condition.notify_all()
            self._condition.wait(wait_s)

    def close(self) -> None:
        with self._condition:
            self._is_closed = True
            self._condition.notify_all()
        self._decoder.close()

    def _work(self) -> None:
        """Decodes the wanted tiles in the thread, until the cache is closed."""
        while True:
            with self._condition:
                self._condition.wait_for(lambda: self._is_closed or self.pending_tiles(self._wanted))
                if self._is_closed:
                    return
                patch = self.pending_tiles(self._wanted)[0]
            try:
                pixels = self._decoder.cut(*patch, "raw")
            except PlayerError as error:
                with self._condition:
                    self.faults = self.faults | {patch.source: error.message}
                self._failed()
            else:
                image = QImage(pixels, *patch.size_px, QImage.Format.Format_RGBX8888)
                self._cache_tile(patch, image.convertToFormat(QImage.Format.Format_RGB32))

    def _cache_tile(self, patch: Patch, image: QImage) -> None:
        """Caches a tile, and drops the oldest unwanted ones if the cache is too large."""
        with self._condition:
            self._images[patch] = image
            excess = sum(one.sizeInBytes() for one in self._images.values()) - _BUDGET_BYTES
            for old in [one for one in self._images if one not in self._wanted]:
                if excess > 0:
                    excess -= self._images.pop(old).sizeInBytes()
            self._condition.notify_all()
