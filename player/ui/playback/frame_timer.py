"""The session's sense of time."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from player.base.notifier import Notifier
from player.session.session import Session

_FRAME_MS, _SLIDING_FRAME_MS, _LEAST_MS = 50, 16, 6
"""For the cursor, and for a score that slides along as one line. Barlines and notes do not wait for a frame."""
_SETTLING_MS = 400


class FrameTimer(QObject):
    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.settled: Notifier[()] = Notifier()
        """A run of edits is over."""
        self._session = session
        self._frames = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._tick)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._settling.timeout.connect(self._settle)
        session.edited.connect(self._settling.start)
        session.playing_changed.connect(self._schedule)
        session.seeked.connect(self._schedule)

    def stop(self) -> None:
        self._frames.stop()
        self._settling.stop()

    def _tick(self) -> None:
        try:
            self._session.tick()
        finally:
            self._schedule()

    def _schedule(self) -> None:
        session = self._session
        if not session.playing or not session.timeline:
            self._frames.stop()
            return
        ahead_s = session.timeline.next_change_s(session.seconds) - session.heard_s
        due_ms = 1000 * ahead_s / session.listening.speed + 1
        frame_ms = _SLIDING_FRAME_MS if session.options.is_on("one_line") else _FRAME_MS
        # A frame that would come just before a change is stretched to meet it.
        self._frames.start(max(int(due_ms), _LEAST_MS) if due_ms < 1.4 * frame_ms else frame_ms)

    def _settle(self) -> None:
        # What is said then may move the layout, which must not happen under a drag.
        if QGuiApplication.mouseButtons():
            self._settling.start()
        else:
            self.settled.emit()
