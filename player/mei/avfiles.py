"""Finds and opens the files that `avFile` elements name."""

from collections.abc import Callable, Iterable
from pathlib import Path

from player.downloads import cached_path
from player.media import MediaInfo
from player.mei import targets
from player.mei.performance import MediaFile
from player.mei.xml import Element
from player.problems import PlayerError


class MediaFinder:
    """Remembers what it found, so that reading the performance again touches no disk."""

    def __init__(self, folder: Path, probe: Callable[[Path], MediaInfo]) -> None:
        self._folder = folder
        self._probe = probe
        self._known: dict[tuple[Element, str], MediaFile] = {}

    def look_again(self) -> None:
        self._known = {key: file for key, file in self._known.items() if file.info}

    def find(self, element: Element) -> MediaFile:
        key = element, element.get("target", "")
        if key not in self._known:
            self._known[key] = self._open(*key)
        return self._known[key]

    def _open(self, element: Element, target: str) -> MediaFile:
        reference = targets.reference(element, target)
        if not target.strip():
            return MediaFile(element, target, fault="there is no @target to name the file")
        remote = targets.is_remote(reference)
        if remote and not cached_path(reference).is_file():
            return MediaFile(element, target, remote=True, fault=f'"{reference}" is online and has not been downloaded')
        path = cached_path(reference) if remote else targets.find_file(reference, self._folder)
        if not path:
            return MediaFile(element, target, fault=f'"{target}" was not found')
        try:
            return MediaFile(element, target, found=True, info=self._probe(path))
        except PlayerError as error:
            return MediaFile(element, target, found=True, fault=f'"{target}" cannot be played: {error}')


def best_of(alternatives: Iterable[MediaFile]) -> MediaInfo | None:
    playable = [file.info for file in alternatives if file.info]
    return min(playable, key=lambda info: not info.lossless, default=None)
