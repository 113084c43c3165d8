"""The child process that decodes pages for a `PageDecoder`: it measures files, and crops pages."""

import io

from player.base import processes
from player.base.progress import Progress
from player.base.worker import answer_jobs
from player.pages.model import PageSource, Region


def _do_job(job: tuple[object, ...], _progress: Progress) -> object:
    """Returns a file's page sizes for a "sizes" job, and the bytes of a picture for a "cut" job."""
    from player.pages import decoding  # late, because it loads NumPy

    match job:
        case "sizes", PageSource() as source:
            return decoding.page_sizes(source.path)
        case "cut", PageSource() as source, Region() as region, (int(width), int(height)), str(encoding):
            picture = decoding.cut(source, region, (width, height))
            if encoding == "raw":
                return picture.convert("RGBX").tobytes()
            encoded = io.BytesIO()
            picture.save(encoded, encoding, quality=60 if encoding == "WEBP" else 80)
            return encoded.getvalue()
    raise ValueError(job)


def main() -> None:
    channel = processes.become_child()
    processes.use_one_thread_for_matrices()
    answer_jobs(channel, _do_job, "the decoder")


if __name__ == "__main__":
    main()
