"""Does the engraver's jobs in the background, one at a time, and keeps their systems in the cache on disk."""

from collections.abc import Callable, Sequence
from pathlib import Path
from threading import Thread
from typing import Final, NamedTuple

from PySide6.QtCore import QObject, QTimer

from player.engrave import head_start
from player.engrave.engraver import Engraver
from player.engrave.engraving import Engraving, Job
from player.engrave.engraving_cache import EngravingCache
from player.engrave.systems import ChordRoom, EngravedMeasures, EngravingOrder
from player.mei.document import Document
from player.ui.common.background import Background

# A job that is no longer wanted gets some time to finish, since a new process would have to read the file again.
_PATIENCE_WITH_A_BATCH_MS = 3000
_PATIENCE_WITH_A_MOVEMENT_MS = 400

READ_THE_CACHE: Final = None


class Task(NamedTuple):
    """A job for an engraving, or `READ_THE_CACHE` to fetch what that has of it."""

    engraving: Engraving
    job: Job | None
    is_improvement: bool = False
    """Whether it only replaces systems that are there already."""


class Outcome(NamedTuple):
    task: Task
    parts: Sequence[EngravedMeasures] = ()
    fault: str | None = None
    is_given_up: bool = False


class BackgroundEngraver:
    """Runs one task at a time, and calls `finished` in the window's thread with how it ended."""

    def __init__(self, parent: QObject, finished: Callable[[Outcome], None]) -> None:
        self.task: Task | None = None
        """The task that is under way."""
        self._finished = finished
        self._engraver: Engraver | None = None
        self._is_first_job = True
        """Whether nothing of this file has been engraved yet. Its first width is noted for the next launch."""
        self._background = Background(parent)
        self._patience = QTimer(self._background, singleShot=True)
        self._patience.timeout.connect(self._give_up)

    def start(self, task: Task, document: Document, chord_room: tuple[ChordRoom, ...]) -> None:
        self.task = task
        data = document.source.data
        part = document.part
        engraving = task.engraving
        engraver = self._engraver = self._engraver or head_start.take_engraver()
        is_first_job = self._is_first_job and task.job is not READ_THE_CACHE
        if is_first_job:
            self._is_first_job = False

        def work() -> Outcome:
            cache = EngravingCache(data, part, engraving.width, engraving.options)
            if task.job is READ_THE_CACHE:
                head_start.wait_for(cache.path)
                return Outcome(task, cache.read())
            movement, batch = task.job
            options = engraving.options._replace(chord_room=chord_room)
            parts = engraver.engrave(EngravingOrder(data, part, movement, engraving.width, options, batch))
            parts = [one._replace(chord_room=engraving.outline.rooms_in(one, chord_room)) for one in parts]
            if not any(one.is_preview for one in parts):
                cache.add(parts)
            if is_first_job and batch:
                head_start.remember_view(engraving.width, batch.system_count)
            return Outcome(task, parts)

        self._background.run(work, self._finish, lambda error: self._finish(Outcome(task, fault=str(error))))

    def read_ahead(self, path: Path) -> None:
        if not self.task:
            engraver = self._engraver = self._engraver or head_start.take_engraver()
            Thread(target=engraver.read, args=(path,), name="read for the engraver", daemon=True).start()

    def cut_short(self) -> None:
        """Gives up the task that is under way, unless it ends in a moment."""
        if self.task and self.task.job and not self._patience.isActive():
            self._patience.start(_PATIENCE_WITH_A_BATCH_MS if self.task.job.batch else _PATIENCE_WITH_A_MOVEMENT_MS)

    def forget_file(self) -> None:
        """Gives up the task that is under way, since another file is being opened."""
        self._is_first_job = True
        if self.task:
            self.stop()

    def stop(self) -> None:
        """Gives up the task that is under way, without a word, and ends the engraver's process."""
        self._background.forget()
        self._patience.stop()
        self.task = None
        if self._engraver:
            self._engraver.close()
            self._engraver = None

    def _give_up(self) -> None:
        if task := self.task:
            self.stop()
            self._finished(Outcome(task, is_given_up=True))

    def _finish(self, outcome: Outcome) -> None:
        self._patience.stop()
        self.task = None
        self._finished(outcome)
