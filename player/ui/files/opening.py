"""Opens files without holding up the window."""

import atexit
import gc
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from player.base.problems import PlayerError
from player.mei.document import Document
from player.project.edition import Edition
from player.project.loading import LoadedFile, load
from player.project.snapshot import Snapshot
from player.project.stored_scores import prepare_storing, stored_score
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.notices import Notices

# After the first page is drawn, and before the user is likely to press Play.
_PREPARE_AFTER_MS = 300
# The synthesiser is many times slower while another thread wants the interpreter, so the first sound comes first.
_PREPARE_AFTER_PLAY_MS = 1200
# After the first sound and the rest of the window have had their turn.
_STORE_AFTER_MS = 1500
_SLOW_AFTER_MS = 1500
atexit.register(gc.unfreeze)


class Request(NamedTuple):
    """A file to open, and what to do once it is open."""

    path: Path
    recording: str | None = None
    at_s: float | None = None
    play: bool = False
    audio: tuple[Path, ...] = ()
    """The files to add as recordings."""
    present: bool = False
    load: Callable[[Path], LoadedFile] = load
    pages: tuple[Path, ...] = ()
    """More pages after those of `path`; or, where that is a score, to be added to it."""
    welcome: str = ""
    """A message that is shown once the file is open, until it plays."""
    passed_over: tuple[Path, ...] = ()
    """Files that came with it and are not used. They are named once it is open."""
    moved_from: Path | None = None
    """The recent file whose place on the list it takes."""
    tour: bool = False
    """Whether the user has asked for the tour."""


DEMO_WELCOME = "Press Space to listen, or click a bar. Then drop your own score or scanned PDF here, with a recording."


def same_place(session: Session) -> Request:
    """Returns a request to open the open file again, with the same part and recording, at the same time."""
    assert session.edition and session.timeline
    document = session.edition.document
    recording = session.timeline.recording
    name = (recording.id or session.timeline.key) if recording else None
    return Request(document.path, name, session.seconds, session.playing, load=partial(load, part=document.part))


def _read_whole(loaded: LoadedFile) -> Edition:
    """Returns the file's edition with its timelines and problems worked out, so that the window need not wait."""
    edition = Edition(loaded._replace(score=loaded.score or stored_score(loaded.document)))
    _ = edition.timelines, edition.problems
    return edition


def _prepare_to_play_and_save(snapshot: Snapshot, document: Document) -> None:
    snapshot.prepare_to_play()
    _ = document.source_ranges


class Opener(QObject):
    """Opens files in the background. The file that is open stays open until the new one has proved readable.

    `request` is the one being opened now, and `failure` is what went wrong with the last.
    """

    busy_changed = Signal()
    began = Signal(object)
    document_read = Signal(object)
    opened = Signal(object)

    def __init__(self, window: QWidget, session: Session, notices: Notices) -> None:
        super().__init__(window)
        self._session = session
        self._notices = notices
        self._background = Background(self)
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._prepare)
        self._much_later = QTimer(self, singleShot=True, interval=_STORE_AFTER_MS)
        self._much_later.timeout.connect(self._store_score)
        session.edited.connect(lambda: notices.withdraw("open"))
        session.playing_changed.connect(lambda: notices.withdraw("welcome"))
        self.request: Request | None = None
        self.failure: PlayerError | None = None
        self._slow = QTimer(self, singleShot=True, interval=_SLOW_AFTER_MS)
        self._slow.timeout.connect(self._offer_to_cancel)
        self.is_reading_edition = False
        """Whether the document of `request` has been read, and what it means is being worked out."""
        self.busy_changed.connect(self._end_reading_edition)

    def open(self, request: Request) -> None:
        """Starts to open a file. It does not ask about unsaved work."""
        self._background.forget()
        self.request = request
        self.failure = None
        logging.getLogger(__name__).info("opening %s", request.path)
        if request.play:
            self._session.engine.prepare()
        self.began.emit(request.path)
        self.busy_changed.emit()
        # Collecting is wasted on a file's objects as they are made, and holds up the first page.
        gc.disable()
        self._background.run(lambda: request.load(request.path), self._document_read, self._report_failure)

    def cancel(self) -> None:
        """Gives up opening a file."""
        self._background.forget()
        gc.enable()
        self.request = None
        if not self._session.edition:
            self.document_read.emit(None)
        self.busy_changed.emit()

    def skip_preparing(self) -> None:
        """Drops the work that would prepare the open file for playing, saving and opening it again."""
        self._later.stop()
        self._much_later.stop()

    def close_file(self) -> None:
        """Closes the open file. It does not ask about unsaved work."""
        self._notices.clear()
        self._session.set_edition(None)
        self.cancel()

    def _document_read(self, loaded: LoadedFile) -> None:
        """Closes the old file, has the views start on the new document, and reads its edition in the background."""
        self._notices.clear()
        replaces = self._session.edition is not None
        self._session.set_edition(None)
        self.document_read.emit(loaded.document)
        self.is_reading_edition = True
        self._slow.start()
        if replaces:
            gc.unfreeze()
            gc.collect()
        self._background.run(lambda: _read_whole(loaded), self._edition_read, self._report_failure)

    def _offer_to_cancel(self) -> None:
        """Says that the file is still being opened, since its first page may have replaced the busy screen."""
        assert self.request
        self._notices.post("opening", f"{self.request.path.name} is still being opened…", ("Cancel", self.cancel))

    def _end_reading_edition(self) -> None:
        self.is_reading_edition = False
        self._slow.stop()
        self._notices.withdraw("opening")

    def _edition_read(self, edition: Edition) -> None:
        """Makes the edition the open file, and seeks and plays as the request says."""
        request = self.request
        self.request = None
        assert request
        try:
            timeline = edition.choose(request.recording)
        except PlayerError as error:
            timeline = edition.choose(None)
            self.failure = error
            self._notices.post("open", f"{request.path.name}: {error}.", tone="error")
        self._session.set_edition(edition, timeline)
        self.busy_changed.emit()
        if request.at_s is not None:
            self._session.seek(request.at_s)
        if request.play:
            self._session.play()
        # A full collection over a large score's objects would stall the window.
        gc.freeze()
        gc.enable()
        if request.welcome and not request.play and not request.present:
            self._notices.post("welcome", request.welcome, ("Play", self._session.play))
        self._later.start(_PREPARE_AFTER_PLAY_MS if request.play else _PREPARE_AFTER_MS)
        self._much_later.start()
        self.opened.emit(request)

    def _prepare(self) -> None:
        """Works out in the background what the first save and the first switch to the score as written will need.

        Both are safe while the user edits: the source ranges come from the text as it was read.
        """
        if edition := self._session.edition:
            self._background.run(partial(_prepare_to_play_and_save, edition.snapshot, edition.document), lambda _: None)

    def _store_score(self) -> None:
        """Stores the score in the background, so that the file opens faster the next time."""
        edition = self._session.edition
        if edition and edition.history.latest is None:
            self._background.run(prepare_storing(edition.document, edition.score), lambda _: None)

    def _report_failure(self, error: PlayerError) -> None:
        """Says why the file cannot be opened, and gives up."""
        assert self.request
        self._notices.post("open", f"{self.request.path.name} cannot be opened: {error}.", tone="error")
        self.failure = error
        self.cancel()
