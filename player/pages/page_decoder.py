"""Decodes pages of PDF and picture files in a child process, where a damaged file cannot crash the player."""

from pathlib import Path
from typing import Any, Literal, Self

from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import Worker
from player.pages.model import PageSource, Region

TIME_LIMIT_S = 60.0


class PageProcess:
    """A child process that works on pages, with a time limit for each job. One thread asks; any thread may close it."""

    def __init__(self, module: str) -> None:
        self._worker = Worker(module, "the decoder")

    def _run_job(self, job: object) -> Any:
        """Returns a job's result. Raises PlayerError if it fails, or takes longer than the limit."""
        try:
            return self._worker.ask(job, TIME_LIMIT_S)
        except TimeoutError as error:
            raise PlayerError(f"decoding it takes more than {TIME_LIMIT_S:g} s, which is the limit") from error

    def close(self) -> None:
        """Ends the process at once, even in the middle of a job."""
        self._worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class PageDecoder(PageProcess):
    """Measures and crops pages in a child process."""

    def __init__(self) -> None:
        super().__init__(processes.PAGE_DECODER)

    def page_sizes(self, path: Path) -> list[tuple[int, int]]:
        """Returns the width and height in pixels of each page of a file. Raises PlayerError if it cannot be read."""
        sizes: list[tuple[int, int]] = self._run_job(("sizes", PageSource(path)))
        return sizes

    def cut(
        self, source: PageSource, region: Region, size_px: tuple[int, int], encoding: Literal["raw", "WEBP", "JPEG"]
    ) -> bytes:
        """Returns a region of a page as a picture of this size. Raw pixels are red, green, blue and a spare byte."""
        picture: bytes = self._run_job(("cut", source, region, size_px, encoding))
        return picture
