"""The session's sense of time."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from player.base.notifier import Notifier
from player.project.session import Session

_TICK_MS = 15
_SETTLING_MS = 400


class Pulse(QObject):
    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.settled: Notifier[()] = Notifier()
        """A run of edits is over."""
        self._session = session
        self._frames = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(session.tick)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._settling.timeout.connect(self._settle)
        session.edited.connect(self._settling.start)
        session.playing_changed.connect(self._playing_changed)

    def stop(self) -> None:
        self._frames.stop()
        self._settling.stop()

    def _playing_changed(self) -> None:
        if self._session.playing:
            self._frames.start()
        else:
            self._frames.stop()

    def _settle(self) -> None:
        # What is said then may move the layout, which must not happen under a drag.
        if QGuiApplication.mouseButtons():
            self._settling.start()
        else:
            self.settled.emit()
