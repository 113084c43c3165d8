"""Aligns many recordings, each in a process, as many at once as the cores and the free memory allow."""

import os
import queue
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Self

from player.align.aligner import Alignment, Performance
from player.align.music import Music
from player.align.prefetch import Prefetch
from player.align.tasks import AlignmentTask, Result, after_prefetch
from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import CancelledError, Progress
from player.base.worker import Worker

SILENCE_LIMIT_S = 1800.0
"""An aligner that gives no sign of progress for this long has hung. It is generous, for slow and busy computers."""
# Aligning an hour of sound takes about this much memory.
_ALIGNER_BYTES = 650_000_000
_LEFT_FREE_BYTES = 500_000_000


def aligner_count() -> int:
    """Returns how many aligners may run at once: one for each physical core, if the free memory holds them."""
    import psutil  # late, so that the window starts without it

    # A core's second thread would add a whole aligner's memory for little speed.
    cores = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    fitting: int = (psutil.virtual_memory().available - _LEFT_FREE_BYTES) // _ALIGNER_BYTES
    return max(1, min(cores, fitting))


def _align_in(worker: Worker, music: Music, performance: Performance, progress: Progress) -> Alignment:
    """Aligns in the worker's process, and returns the result."""
    try:
        alignment: Alignment = worker.ask((music, performance), SILENCE_LIMIT_S, progress)
    except TimeoutError as error:
        minutes = SILENCE_LIMIT_S / 60
        raise PlayerError(f"the aligner made no progress for {minutes:g} minutes, so it was stopped") from error
    return alignment


class AlignerPool:
    """Runs alignment tasks in child processes.

    Tasks begin in the order given. Use it from one thread; closing it stops all work at once.
    """

    def __init__(self) -> None:
        self._workers = [Worker(processes.ALIGNER, "the aligner") for _ in range(aligner_count())]
        # Last in, first out: a process that has been started is used again before another is.
        self._idle = queue.LifoQueue[Worker]()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(len(self._workers), "align")
        self._shares: list[float] = []
        self._is_closed = False

    @property
    def share_done(self) -> float:
        return sum(self._shares) / max(len(self._shares), 1)

    def submit(self, task: AlignmentTask, prefetch: Prefetch | None = None) -> Future[Result]:
        """Queues a task, and returns the future of its result. It waits for a `prefetch` that is on its recording."""
        self._shares.append(0.0)
        return self._threads.submit(self._run_on_idle_worker, task, prefetch, len(self._shares) - 1)

    def _run_on_idle_worker(self, task: AlignmentTask, prefetch: Prefetch | None, number: int) -> Result:
        """Runs a task with an idle worker. `number` is its index among the tasks submitted."""

        def progress(share: float) -> None:
            if self._is_closed:
                raise CancelledError
            self._shares[number] = share

        worker = self._idle.get()
        try:
            if not task.corrections:
                worker.start()  # it loads while the notes are read
            return task.run(progress, after_prefetch(prefetch, partial(_align_in, worker)))
        finally:
            self._shares[number] = 1.0
            self._idle.put(worker)

    def close(self) -> None:
        """Stops the running tasks, and drops those that wait."""
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
