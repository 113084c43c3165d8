"""Aligns many recordings, each in a process, on every core."""

import os
import pickle
import queue
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from player.align.aligner import Alignment, Performance
from player.align.music import Music
from player.align.tasks import AlignmentTask, Result
from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import CancelledError, Progress


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """One thread asks; any may stop it. After a crash, the next job starts another process."""

    def __init__(self) -> None:
        self._process: processes.Process | None = None
        self._is_stopped = False

    def start(self) -> processes.Process:
        self._process = process = self._process or processes.take(processes.ALIGNER)
        if self._is_stopped:
            self.stop()
            raise CancelledError
        return process

    def align(self, music: Music, performance: Performance, progress: Progress) -> Alignment:
        process = self.start()
        assert process.stdin and process.stdout
        try:
            pickle.dump((music, performance), process.stdin)
            process.stdin.flush()
            while isinstance(answer := pickle.load(process.stdout), float | int):
                progress(answer)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self._end()
            raise PlayerError("the aligner stopped on this recording; it may have run out of memory") from error
        if isinstance(answer, PlayerError):
            raise answer
        assert isinstance(answer, Alignment)
        return answer

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            processes.end(process)

    def stop(self) -> None:
        self._is_stopped = True
        self._end()


class AlignerPool:
    """Tasks begin in the order given. Use it from one thread; closing it stops all work at once."""

    def __init__(self) -> None:
        self._workers = [_Worker() for _ in range(core_count())]
        # Last in, first out: a process that has been started is used again before another is.
        self._idle = queue.LifoQueue[_Worker]()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(len(self._workers), "align")
        self._shares: list[float] = []
        self._is_closed = False

    @property
    def share_done(self) -> float:
        return sum(self._shares) / max(len(self._shares), 1)

    def submit(self, task: AlignmentTask) -> Future[Result]:
        self._shares.append(0.0)
        return self._threads.submit(self._run, task, len(self._shares) - 1)

    def _run(self, task: AlignmentTask, number: int) -> Result:
        def progress(share: float) -> None:
            if self._is_closed:
                raise CancelledError
            self._shares[number] = share

        worker = self._idle.get()
        try:
            if not task.corrections:
                worker.start()  # it loads while the notes are read
            return task.run(progress, worker.align)
        finally:
            self._shares[number] = 1.0
            self._idle.put(worker)

    def close(self) -> None:
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
