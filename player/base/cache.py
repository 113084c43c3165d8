"""Downloads, unpacked zip files, converted fonts, and what was found in pages and audio.

Past a limit, the longest unused are removed.
The folder `collections` beside them is never touched: MEI files saved by version 0.1.0 may have their audio there.
"""

import hashlib
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from player.base.files import remove
from player.base.folders import cache_folder

LIMIT_BYTES = 5_000_000_000
_DOWNLOADS, _UNPACKED, _SHEETS, _PROBES = "downloads", "unpacked", "sheets", "probes"
_FONTS = "fonts"


def _entry(shelf: str, key: bytes) -> Path:
    """Asking for one counts as using it."""
    path = cache_folder() / shelf / hashlib.sha256(key).hexdigest()[:32]
    with suppress(OSError):
        os.utime(path)
    return path


def download_path(url: str) -> Path:
    return _entry(_DOWNLOADS, url.encode(errors="replace"))


def unpacked_folder(listing: bytes) -> Path:
    return _entry(_UNPACKED, listing)


def sheets_folder(identity: bytes) -> Path:
    return _entry(_SHEETS, identity)


def probe_path(identity: bytes) -> Path:
    return _entry(_PROBES, identity)


def font_path(identity: bytes) -> Path:
    return _entry(_FONTS, identity)


def _entries() -> dict[Path, int]:
    """With their sizes, the least recently used first."""
    found = []
    for shelf in (_DOWNLOADS, _UNPACKED, _SHEETS, _PROBES, _FONTS):
        for entry in (cache_folder() / shelf).glob("*"):
            with suppress(OSError):
                size = sum(path.stat().st_size for path in (entry, *entry.rglob("*")) if path.is_file())
                found.append((entry.stat().st_mtime, entry, size))
    return {entry: size for _, entry, size in sorted(found)}


def size_bytes() -> int:
    return sum(_entries().values())


def trim(in_use: Collection[Path], limit_bytes: int | None = None) -> None:
    """Entries that are or hold a path `in_use` stay."""
    entries = _entries()
    excess = sum(entries.values()) - (LIMIT_BYTES if limit_bytes is None else limit_bytes)
    for entry, size in entries.items():
        if excess > 0 and not any(path.is_relative_to(entry) for path in in_use):
            remove(entry)
            excess -= size
