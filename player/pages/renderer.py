"""This side of the process that decodes pages."""

from pathlib import Path
from typing import Any, Literal, Self

from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import Worker
from player.pages.model import PageSource, RecognisedSystem, Region

TIME_LIMIT_S = 60.0


class PageDecoder:
    """Decodes and reads pages in a child process. One thread asks; any thread may close it."""

    def __init__(self) -> None:
        self._worker = Worker(processes.PAGES, "the decoder")

    def page_sizes(self, path: Path) -> list[tuple[int, int]]:
        sizes: list[tuple[int, int]] = self._ask("sizes", PageSource(path))
        return sizes

    def cut(
        self, source: PageSource, region: Region, size_px: tuple[int, int], encoding: Literal["raw", "WEBP", "JPEG"]
    ) -> bytes:
        """Raw pixels are red, green, blue and a spare byte."""
        picture: bytes = self._ask("cut", source, region, size_px, encoding)
        return picture

    def see(self, source: PageSource) -> list[RecognisedSystem]:
        systems: list[RecognisedSystem] = self._ask("see", source)
        return systems

    def _ask(self, *job: object) -> Any:
        try:
            return self._worker.ask(job, time_limit_s=TIME_LIMIT_S)
        except TimeoutError as error:
            raise PlayerError(f"decoding it takes more than {TIME_LIMIT_S:g} s, which is the limit") from error

    def close(self) -> None:
        self._worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
