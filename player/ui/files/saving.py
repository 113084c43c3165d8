"""Saving, asking before work is dropped, and noticing other programs' changes."""

import threading
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from player.base.assets import DEMO
from player.base.problems import PlayerError
from player.project.overwriting import WorkWouldBeLostError
from player.project.saving import ChangedOnDiskError, differs_on_disk, saves_as_zip
from player.session.modes import Modes
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.commands import Actions
from player.ui.common.dialogs import ask, choose_destination, suggested_path
from player.ui.common.notices import Notices
from player.ui.files.opening import Opener, same_place

_WATCH_S = 0.7
_Then = Callable[[], object]


def _do_nothing() -> None:
    pass


def _stamp(path: Path) -> tuple[int, int, int] | None:
    """Returns a file's time of change, size and inode, or None if it cannot be reached."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Saver(QObject):
    """Saves the open file in the background, asks before work is lost, and watches for other programs' changes."""

    saved = Signal(object)
    discarded = Signal()

    def __init__(
        self, window: QWidget, session: Session, modes: Modes, opener: Opener, notices: Notices, actions: Actions
    ) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._modes = modes
        self._opener = opener
        self._notices = notices
        self._writing = Background(self)
        self._watching = Background(self)
        self._last_stamp: tuple[int, int, int] | None = None
        self._stopped = threading.Event()
        look = Background(self).relay(self._look_at_disk)
        threading.Thread(target=self._watch, args=(look,), name="watch the file", daemon=True).start()
        actions.bind({"save": self.save, "save_as": self.save_as})
        session.edition_changed.connect(self._watching.forget)

    @property
    def is_saving(self) -> bool:
        return self._writing.running > 0

    @property
    def has_unsaved_work(self) -> bool:
        """Whether the document has unsaved changes. Text that is still being typed does not count until it is kept."""
        return bool(self._session.edition and self._session.edition.history.is_modified)

    def stop(self) -> None:
        """Stops watching the file on disk."""
        self._stopped.set()
        self._watching.forget()

    def when_safe(self, then: _Then) -> None:
        """Calls `then` at once if no work would be lost; otherwise after saving, or when the user says not to save."""
        if self.is_saving:
            QTimer.singleShot(20, self, lambda: self.when_safe(then))
            return
        self._modes.keep_typed_text()
        if not self.has_unsaved_work or not self._session.edition:
            then()
            return

        def discard() -> None:
            self.discarded.emit()
            then()

        question = f"Save your changes to {self._session.edition.document.path.name}?"
        ask(self._window, question, ("Save", lambda: self.save(then)), ("Don't save", discard))

    def save(self, then: _Then = _do_nothing) -> None:
        """Saves to the document's own file, or asks where if it has none, and calls `then` on success."""
        if edition := self._session.edition:
            if edition.document.disk_data is None or edition.document.path == DEMO:
                self.save_as(then)
            else:
                self.save_to(edition.document.path, then)

    def save_as(self, then: _Then = _do_nothing) -> None:
        """Asks where to save, saves there, and calls `then` on success."""
        if edition := self._session.edition:
            kinds = ["MEI (*.mei)", "Zip, with the audio (*.zip)"]
            zipped = saves_as_zip(edition.document.path, edition.origin)
            path = suggested_path(edition, ".zip" if zipped else ".mei")
            choose_destination(
                self._window,
                "Save as",
                path,
                ";;".join(reversed(kinds) if zipped else kinds),
                lambda to: self.save_to(to, then, overwrite=True),
            )

    def save_to(
        self, path: Path, then: _Then = _do_nothing, overwrite: bool = False, may_lose_work: bool = False
    ) -> None:
        """Saves to this path in the background, and calls `then` on success.

        It asks before replacing a file that has changed on disk, unless `overwrite`, and before replacing one that
        holds other work, unless `may_lose_work`.
        """
        self._modes.keep_typed_text()
        if not (edition := self._session.edition):
            return
        if self.is_saving:
            QTimer.singleShot(20, self, lambda: self.save_to(path, then, overwrite, may_lose_work))
            return
        pending = edition.prepare_save(path, overwrite)

        def finish_save(fingerprint: bytes | None) -> None:
            """Marks the edition as saved, warns of any files that were left out, and calls `then`."""
            edition.confirm_save(pending, fingerprint)
            self._notices.withdraw("save", "disk")
            if pending.left_out:
                text = f"{path.name} was saved without some files: {'; '.join(pending.left_out)}."
                self._notices.post("save", text, tone="warning")
            else:
                self._notices.tell("done", f"Your work was saved in {path.name}.")
            self._session.refresh()
            self.saved.emit(pending.destination.path)
            then()

        def report_failure(error: PlayerError) -> None:
            """Says why saving failed, and offers to save elsewhere or, where that would help, to overwrite."""
            self._notices.withdraw("save")
            elsewhere = "Save as…", lambda: self.save_as(then)
            if isinstance(error, ChangedOnDiskError):
                ask(
                    self._window,
                    error.sentence,
                    elsewhere,
                    ("Overwrite it", lambda: self.save_to(path, then, overwrite=True)),
                )
            elif isinstance(error, WorkWouldBeLostError):
                ask(
                    self._window,
                    f"{error.finding}.",
                    elsewhere,
                    ("Replace it anyway", lambda: self.save_to(path, then, overwrite, may_lose_work=True)),
                )
            else:
                self._notices.post("save", f"{error.sentence} Your work is still here.", elsewhere, tone="error")

        self._watching.forget()
        if not isinstance(pending.contents, bytes) or pending.copies:
            self._notices.post("save", f"Saving {path.name} with its audio…", closable=False)
        self._writing.run(lambda: pending.write(may_lose_work=may_lose_work), finish_save, report_failure)

    def _watch(self, look: _Then) -> None:
        """Polls the open file in a thread until stopped, and calls `look` whenever it was touched.

        Polling is needed since editors save by renaming, and network folders send no events.
        """
        while not self._stopped.wait(_WATCH_S):
            if self._is_touched():
                look()

    def _is_touched(self) -> bool:
        """Tells whether the open file's time, size or inode differs from what was last seen."""
        edition = self._session.edition
        return edition is not None and _stamp(edition.document.path) not in (None, self._last_stamp)

    def _look_at_disk(self) -> None:
        """Compares the file on disk with what was read, in the background, and reacts if it differs."""
        edition = self._session.edition
        if self._stopped.is_set() or not edition or self.is_saving or self._watching.running or self._opener.request:
            return
        path = edition.document.path
        known = edition.document.disk_data

        def has_changed_on_disk() -> bool:
            if not (stamp := _stamp(path)):
                return False
            before = self._last_stamp
            self._last_stamp = stamp
            return known is not None and before != self._last_stamp and differs_on_disk(path, known)

        self._watching.run(has_changed_on_disk, self._react)

    def _react(self, changed: bool) -> None:
        """Reloads a file that another program has changed, or asks what to do if there are unsaved edits."""
        if not changed or not self._session.edition:
            return
        self._modes.keep_typed_text()
        if self.has_unsaved_work:
            text = (
                f"{self._session.edition.document.path.name} was changed by another program, and you have edits here."
            )
            answers = ("Load theirs, drop mine", self._reload), ("Save mine as…", self.save_as)
            self._notices.post(
                "disk",
                text,
                *answers,
                ("Keep mine", lambda: self._notices.withdraw("disk")),
                closable=False,
                tone="warning",
            )
        else:
            self._reload()

    def _reload(self) -> None:
        """Opens the file again from disk, and drops any edits."""
        if self._session.timeline:
            self.discarded.emit()
            self._opener.open(same_place(self._session))
