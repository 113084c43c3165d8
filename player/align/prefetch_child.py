"""The child process of a `Prefetch`. A job is an audio file and a niceness, and its result goes into the cache."""

from pathlib import Path

from player.base import processes
from player.base.progress import Progress
from player.base.worker import answer_jobs


def _analyse(job: tuple[Path, int], progress: Progress) -> None:
    """Puts the features of a whole audio file into the cache, unless they are there or cannot be kept."""
    path, niceness = job
    if niceness:
        processes.lower_priority(niceness)
    # Imported late, so that loading them has the lower priority too.
    from player.align import feature_cache
    from player.audio.probing import probe
    from player.base.media import Take

    media = probe(path)
    length_s = float(media.duration_s)
    takes = [Take(media, 0.0, 0.0, length_s)]
    if feature_cache.can_keep(takes, 0.0, length_s):
        feature_cache.cached_features(takes, 0.0, length_s, progress)


def main() -> None:
    channel = processes.become_child()
    processes.use_one_thread_for_matrices()
    answer_jobs(channel, _analyse, "the aligner", "to analyse this recording")


if __name__ == "__main__":
    main()
