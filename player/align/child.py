"""The process that aligns. It answers each pickled job with shares of progress, then an Alignment or a PlayerError."""

import os
import pickle
import sys
from contextlib import suppress

from player.base import processes
from player.base.problems import PlayerError


def main() -> None:
    # One of these runs on each core, and the sound must come first.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    processes.lower_priority(5)
    from player.align.aligner import align

    with suppress(BrokenPipeError, EOFError), processes.become_child() as channel:

        def send(message: object) -> None:
            pickle.dump(message, channel)
            channel.flush()

        while True:
            music, performance = pickle.load(sys.stdin.buffer)
            try:
                send(align(music, performance, lambda share: send(float(share))))
            except PlayerError as error:
                send(error)
            except MemoryError:
                send(PlayerError("the computer has too little free memory to align this recording"))
            except Exception as error:  # one recording's fault must not pass for a crash, or stop the rest
                send(PlayerError(f"the aligner met a fault of its own ({type(error).__name__}: {error})"))


if __name__ == "__main__":
    main()
