"""Verovio's converter. Run as a child process, it reads a pickled list of texts and writes their MEI likewise."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from player.base import processes
from player.base.problems import PlayerError
from player.mei import xml
from player.mei.xml import Element

_TIME_LIMIT_S = 180


@contextmanager
def converter(kind: Literal["musicxml", "humdrum", "abc"]) -> Iterator[Callable[[list[str]], list[Element]]]:
    """Gives a function to call once. The process starts up meanwhile, so prepare the texts inside the block."""

    def convert(texts: list[str]) -> list[Element]:
        try:
            output, _ = process.communicate(pickle.dumps(texts), _TIME_LIMIT_S)
        except subprocess.TimeoutExpired as error:
            raise PlayerError(f"Verovio did not finish converting it within {_TIME_LIMIT_S} s") from error
        if process.returncode:
            raise PlayerError("Verovio crashed while converting it")
        results: list[str] = pickle.loads(output)
        if not all(results):
            raise PlayerError("Verovio cannot convert it")
        return [xml.parse(result)[0] for result in results]

    with processes.start([*processes.command(processes.CONVERTER), kind]) as process:
        try:
            yield convert
        finally:
            process.kill()


def main() -> None:
    from player.engrave.toolkit import new_toolkit

    with suppress(BrokenPipeError, EOFError), processes.become_child() as channel:
        # Seeded ids make the same source give the same file.
        toolkit = new_toolkit({"inputFrom": sys.argv[-1], "breaks": "none", "expandNever": True, "xmlIdSeed": 1})
        texts = (text.encode(errors="replace").decode() for text in pickle.load(sys.stdin.buffer))
        results = [toolkit.getMEI({"scoreBased": True}) if toolkit.loadData(text) else "" for text in texts]
        pickle.dump(results, channel)
        channel.flush()
        # Taking a long score apart again would keep the parent waiting.
        os._exit(0)


if __name__ == "__main__":
    main()
