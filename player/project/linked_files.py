"""The audio files and pictures of pages that a document links to."""

from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import unquote

from player.base.files import Destination, safe_name
from player.mei import file_targets
from player.mei.document import Document
from player.mei.performance import MediaFile
from player.mei.xml import Element
from player.pages.facsimile import Surface
from player.pages.graphics import Graphic
from player.project.caches.facsimile_cache import FacsimileCache
from player.project.caches.recording_cache import RecordingCache


class LinkedFile(NamedTuple):
    """The audio file that an `avFile` names, or the picture that a `graphic` names."""

    element: Element
    path: Path | None
    """Where it was found, if it was."""
    fault: str
    """Why it cannot be used. It is empty if it can."""
    subfolder: Literal["media", "pages"]
    """Its folder in a collection."""

    @property
    def target(self) -> str:
        """The element's `@target`, without the number of a page."""
        return file_targets.split_page(self.element.get("target", ""))[0]

    @property
    def name(self) -> str:
        """A safe file name for a copy of it."""
        without_query = self.target.partition("?")[0]
        last_part = without_query.replace("\\", "/").rpartition("/")[2]
        return safe_name(unquote(last_part), self.subfolder)


class LinkedFiles:
    """Lists the files that a document links to now, for saving, collecting and guarding them.

    `unpacked_root` is the folder in the cache into which the document's zip file was unpacked, if it came in one.
    """

    def __init__(
        self,
        document: Document,
        recording_cache: RecordingCache,
        facsimile_cache: FacsimileCache,
        unpacked_root: Path | None,
    ) -> None:
        self._document = document
        self._recording_cache = recording_cache
        self._facsimile_cache = facsimile_cache
        self._unpacked_root = unpacked_root

    def _media_files(self) -> list[MediaFile]:
        return [file for recording in self._recording_cache.recordings for file in recording.media]

    def _surfaces(self) -> list[Surface]:
        return [surface for facsimile in self._facsimile_cache.facsimiles for surface in facsimile.surfaces]

    def audio_paths(self) -> list[Path]:
        """Returns the paths of the recordings' files that were found."""
        return [file.path for file in self._media_files() if file.path]

    @property
    def graphics(self) -> list[Graphic]:
        """The pictures of all the pages, with the alternatives that are not shown."""
        elements = (graphic for surface in self._surfaces() for graphic in surface.element.findall("graphic"))
        return [self._facsimile_cache.find_graphic(element) for element in elements]

    def all(self) -> list[LinkedFile]:
        """Returns the audio files and then the pictures. A missing picture is left out if its page has another."""
        audio = [LinkedFile(file.element, file.path, file.fault, "media") for file in self._media_files()]
        shown_surfaces = {surface.element for surface in self._surfaces() if surface.source}
        pictures = [
            LinkedFile(graphic.element, graphic.path, graphic.fault, "pages")
            for graphic in self.graphics
            if graphic.path or graphic.element.getparent() not in shown_surfaces
        ]
        return audio + pictures

    def paths(self) -> list[Path]:
        """Returns the path of each file that was found, once."""
        return list(dict.fromkeys(file.path for file in self.all() if file.path))

    def cached_paths(self) -> list[Path]:
        """Returns the files and folders that must stay in the cache while the document is open."""
        return [*self.paths(), self._unpacked_root] if self._unpacked_root else self.paths()

    def destination(self, path: Path, *other_inputs: Path) -> Destination:
        """Returns a destination for an export, which may replace neither the document, its files nor `other_inputs`."""
        return Destination(path, (self._document.path, *self.paths(), *other_inputs))
