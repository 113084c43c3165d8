"""The child process that does the optical music recognition (OMR) for a `PageReader`. A job is one page."""

from player.base import processes
from player.base.progress import Progress
from player.base.worker import answer_jobs
from player.omr.model import RecognisedSystem
from player.pages.model import PageSource


def _do_job(source: PageSource, _progress: Progress) -> list[RecognisedSystem]:
    """Decodes a page, and returns the systems that are recognised on it."""
    # These are imported late, because they load NumPy.
    from player.omr.recognise import recognise_page
    from player.pages import decoding

    return recognise_page(lambda length_px: decoding.grey_page(source, length_px))


def main() -> None:
    channel = processes.become_child()
    # More threads would not help: several of these processes run side by side, and the matrices are small.
    processes.use_one_thread_for_matrices()
    processes.lower_priority(5)
    answer_jobs(channel, _do_job, "the decoder")


if __name__ == "__main__":
    main()
