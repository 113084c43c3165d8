"""This side of the process that decodes pages."""

import pickle
import threading
import time
from pathlib import Path
from typing import Any, Literal, Self

from player.base import processes
from player.base.problems import PlayerError
from player.pages.model import PageSource, Region, SeenSystem

TIME_LIMIT_S = 60.0


class Renderer:
    """One thread asks; any may close it. After a crash, the next question starts another process."""

    def __init__(self) -> None:
        self._process: processes.Process | None = None
        self._is_closed = False

    def page_sizes(self, path: Path) -> list[tuple[int, int]]:
        sizes: list[tuple[int, int]] = self._ask("sizes", PageSource(path))
        return sizes

    def cut(
        self, source: PageSource, region: Region, size_px: tuple[int, int], encoding: Literal["raw", "WEBP", "JPEG"]
    ) -> bytes:
        """Raw pixels are red, green, blue and a spare byte."""
        picture: bytes = self._ask("cut", source, region, size_px, encoding)
        return picture

    def see(self, source: PageSource) -> list[SeenSystem]:
        systems: list[SeenSystem] = self._ask("see", source)
        return systems

    def _ask(self, *job: object) -> Any:
        if self._is_closed:
            raise PlayerError("the work was stopped")
        process = self._process = self._process or processes.take(processes.PAGES)
        assert process.stdin and process.stdout
        watchdog, started_s = threading.Timer(TIME_LIMIT_S, process.kill), time.monotonic()
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self._end()
            if time.monotonic() - started_s >= TIME_LIMIT_S:
                raise PlayerError(f"decoding it takes more than {TIME_LIMIT_S:g} s, which is the limit") from error
            raise PlayerError("the decoder crashed on it") from error
        finally:
            watchdog.cancel()
            if self._is_closed:
                self._end()
        if isinstance(answer, PlayerError):
            raise answer
        return answer

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            processes.end(process)

    def close(self) -> None:
        self._is_closed = True
        self._end()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
