"""The ways to open a file: the chooser, the recent list, the demo, and dropping."""

from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QWidget

from player.base.assets import DEMO
from player.base.uses import Use, identify
from player.project.session import Session
from player.ui.authoring.exchange import Exchange
from player.ui.authoring.recordings import RecordingCommands
from player.ui.authoring.saver import Saver
from player.ui.common.actions import Actions
from player.ui.common.dialogs import choose_file, file_filter
from player.ui.frame.opening import Opener, Request
from player.ui.frame.recent import RecentFiles


def local_files(dropped: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]


class FileCommands:
    def __init__(
        self,
        window: QWidget,
        session: Session,
        opener: Opener,
        saver: Saver,
        recordings: RecordingCommands,
        exchange: Exchange,
        actions: Actions,
        recent: RecentFiles,
    ) -> None:
        self._window = window
        self._session = session
        self._opener = opener
        self._saver = saver
        self._recordings = recordings
        self._exchange = exchange
        self._recent = recent
        actions.bind(
            {
                "open": self._ask,
                "demo": lambda: self.open(Request(DEMO)),
                "close": lambda: saver.when_safe(opener.close_file),
            }
        )
        recent.chosen.connect(lambda path: self.open(Request(path)))
        opener.opened.connect(self._opened)
        saver.saved.connect(recent.add)

    def open(self, request: Request) -> None:
        self._saver.when_safe(lambda: self._opener.open(request._replace(path=request.path.absolute())))

    def _ask(self) -> None:
        kinds = file_filter(Use.SCORE, Use.RECORDING)
        choose_file(self._window, "Open", self._recent.folder, kinds, lambda path: self.take_dropped([path]))

    def _opened(self, request: Request) -> None:
        self._recent.add(request.path)
        self._recordings.add(request.audio)

    def take_dropped(self, paths: list[Path]) -> None:
        edition, files = self._session.edition, [identify(path) for path in paths]
        audio = tuple(file.path for file in files if file.use is Use.RECORDING)
        other = next((file for file in files if file.use is not Use.RECORDING), None)
        if edition and other and other.use is Use.TABLE:
            self._recordings.add(audio)
            self._exchange.preview(other.path)
        elif other:
            # A recording that was opened alone is waiting for its score.
            if edition and not edition.score.bars and edition.document.disk_data is None:
                audio = (*edition.audio_paths(), *audio)
            self.open(Request(other.path, audio=audio))
        elif edition:
            self._recordings.take_dropped(audio)
        elif audio:
            self.open(Request(audio[0], audio=audio[1:]))
