"""Looks at many pages at once, and keeps what it sees in the cache."""

import json
import os
import queue
import zlib
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from functools import cache as remembered
from pathlib import Path

from player.base import cache
from player.base.files import make_folder, replacing
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.omr.symbol_classifier import WEIGHTS_PATH
from player.pages.model import (
    PageSource,
    RecognisedBar,
    RecognisedKey,
    RecognisedNote,
    RecognisedPage,
    RecognisedSystem,
    Region,
)
from player.pages.renderer import PageDecoder

_READER_VERSION = 2
"""Raise it when a change to the code makes it see pages differently."""
_MOST_PROCESSES = 2
_PROGRESS_S = 0.1


@remembered
def _reader() -> tuple[int, int]:
    return _READER_VERSION, zlib.crc32(WEIGHTS_PATH.read_bytes())


def _cache_file(source: PageSource) -> Path:
    status = source.path.stat()
    identity = ascii((_reader(), source.path.resolve(), status.st_size, status.st_mtime_ns))
    return cache.sheets_folder(identity.encode()) / f"{source.index_in_file}.json"


def _from_json(text: str) -> list[RecognisedSystem]:
    return [
        RecognisedSystem(
            [RecognisedBar(Region(*region), *signs) for region, *signs in bars],
            [RecognisedNote(*note) for note in notes],
            [RecognisedKey(*key) for key in keys],
            *rest,
        )
        for bars, notes, keys, *rest in json.loads(text)
    ]


def _sheet(source: PageSource, idle: "queue.Queue[PageDecoder]") -> RecognisedPage:
    with suppress(OSError, ValueError, TypeError):
        return RecognisedPage(_from_json(_cache_file(source).read_text(encoding="ascii")))
    renderer = idle.get()
    try:
        systems = renderer.see(source)
    except PlayerError as error:
        return RecognisedPage([], error.message)
    finally:
        idle.put(renderer)
    with suppress(OSError, PlayerError):
        make_folder((file := _cache_file(source)).parent)
        with replacing(file) as scratch:
            scratch.write_text(json.dumps(systems), encoding="ascii")
    return RecognisedPage(systems)


def read_sheets(sources: Sequence[PageSource | None], progress: Progress) -> list[RecognisedPage]:
    """One for each source; an empty one where there is none."""
    count, idle = min(os.cpu_count() or 1, _MOST_PROCESSES), queue.Queue[PageDecoder]()
    with ExitStack() as stack:
        # The renderers are closed first, so that a cancelled reading does not wait for its pages.
        pool = ThreadPoolExecutor(count, "pages")
        stack.callback(pool.shutdown, cancel_futures=True)
        for _ in range(count):
            idle.put(stack.enter_context(PageDecoder()))
        readings = {source: pool.submit(_sheet, source, idle) for source in dict.fromkeys(sources) if source}
        waiting = set(readings.values())
        while waiting:
            progress(1 - len(waiting) / len(readings))
            _, waiting = wait(waiting, _PROGRESS_S, FIRST_COMPLETED)
    return [readings[source].result() if source else RecognisedPage([]) for source in sources]
