"""The recordings that are being aligned, under one progress bar."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from PySide6.QtCore import QObject

from player.align.pool import AlignerPool
from player.align.prefetch import Prefetch
from player.align.tasks import AlignmentTask, Result
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.wording import count_with_noun
from player.mei.xml import Element
from player.ui.common.background import Background
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices

TOPIC = "align"
_PROGRESS_S = 0.05


def _watch(pool: AlignerPool, progress: Progress) -> None:
    """Reports the pool's progress until the job is cancelled, and then ends the pool's processes.

    The queue itself cancels the job when nothing is left to do.
    """
    with pool:
        while True:
            progress(pool.share_done)
            time.sleep(_PROGRESS_S)


class AlignQueue:
    """The alignments that are waiting or running.

    `finished` is called with each one's result or error. `emptied` is called after the last, and after Cancel.
    """

    def __init__(
        self,
        parent: QObject,
        jobs: Jobs,
        notices: Notices,
        finished: Callable[[AlignmentTask, Result | PlayerError], None],
        emptied: Callable[[], None],
    ) -> None:
        self._jobs = jobs
        self._notices = notices
        self._finished = finished
        self._emptied = emptied
        self._background = Background(parent)
        self._pool: AlignerPool | None = None
        self._futures: dict[Element, Future[Result]] = {}
        self._done_count = 0

    @property
    def waiting(self) -> set[Element]:
        """The recordings whose alignment has not finished."""
        return set(self._futures) if TOPIC in self._jobs.running else set()

    def add(self, task: AlignmentTask, prefetch: Prefetch | None = None) -> None:
        """Starts a task, in place of any earlier one for its recording."""
        if not self._pool or TOPIC not in self._jobs.running:
            self._pool = AlignerPool()
            self._futures = {}
            self._done_count = 0
            self._jobs.start(TOPIC, "", partial(_watch, self._pool), lambda _: None, stopped=self._emptied)
        self._futures[task.timeline.recording_element()] = future = self._pool.submit(task, prefetch)
        future.add_done_callback(self._background.relay(partial(self._deliver_result, task)))
        self._say(task)

    def _say(self, task: AlignmentTask) -> None:
        """Shows beside the progress bar what is being aligned."""
        count = self._done_count + len(self._futures)
        many = f"Aligning {count_with_noun(count, 'recording')} with the score; {self._done_count} done…"
        self._notices.reword(TOPIC, many if count > 1 else f'Aligning "{task.timeline.name}" with the score…')

    def _deliver_result(self, task: AlignmentTask, future: Future[Result]) -> None:
        """Hands on a finished task's result, unless the task was replaced or cancelled."""
        recording = task.timeline.recording_element()
        if recording not in self.waiting or self._futures[recording] is not future:
            return
        del self._futures[recording]
        self._done_count += 1
        fault = future.exception()
        try:
            self._finished(task, fault if isinstance(fault, PlayerError) else future.result())
        finally:
            if self._futures:
                self._say(task)
            else:
                self._jobs.cancel(TOPIC)
                self._emptied()
