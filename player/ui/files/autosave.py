"""Keeps a copy of unsaved work, and offers it back after a crash.

A recovery file is one line of JSON (`format`, `path`, `folder`, `disk_sha256`; optionally `disk_folder` and `zip`),
then the document's bytes.
"""

import hashlib
import json
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer

from player.base import files
from player.base.problems import PlayerError
from player.mei.document import Document
from player.mei.undo import Step
from player.mei.writer import write_document
from player.project.archives import unpack_collection
from player.project.loading import LoadedFile
from player.project.saving import fingerprint
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.notices import Notices
from player.ui.files.opening import Request
from player.ui.files.saving import Saver

FORMAT = 1
DELAY_MS = 2000


def _digest(data: bytes | None) -> str | None:
    """Returns the SHA-256 of the bytes, or None if there are none."""
    return None if data is None else hashlib.sha256(data).hexdigest()


def _read(file: Path) -> tuple[dict[str, Any], bytes]:
    """Returns a recovery file's header and its document's bytes. Raises ValueError if its format is unknown."""
    head, _, data = file.read_bytes().partition(b"\n")
    about = json.loads(head)
    if (
        not isinstance(about, dict)
        or about.get("format") != FORMAT
        or not all(isinstance(about.get(k), str) for k in ("path", "folder"))
    ):
        raise ValueError("unknown recovery format")
    return about, data


def _read_recovery_file(about: dict[str, Any], data: bytes) -> LoadedFile:
    """Returns the document that a recovery file holds, ready to be opened.

    If the original file has changed since, or never existed, saving will ask where.
    """
    document = Document(data, Path(about["path"]), on_disk=False)
    origin = None
    document.folder = Path(about["folder"])
    document.disk_folder = Path(about.get("disk_folder", document.disk_folder))
    if "zip" in about:
        with suppress(PlayerError):
            origin, _, _ = unpack_collection(Path(about["zip"]))
            document.folder = origin.mei_folder
    if _digest(on_disk := fingerprint(document.path)) == about.get("disk_sha256"):
        document.disk_data = on_disk
    return LoadedFile(document, origin)


def _lock(file: Path) -> QLockFile:
    """Returns the lock of a recovery file, without taking it."""
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Autosave(QObject):
    """Writes unsaved work to a recovery file shortly after each edit, and offers such files back after a crash.

    A recovery file whose lock can be taken belongs to no running window.
    """

    def __init__(
        self, saver: Saver, session: Session, folder: Path, notices: Notices, open_file: Callable[[Request], None]
    ) -> None:
        super().__init__(saver)
        self._session = session
        self._folder = folder
        self._notices = notices
        self._open_file = open_file
        self._file = folder / f"{secrets.token_hex(8)}.recovery"
        self._lock = _lock(self._file)
        self._restoring: tuple[bytes, Path] | None = None
        # One thread, so that writes and deletions keep their order.
        self._disk = ThreadPoolExecutor(1, "recovery")
        self._warn = Background(self).relay(partial(session.notice.emit, "recovery-fault"))
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.keep)
        session.edited.connect(lambda: None if self._timer.isActive() else self._timer.start())
        session.edition_changed.connect(self._edition_changed)
        saver.saved.connect(lambda _: self.keep())
        saver.discarded.connect(self.forget)

    def _edition_changed(self) -> None:
        """Marks work that was just restored as unsaved, or deletes the recovery file if no file is open."""
        edition = self._session.edition
        if edition and self._restoring and edition.document.source.data == self._restoring[0]:
            edition.history.mark_saved(Step("Recovered"))
            self.keep(replacing=self._restoring[1])
            self._restoring = None
        elif not edition:
            self.forget()

    def keep(self, replacing: Path | None = None) -> None:
        """Writes the recovery file now, or deletes it if all is saved. `replacing` is an older one to delete after."""
        self._timer.stop()
        edition = self._session.edition
        if not edition or not edition.history.is_modified:
            self.forget()
            return
        document = edition.document
        data = write_document(edition.history)
        on_disk = document.disk_data
        about = {"format": FORMAT, "path": str(document.path), "folder": str(document.folder)}
        about["disk_folder"] = str(document.disk_folder)
        if edition.origin:
            about["zip"] = str(edition.origin.path)

        def write() -> None:
            """Writes the recovery file and deletes the one that it replaces, or warns that it cannot."""
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                with files.replacing(self._file) as scratch:
                    scratch.write_bytes(json.dumps(about | {"disk_sha256": _digest(on_disk)}).encode() + b"\n" + data)
                self._warn("")
                if replacing:
                    replacing.unlink(missing_ok=True)
            except (OSError, PlayerError) as error:
                self._warn(f"No recovery copy can be kept, so save often: {error}")

        self._submit(write)

    def forget(self) -> None:
        """Deletes this window's recovery file."""
        self._timer.stop()
        self._submit(lambda: self._file.unlink(missing_ok=True))

    def _submit(self, work: Callable[[], None]) -> None:
        """Queues work for the thread that writes and deletes."""
        with suppress(RuntimeError):  # already closed
            self._disk.submit(work)

    def close(self) -> None:
        """Finishes writing and gives up the lock. The recovery file stays only if there is unsaved work."""
        if not self._session.edition or not self._session.edition.history.is_modified:
            self.forget()
        self._timer.stop()
        self._disk.shutdown()
        self._lock.unlock()

    def offer(self) -> None:
        """Shows a notice for each recovery file that no running window owns."""
        for file in sorted(self._folder.glob("*.recovery")):
            lock = _lock(file)
            if file != self._file and lock.tryLock(0):
                lock.unlock()
                # One that cannot be read may be from a later version, and is left alone.
                with suppress(OSError, ValueError):
                    self._offer_recovery(file, *_read(file))

    def _offer_recovery(self, file: Path, about: dict[str, Any], data: bytes) -> None:
        """Shows the notice with which the user restores or discards one recovery file."""
        topic = f"recovery {file.stem}"
        path = Path(about["path"])

        def restore() -> None:
            self._restoring = data, file
            self._notices.withdraw(topic)
            self._open_file(Request(path, load=lambda _: _read_recovery_file(about, data)))

        def discard() -> None:
            self._notices.withdraw(topic)
            file.unlink(missing_ok=True)

        text = f"mei-player stopped with unsaved changes to {path.name}."
        self._notices.post(
            topic, text, ("Restore them", restore), ("Discard them", discard), lasting=True, tone="warning"
        )
