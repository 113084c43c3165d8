"""Begins to engrave a file while the window is still being built.

The width of the view is not known yet. It is taken to be what it was when a file was last opened, and the first systems
go into the cache. If that guess is wrong, the engraver has at least read the file.
"""

import json
import sys
import threading
from contextlib import suppress
from pathlib import Path

from player.base import processes
from player.base.folders import cache_folder
from player.base.problems import PlayerError
from player.engrave.engraver import Engraver, likely_mei
from player.engrave.engraving_cache import EngravingCache
from player.engrave.systems import AS_ENCODED, Batch, EngravingOrder

_GUESS_FILE = "last-view.json"


class _HeadStart:
    def __init__(self, path: Path, engraves: bool) -> None:
        self._engraves = engraves
        self.engraver: Engraver | None = Engraver()
        self.cache_path: Path | None = None
        """The cache file to which it is adding the first systems."""
        self.thread = threading.Thread(target=self._work, args=(self.engraver, path), name="head start", daemon=True)
        self.thread.start()

    def _work(self, engraver: Engraver, path: Path) -> None:
        if self._engraves and (view := _last_view()) and (data := likely_mei(path)):
            width, system_count = view
            cache = EngravingCache(data, 0, width, AS_ENCODED)
            if not cache.path.exists():
                self.cache_path = cache.path
                order = EngravingOrder(data, 0, 0, width, batch=Batch(0, sys.maxsize, system_count))
                # Whatever is wrong with the file is told when it is opened.
                with suppress(PlayerError):
                    cache.add(engraver.engrave(order, tries_whole=False))
                return
        engraver.read(path)


_begun: list[_HeadStart] = []


def begin(path: Path | None, engraves: bool = True) -> None:
    """Starts the engraver's process, and has it start on `path` if that is an MEI file.

    Without `engraves`, as for a view of another size than the last, it only reads the file.
    """
    processes.keep_one_ready(processes.ENGRAVER)
    if path:
        _begun[:] = [_HeadStart(path, engraves)]


def keep_engraver_ready() -> None:
    """Starts an engraver's process, unless one is waiting or has a head start."""
    if not any(start.engraver for start in _begun):
        processes.keep_one_ready(processes.ENGRAVER)


def remember_view(width: int, system_count: int) -> None:
    """Notes, for the next launch, how wide the systems of a file that has just been opened are and how many show."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        (cache_folder() / _GUESS_FILE).write_text(json.dumps([width, system_count]), encoding="utf-8")


def _last_view() -> tuple[int, int] | None:
    try:
        width, system_count = map(int, json.loads((cache_folder() / _GUESS_FILE).read_bytes()))
    except (OSError, ValueError, TypeError, OverflowError):
        return None
    return width, max(system_count, 1)


def take_engraver() -> Engraver:
    """Returns the engraver that has had a head start, or else a new one."""
    for start in _begun:
        if engraver := start.engraver:
            start.engraver = None
            return engraver
    return Engraver()


def wait_for(cache_path: Path) -> None:
    """Waits until the head start has added its systems, if they are for this cache file."""
    for start in _begun:
        if start.cache_path == cache_path:
            start.thread.join()
