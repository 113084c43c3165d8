"""Finds the files that `graphic` elements name."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from player.base.file_kinds import PAGE_KINDS
from player.base.file_uses import identify
from player.base.problems import PlayerError
from player.mei import file_targets
from player.mei.avfiles import locate
from player.mei.xml import Element
from player.pages.model import PageSource
from player.pages.page_decoder import PageDecoder
from player.pages.sizes import page_sizes_px


class Graphic(NamedTuple):
    """A `graphic` element, with the file that it names, or else the `fault` that says why there is none."""

    element: Element
    reference: str
    """The reference to its file, without the page."""
    index_in_file: int
    path: Path | None
    fault: str

    @property
    def source(self) -> PageSource | None:
        return PageSource(self.path, self.index_in_file) if self.path else None


class GraphicFinder:
    """Finds and measures the files of graphics. It remembers them, so that reading the pages again touches no disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._found: dict[str, tuple[Path | None, str]] = {}
        self._sizes: dict[Path, list[tuple[int, int]]] = {}

    def find(self, element: Element) -> Graphic:
        """Returns the file and the page that a `graphic` element names."""
        target, fragment = file_targets.split_page(element.get("target", ""))
        reference = file_targets.reference(element, target)
        if reference not in self._found:
            self._found[reference] = self._look_for(element, target)
        number = re.search(r"page=0*(\d{1,9})", fragment)
        return Graphic(element, reference, max(int(number[1]) - 1, 0) if number else 0, *self._found[reference])

    def _look_for(self, element: Element, target: str) -> tuple[Path | None, str]:
        """Returns the PDF or picture that `target` names, or None and the reason.

        Any other kind of file is not taken, or Collect would hand it on.
        """
        found = locate(element, target, self._folder)
        if found.path and (file := identify(found.path)).kind not in PAGE_KINDS:
            return None, f'"{target}" is {file.name}, not a picture that can be shown'
        return found.path, found.fault.replace(target, unquote(target)) if not found.remote else found.fault

    def measure(self, paths: Iterable[Path]) -> dict[Path, list[tuple[int, int]]]:
        """Returns the sizes of each file's pages in pixels. A file that cannot be read has none."""
        wanted = list(dict.fromkeys(paths))
        with PageDecoder() as decoder:
            for path in wanted:
                if path not in self._sizes:
                    self._sizes[path] = []
                    with suppress(PlayerError):
                        self._sizes[path] = page_sizes_px(path, decoder)
        return {path: self._sizes[path] for path in wanted}

    def sizes_px(self, sources: list[PageSource]) -> dict[PageSource, tuple[int, int]]:
        """Returns the sizes of those pages that can be read."""
        by_file = self.measure(source.path for source in sources)
        known = (source for source in sources if source.index_in_file < len(by_file[source.path]))
        return {source: by_file[source.path][source.index_in_file] for source in known}
