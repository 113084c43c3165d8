"""Long work, with a progress bar and a way to cancel it."""

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.problems import PlayerError
from player.base.progress import CancelledError, Progress
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.notices import Notices

_Result = TypeVar("_Result")


def _open(path: Path) -> None:
    """Opens a file in the program that the system has for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))


class Jobs(QObject):
    """The long tasks that are running, one for each topic. Opening another file cancels them all."""

    def __init__(self, parent: QObject, session: Session, notices: Notices) -> None:
        super().__init__(parent)
        self._session = session
        self._notices = notices
        self._background = Background(self)
        self.running: dict[str, threading.Event] = {}
        session.edition_changed.connect(self.cancel_all)

    def start(
        self,
        topic: str,
        text: str,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[PlayerError], object] | None = None,
        stopped: Callable[[], None] | None = None,
    ) -> None:
        """Runs `work` in a thread, in place of the topic's last job, under a notice with `text` and a progress bar.

        `work` must not touch the document: give it the edition's snapshot and timelines. Afterwards `done` gets its
        result, or `failed` its error, which is otherwise shown. `stopped` is called if the user presses Cancel.
        """
        self.cancel(topic)
        self.running[topic] = cancelled = threading.Event()

        def stop() -> None:
            self.cancel(topic)
            if stopped:
                stopped()

        self._notices.post(topic, text, ("Cancel", stop), closable=False)
        bar = self._notices.add_progress(topic)
        show = self._background.relay(lambda share: None if cancelled.is_set() else bar.setValue(round(1000 * share)))
        shown = -1.0

        def progress(share: float) -> None:
            nonlocal shown
            if cancelled.is_set():
                raise CancelledError
            if abs(share - shown) >= 0.01:
                shown = share
                show(share)

        def attempt() -> list[_Result]:
            """Returns a list with the result of the work, or an empty one if it was cancelled."""
            try:
                return [work(progress)]
            except CancelledError:
                return []

        def finish(results: list[_Result], error: PlayerError | None = None) -> None:
            """Ends the job and hands on its one result or its error, unless it was cancelled."""
            if cancelled.is_set():
                return
            self.cancel(topic)
            if error and failed:
                failed(error)
            elif error:
                self._notices.post(topic, error.sentence, tone="error")
            else:
                done(results[0])

        self._background.run(attempt, finish, lambda error: finish([], error))

    def write_file(self, path: Path, work: Callable[[Destination, Progress], object]) -> None:
        """Runs an export to `path` as a job, and then says that the file was written, or why not."""
        assert self._session.edition
        self._notices.withdraw("export")
        self.start(
            f"write {path}",
            f"Writing {path.name}…",
            partial(work, self._session.edition.files.destination(path)),
            lambda _: self._notices.post(
                "done", f"{path.name} was written.", ("Open it", partial(_open, path)), tone="success", brief=True
            ),
            lambda error: self._notices.post("export", error.sentence, tone="error"),
        )

    def write_text(self, path: Path, make: Callable[[], str]) -> None:
        """Writes the text that `make` returns as a job. `make` is called at once, so it may read the document."""
        try:
            data = make().encode()
        except PlayerError as error:
            self._notices.post("export", error.sentence, tone="error")
        else:
            self.write_file(path, lambda to, _: to.write(FileKind.TEXT, data))

    def cancel(self, topic: str) -> None:
        """Stops a topic's job, if it has one, and removes its notice. None of its callbacks is called."""
        if cancelled := self.running.pop(topic, None):
            cancelled.set()
            self._notices.withdraw(topic)

    def cancel_all(self) -> None:
        for topic in list(self.running):
            self.cancel(topic)
