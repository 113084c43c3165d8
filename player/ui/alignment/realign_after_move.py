"""After a barline has been moved, the aligner's notes on both sides are found again, as part of the same step."""

from collections.abc import Callable
from functools import partial
from weakref import WeakSet

from PySide6.QtCore import QObject, QTimer

from player.align import tasks, write_points
from player.base.progress import no_progress
from player.mei.undo import Step, StepKind
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.background import Background

_AFTER_MS = 200


class RealignAfterMove:
    """Aligns the notes around a barline or point again in the background, shortly after the user has moved it."""

    def __init__(self, parent: QObject, session: Session, is_dragging: Callable[[], bool]) -> None:
        self._session = session
        self._is_dragging = is_dragging
        self._background = Background(parent)
        self._before = session.timeline
        """The timeline as it was before the moves that have yet to be dealt with."""
        self._handled_steps: WeakSet[Step] = WeakSet()
        self._due = QTimer(parent, singleShot=True, interval=_AFTER_MS)
        self._due.timeout.connect(self._start)
        session.edited.connect(self._schedule_if_moved)
        session.timeline_changed.connect(self._drop)

    @property
    def is_settled(self) -> bool:
        """Whether no alignment is due or running."""
        return not self._due.isActive() and not self._background.running

    def _drop(self) -> None:
        """Gives up any alignment that is due or running, and takes the timeline as it is now for the next."""
        self._due.stop()
        self._background.forget()
        self._before = self._session.timeline

    def _schedule_if_moved(self) -> None:
        """Schedules an alignment if the latest undo step is a move that has not been dealt with."""
        step = self._session.edition.history.latest if self._session.edition else None
        if step and step.kind is StepKind.MOVE_POINT and step not in self._handled_steps:
            self._handled_steps.add(step)
            self._background.forget()
            self._due.start()
        elif self.is_settled:
            self._before = self._session.timeline

    def _start(self) -> None:
        """Starts the alignment if there is anything to align, or waits while the user is still dragging."""
        edition = self._session.edition
        before = self._before
        step = edition.history.latest if edition else None
        if self._is_dragging():
            self._due.start()
        elif (
            edition
            and before
            and before.recording
            and step in self._handled_steps
            and (task := tasks.plan_after_move(edition, before))
        ):
            done = partial(self._finish, task, step, len(edition.history.undone))
            self._background.run(lambda: task.run(no_progress), done, lambda _: self._drop())
        else:
            self._drop()

    def _finish(self, task: tasks.AlignmentTask, step: Step | None, undone_count: int, result: tasks.Result) -> None:
        """Writes the result as part of the move's undo step, unless the user has edited or undone since.

        If the move has been saved meanwhile, the result is a step of its own.
        """

        def write(edition: Edition) -> None:
            history = edition.history
            was_saved = history.saved is step
            with history.step("Find the notes again") if was_saved else history.amending():
                write_points.write(task, result)

        history = task.edition.history
        if history.latest is step and not history.undone and not undone_count and not self._is_dragging():
            self._session.edit(write)
        self._drop()
