"""MusicXML and Humdrum to MEI. Run as a child process, it reads the text and writes the MEI."""

import subprocess
import sys
from contextlib import suppress

from player.base import processes
from player.base.problems import PlayerError

_TIME_LIMIT_S = 180


def convert(text: str, kind: str) -> bytes:
    """`kind` is `musicxml` or `humdrum`."""
    with processes.start([*processes.command(processes.CONVERTER), kind]) as process:
        try:
            result, _ = process.communicate(text.encode(errors="replace"), _TIME_LIMIT_S)
        except subprocess.TimeoutExpired as error:
            process.kill()
            raise PlayerError(f"Verovio did not finish converting it within {_TIME_LIMIT_S} s") from error
    if process.returncode or not result:
        raise PlayerError("Verovio crashed while converting it" if process.returncode else "Verovio cannot convert it")
    return result


def main() -> None:
    from player.engrave.toolkit import new_toolkit

    with suppress(BrokenPipeError), processes.become_child() as channel:
        # Seeded ids make the same source give the same file.
        toolkit = new_toolkit({"inputFrom": sys.argv[-1], "breaks": "none", "expandNever": True, "xmlIdSeed": 1})
        if toolkit.loadData(sys.stdin.buffer.read().decode()):
            channel.write(toolkit.getMEI({"scoreBased": True}).encode(errors="replace"))


if __name__ == "__main__":
    main()
