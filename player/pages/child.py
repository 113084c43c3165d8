"""The process that decodes pages and looks at them. It answers each pickled job with a result or a PlayerError."""

import io
import os
import pickle
import sys
from contextlib import suppress

from player.base import processes
from player.base.problems import PlayerError
from player.pages.model import PageSource, Region


def _done(job: str, *arguments: object) -> object:
    from player.pages import decoding

    match job, *arguments:
        case "sizes", PageSource() as source:
            return decoding.page_sizes(source.path)
        case "cut", PageSource() as source, Region() as region, (int(width), int(height)), str(encoding):
            picture = decoding.cut(source, region, (width, height))
            if encoding == "raw":
                return picture.convert("RGBX").tobytes()
            picture.save(encoded := io.BytesIO(), encoding, quality=60 if encoding == "WEBP" else 80)
            return encoded.getvalue()
        case "see", PageSource() as source:
            from player.omr.recognise import see

            processes.lower_priority(5)
            return see(lambda length_px: decoding.grey_page(source, length_px))
    raise ValueError(job)


def main() -> None:
    # Several of these run side by side, and the matrices are small.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    with suppress(BrokenPipeError, EOFError), processes.become_child() as channel:
        while True:
            job = pickle.load(sys.stdin.buffer)
            try:
                answer = _done(*job)
            except PlayerError as error:
                answer = PlayerError(error.message)
            except MemoryError:
                answer = PlayerError("the computer has too little free memory for it")
            pickle.dump(answer, channel)
            channel.flush()


if __name__ == "__main__":
    main()
