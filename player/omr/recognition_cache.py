"""Runs the optical music recognition (OMR) on many pages at once, and keeps its results in the cache."""

import functools
import json
import os
import queue
import zlib
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

from player.base import cache
from player.base.files import make_folder, replacing
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.omr.model import RecognisedBar, RecognisedKey, RecognisedNote, RecognisedPage, RecognisedSystem
from player.omr.page_reader import PageReader
from player.omr.symbol_classifier import WEIGHTS_PATH
from player.pages.model import PageSource, Region

_READER_VERSION = 2
"""Raise it when a change to the code makes it recognise pages differently."""
_MOST_PROCESSES = 2
_PROGRESS_S = 0.1


@functools.cache
def _reader_identity() -> tuple[int, int]:
    """Returns the version of the rules and a checksum of the network's weights, on which cached results depend."""
    return _READER_VERSION, zlib.crc32(WEIGHTS_PATH.read_bytes())


def _cache_file(source: PageSource) -> Path:
    """Returns the file for a page's result. It is another whenever the page's file or the recognition changes."""
    status = source.path.stat()
    identity = ascii((_reader_identity(), source.path.resolve(), status.st_size, status.st_mtime_ns))
    return cache.pages_folder(identity.encode()) / f"{source.index_in_file}.json"


def _from_json(text: str) -> list[RecognisedSystem]:
    """Returns a page's recognised systems from the JSON text in which they are cached."""
    return [
        RecognisedSystem(
            [RecognisedBar(Region(*region), *signs) for region, *signs in bars],
            [RecognisedNote(*note) for note in notes],
            [RecognisedKey(*key) for key in keys],
            *rest,
        )
        for bars, notes, keys, *rest in json.loads(text)
    ]


def _recognised_page(source: PageSource, idle: "queue.Queue[PageReader]") -> RecognisedPage:
    """Returns what is on one page, from the cache or else from an `idle` reader. A fault is returned, not raised."""
    with suppress(OSError, ValueError, TypeError):
        return RecognisedPage(_from_json(_cache_file(source).read_text(encoding="ascii")))
    reader = idle.get()
    try:
        systems = reader.recognise(source)
    except PlayerError as error:
        return RecognisedPage([], error.message)
    finally:
        idle.put(reader)
    with suppress(OSError, PlayerError):
        file = _cache_file(source)
        make_folder(file.parent)
        with replacing(file) as scratch:
            scratch.write_text(json.dumps(systems), encoding="ascii")
    return RecognisedPage(systems)


def recognise_pages(sources: Sequence[PageSource | None], progress: Progress) -> list[RecognisedPage]:
    """Returns the recognised page for each source. None gives an empty page, and so does a fault, which it names."""
    count = min(os.cpu_count() or 1, _MOST_PROCESSES)
    idle = queue.Queue[PageReader]()
    with ExitStack() as stack:
        # The readers are closed first, so that a cancelled reading does not wait for its pages.
        pool = ThreadPoolExecutor(count, "pages")
        stack.callback(pool.shutdown, cancel_futures=True)
        for _ in range(count):
            idle.put(stack.enter_context(PageReader()))
        readings = {source: pool.submit(_recognised_page, source, idle) for source in dict.fromkeys(sources) if source}
        waiting = set(readings.values())
        while waiting:
            progress(1 - len(waiting) / len(readings))
            _, waiting = wait(waiting, _PROGRESS_S, FIRST_COMPLETED)
    return [readings[source].result() if source else RecognisedPage([]) for source in sources]
