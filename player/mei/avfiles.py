"""Finds and opens the files that `avFile` elements name."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from player.base import cache
from player.base.media import MediaInfo
from player.base.network_shares import share_host
from player.base.problems import PlayerError
from player.mei import file_targets
from player.mei.performance import MediaFile
from player.mei.xml import Element


class MediaFinder:
    """Finds and probes media files.

    It remembers what it found, so that reading the performance again touches no disk.
    """

    def __init__(self, folder: Path, probe: Callable[[Path], MediaInfo]) -> None:
        self._folder = folder
        self._probe = probe
        self._known: dict[tuple[Element, str], MediaFile] = {}

    def move_to(self, folder: Path) -> None:
        """Looks for files relative to another folder from now on."""
        self._folder = folder
        self._known = {}

    def look_again(self) -> None:
        """Forgets the files that were missing or unplayable, so that `find` tries them again."""
        self._known = {key: file for key, file in self._known.items() if file.info}

    def find(self, element: Element) -> MediaFile:
        """Returns the file that an `avFile` names, with its audio properties or the reason why it cannot be played."""
        key = element, element.get("target", "")
        if key not in self._known:
            self._known[key] = self._open(*key)
        return self._known[key]

    def _open(self, element: Element, target: str) -> MediaFile:
        """Finds and probes a file, with no caching."""
        file = locate(element, target, self._folder)
        try:
            return replace(file, info=self._probe(file.path)) if file.path else file
        except PlayerError as error:
            return replace(file, fault=f'"{target}" cannot be played: {error}')


def locate(element: Element, target: str, folder: Path) -> MediaFile:
    """Finds the file that `target` names, without opening it. Pictures of pages are found in the same way."""
    reference = file_targets.reference(element, target)
    if not target.strip():
        return MediaFile(element, target, fault="there is no @target to name the file")
    path: Path | None
    if file_targets.is_online(reference):
        if not os.path.isfile(path := cache.download_path(reference)):  # noqa: PTH113 (it never raises)
            return MediaFile(element, target, remote=True, fault=f'"{reference}" is online and has not been downloaded')
    elif not file_targets.may_look_at(reference, folder):
        fault = f'"{target}" is on the network share of {share_host(reference)}, which you have not used here before'
        return MediaFile(element, target, remote=True, fault=fault)
    elif not (path := file_targets.find_file(reference, folder)):
        forbidden = file_targets.is_forbidden(reference, folder)
        cause = "is in a folder that you have no permission to read" if forbidden else "was not found"
        return MediaFile(element, target, fault=f'"{target}" {cause}')
    return MediaFile(element, target, path)


def best_of(alternatives: Iterable[MediaFile]) -> MediaInfo | None:
    """Returns the properties of the first lossless file that plays, or else of the first that plays at all."""
    playable = [file.info for file in alternatives if file.info]
    return min(playable, key=lambda info: not info.lossless, default=None)
