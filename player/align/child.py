"""The child process that aligns. A job is a `Music` and a `Performance`, and its result is an `Alignment`."""

from player.base import processes
from player.base.progress import Progress
from player.base.worker import answer_jobs


def main() -> None:
    channel = processes.become_child()
    # One of these processes runs on each core, and playback must come first.
    processes.use_one_thread_for_matrices()
    processes.lower_priority(5)
    from player.align.aligner import Alignment, Performance, align
    from player.align.music import Music

    def do_job(job: tuple[Music, Performance], progress: Progress) -> Alignment:
        music, performance = job
        return align(music, performance, progress)

    answer_jobs(channel, do_job, "the aligner", "to align this recording")


if __name__ == "__main__":
    main()
