"""An audio file's length and kind. They are remembered, since a file may name fifty recordings and use one."""

import json
import time
from contextlib import closing, suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from player.audio.readers import open_reader
from player.base import cache
from player.base.files import make_folder, replacing
from player.base.media import MediaInfo
from player.base.problems import PlayerError
from player.base.version import VERSION

_WORTH_KEEPING_S = 0.002


def probe(path: Path) -> MediaInfo:
    """Returns the length and kind of an audio file. Raises PlayerError with the cause if it cannot be read."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return _read(path)
    return cached_probe(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _read(path: Path) -> MediaInfo:
    with closing(open_reader(path)) as reader:
        return reader.info


@lru_cache(1024)
def cached_probe(path: Path, state: tuple[int, ...]) -> MediaInfo:
    """Returns a file's length and kind from the cache, or reads them, and caches them if that was slow.

    `state` must change whenever the file does.
    """
    note = cache.probe_path(ascii((VERSION, path.resolve(), state)).encode())
    with suppress(OSError, ValueError, TypeError):
        return MediaInfo(path, **json.loads(note.read_text(encoding="ascii")))
    started_s = time.perf_counter()
    info = _read(path)
    if time.perf_counter() - started_s > _WORTH_KEEPING_S:
        with suppress(OSError, PlayerError):
            make_folder(note.parent)
            with replacing(note) as scratch:
                fields = {name: value for name, value in asdict(info).items() if name != "path"}
                scratch.write_text(json.dumps(fields), encoding="ascii")
    return info
