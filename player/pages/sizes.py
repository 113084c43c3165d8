"""The sizes of a file's pages, kept in the cache so that opening a score need not start the decoder."""

import json
from contextlib import suppress
from pathlib import Path

from player.base import cache
from player.base.files import replacing_quickly
from player.base.folders import cache_folder
from player.base.problems import PlayerError
from player.pages.page_decoder import PageDecoder


def _cache_file(path: Path) -> Path:
    status = path.stat()
    # The cache notes each use of a download in that file's time.
    is_downloaded = path.is_relative_to(cache_folder())
    changed_ns = 0 if is_downloaded else status.st_mtime_ns
    identity = ascii(("sizes", path.resolve(), status.st_size, changed_ns, status.st_ino))
    return cache.pages_folder(identity.encode()) / "sizes.json"


def page_sizes_px(path: Path, decoder: PageDecoder) -> list[tuple[int, int]]:
    """Returns the width and height of each page. Raises PlayerError if the file cannot be read."""
    with suppress(OSError, ValueError, TypeError):
        return [(int(width), int(height)) for width, height in json.loads(_cache_file(path).read_bytes())]
    sizes_px = decoder.page_sizes(path)
    remember_sizes(path, sizes_px)
    return sizes_px


def remember_sizes(path: Path, sizes_px: list[tuple[int, int]]) -> None:
    """Stores the sizes of a file's pages in the cache, if that can be written."""
    with suppress(OSError, PlayerError), replacing_quickly(_cache_file(path)) as file:
        file.write(json.dumps(sizes_px).encode())
