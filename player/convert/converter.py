"""Converts MusicXML and Humdrum to MEI with Verovio, in a child process, because some files crash it."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Literal

from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import Worker
from player.mei import xml
from player.mei.xml import Element

TIME_LIMIT_S = 180.0


@contextmanager
def converter(source_format: Literal["musicxml", "humdrum"]) -> Iterator[Callable[[list[str]], list[Element]]]:
    """Gives a function that converts texts, and returns the root of each one's MEI. Call it once.

    Verovio starts up meanwhile, so prepare the texts inside the block.
    """
    worker = Worker(processes.CONVERTER, "Verovio")

    def convert(texts: list[str]) -> list[Element]:
        try:
            results: list[str] = worker.ask((source_format, texts), TIME_LIMIT_S)
        except TimeoutError as error:
            raise PlayerError(f"Verovio did not finish converting it within {TIME_LIMIT_S:g} s") from error
        if not all(results):
            raise PlayerError("Verovio cannot convert it")
        return [xml.parse(result)[0] for result in results]

    with closing(worker):
        worker.start()
        yield convert
