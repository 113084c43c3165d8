"""The cache on disk: downloads, unpacked zip files, fonts, engraved music, and what was found in pages and audio.

Past a limit, the entries that have been unused for longest are removed. The folder `collections` beside them is never
touched: MEI files saved by version 0.1.0 may have their audio there.
"""

import hashlib
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from player.base.files import remove
from player.base.folders import cache_folder

LIMIT_BYTES = 5_000_000_000
FEATURES_LIMIT_BYTES = 1_000_000_000
"""The features of about eight hours of sound."""
_DOWNLOADS = "downloads"
_UNPACKED = "unpacked"
_PAGES = "sheets"
_PROBES = "probes"
_SCORES = "scores"
_FONTS = "fonts"
_FEATURES = "features"
_ENGRAVINGS = "engravings"
_SUBFOLDERS = _DOWNLOADS, _UNPACKED, _PAGES, _PROBES, _SCORES, _FONTS, _FEATURES, _ENGRAVINGS


def _entry(subfolder: str, key: bytes) -> Path:
    """Returns the path for `key` in one of the cache's subfolders, and marks that entry as just used."""
    path = cache_folder() / subfolder / hashlib.sha256(key).hexdigest()[:32]
    with suppress(OSError):
        os.utime(path)
    return path


def download_path(url: str) -> Path:
    """Returns where the download of `url` is kept. The file may not exist yet."""
    return _entry(_DOWNLOADS, url.encode(errors="replace"))


def unpacked_folder(listing: bytes) -> Path:
    """Returns the folder for unpacking the zip file whose table of contents is `listing`."""
    return _entry(_UNPACKED, listing)


def pages_folder(identity: bytes) -> Path:
    """Returns the folder for what was found on the pages of the file that `identity` stands for."""
    return _entry(_PAGES, identity)


def probe_path(identity: bytes) -> Path:
    """Returns the file for the length and kind of the audio file that `identity` stands for."""
    return _entry(_PROBES, identity)


def score_path(identity: bytes) -> Path:
    """Returns the file for the bars and notes that were read from the MEI that `identity` stands for."""
    return _entry(_SCORES, identity)


def font_path(identity: bytes) -> Path:
    """Returns the file for the converted font that `identity` stands for."""
    return _entry(_FONTS, identity)


def features_path(identity: bytes) -> Path:
    """Returns the file for what the aligner hears in the recording that `identity` stands for."""
    return _entry(_FEATURES, identity)


def engraving_path(identity: bytes) -> Path:
    """Returns the file for the engraved systems of the music that `identity` stands for."""
    return _entry(_ENGRAVINGS, identity)


def _entries(subfolders: Collection[str] = _SUBFOLDERS) -> dict[Path, int]:
    """Returns the size in bytes of each entry, the least recently used first."""
    found = []
    for subfolder in subfolders:
        for entry in (cache_folder() / subfolder).glob("*"):
            with suppress(OSError):
                size = sum(path.stat().st_size for path in (entry, *entry.rglob("*")) if path.is_file())
                found.append((entry.stat().st_mtime, entry, size))
    return {entry: size for _, entry, size in sorted(found)}


def size_bytes() -> int:
    return sum(_entries().values())


def trim(in_use: Collection[Path], limit_bytes: int | None = None) -> None:
    """Removes the least recently used entries until the cache is within the limit.

    Entries that are or hold a path `in_use` stay.
    """
    _remove_oldest(_entries(), in_use, LIMIT_BYTES if limit_bytes is None else limit_bytes)


def trim_features(newest: Path) -> None:
    """Keeps the features of recordings within their own limit. The aligner cannot know what else is in use."""
    _remove_oldest(_entries([_FEATURES]), [newest], FEATURES_LIMIT_BYTES)


def _remove_oldest(entries: dict[Path, int], in_use: Collection[Path], limit_bytes: int) -> None:
    """Removes entries that are not `in_use`, from the first on, until the rest are within the limit."""
    excess = sum(entries.values()) - limit_bytes
    for entry, size in entries.items():
        if excess > 0 and not any(path.is_relative_to(entry) for path in in_use):
            remove(entry)
            excess -= size
