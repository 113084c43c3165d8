"""Opens files without holding up the window, and finds audio that has gone missing."""

import atexit
import gc
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from player.edition import Edition
from player.mei.document import Document
from player.problems import PlayerError
from player.ui.background import Background
from player.ui.dialogs import AUDIO_FILES, choose_file
from player.ui.notices import Notices
from player.ui.session import Session

atexit.register(gc.unfreeze)


class Request(NamedTuple):
    path: Path
    recording: str | None = None
    at_s: float | None = None
    play: bool = False


class Opener(QObject):
    """The file that is open stays open until the new one has proved to be MEI."""

    busy_changed = Signal()
    document_read = Signal(object)
    opened = Signal(object)

    def __init__(self, window: QWidget, session: Session, notices: Notices) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._notices = notices
        self._background = Background(self)
        self.request: Request | None = None
        self.failure: PlayerError | None = None
        session.timeline_changed.connect(self._offer_locating)

    def open(self, request: Request) -> None:
        self._background.forget()
        self.request, self.failure = request, None
        if request.play:
            self._session.engine.prepare()
        self.busy_changed.emit()
        # Collecting is wasted on a file's objects as they are made.
        gc.disable()
        self._background.run(lambda: Document.read(request.path), self._document_read, self._failed)

    def cancel(self) -> None:
        self._background.forget()
        gc.enable()
        self.request = None
        if not self._session.edition:
            self.document_read.emit(None)
        self.busy_changed.emit()

    def _document_read(self, document: Document) -> None:
        self._notices.clear()
        replaces = self._session.edition is not None
        self._session.set_edition(None)
        self.document_read.emit(document)
        if replaces:
            gc.unfreeze()
            gc.collect()
        self._background.run(lambda: Edition(document), self._edition_read, self._failed)

    def _edition_read(self, edition: Edition) -> None:
        request, self.request = self.request, None
        assert request
        try:
            timeline = edition.choose(request.recording)
        except PlayerError as error:
            timeline, self.failure = edition.choose(None), error
            self._notices.post("open", f"{request.path.name}: {error}.")
        self._session.set_edition(edition, timeline)
        self.busy_changed.emit()
        if request.at_s is not None:
            self._session.seek(request.at_s)
        if request.play:
            self._session.play()
        # A full collection over a large score's objects would stall the window and starve the sound.
        gc.freeze()
        gc.enable()
        self.opened.emit(request.path)

    def _failed(self, error: PlayerError) -> None:
        assert self.request
        self._notices.post("open", f"{self.request.path.name} cannot be opened: {error}.")
        self.failure = error
        self.cancel()

    def _offer_locating(self) -> None:
        recording = self._session.timeline.recording if self._session.timeline else None
        self._notices.withdraw("media")
        if recording and recording.missing:
            rest = f" So are {len(recording.missing) - 1} more." if len(recording.missing) > 1 else ""
            text = f"The audio is missing: {recording.missing[0].fault}.{rest} Meanwhile it plays in silence."
            self._notices.post("media", text, ("Locate…", self.ask_for_audio))

    @property
    def misses_audio(self) -> bool:
        timeline = self._session.timeline
        return bool(timeline and timeline.recording and timeline.recording.missing)

    def ask_for_audio(self) -> None:
        if edition := self._session.edition:
            choose_file(self._window, "Locate the audio", edition.document.path.parent, AUDIO_FILES, self.locate)

    def locate(self, path: Path) -> None:
        edition, timeline = self._session.edition, self._session.timeline
        if not (edition and timeline and timeline.recording and timeline.recording.missing):
            return
        try:
            edition.media.locate(timeline.recording.missing[0].element, path)
        except PlayerError as error:
            self._notices.post("open", f"{path.name} cannot be played: {error}.")
            return
        index = edition.timelines.index(timeline)
        edition.refresh()
        self._notices.withdraw("open")
        self._session.set_timeline(edition.timelines[index], self._session.seconds)
