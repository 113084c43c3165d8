"""MusicXML and Humdrum to MEI. Run as a child process, it reads the text and writes the MEI."""

import os
import subprocess
import sys
from contextlib import suppress

from player.engrave import processes
from player.problems import PlayerError

_TIME_LIMIT_S = 180


def convert(text: str, kind: str) -> bytes:
    """`kind` is `musicxml` or `humdrum`."""
    with processes.start([*processes.command("player.engrave.convert"), kind]) as process:
        try:
            result, _ = process.communicate(text.encode(errors="replace"), _TIME_LIMIT_S)
        except subprocess.TimeoutExpired as error:
            process.kill()
            raise PlayerError(f"Verovio did not finish converting it within {_TIME_LIMIT_S} s") from error
    if process.returncode or not result:
        raise PlayerError("Verovio crashed while converting it" if process.returncode else "Verovio cannot convert it")
    return result


def main() -> None:
    import verovio

    with suppress(BrokenPipeError), os.fdopen(os.dup(1), "wb") as channel:
        os.dup2(2, 1)
        verovio.enableLog(verovio.LOG_OFF)
        toolkit = verovio.toolkit()
        # Seeded ids make the same source give the same file.
        toolkit.setOptions({"inputFrom": sys.argv[-1], "breaks": "none", "expandNever": True, "xmlIdSeed": 1})
        if toolkit.loadData(sys.stdin.buffer.read().decode()):
            channel.write(toolkit.getMEI({"scoreBased": True}).encode(errors="replace"))


if __name__ == "__main__":
    main()
