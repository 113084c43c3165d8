"""The timer that moves the playhead while the music plays."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from player.base.notifier import Notifier
from player.session.session import Session

_FRAME_MS = 50
"""How often the cursor moves. Barlines and notes do not wait for a frame."""
_SLIDING_FRAME_MS = 16
"""How often a score that is shown as one line slides along."""
_LEAST_MS = 6
_SETTLING_MS = 400


class FrameTimer(QObject):
    """Ticks the session at each frame, barline and timed note, and says when a run of edits is over."""

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.settled: Notifier[()] = Notifier()
        """Emitted when a run of edits is over."""
        self._session = session
        self._frames = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._tick)
        self._settling = QTimer(self, singleShot=True)
        self._settling.timeout.connect(self._announce_end_of_edits)
        session.edited.connect(lambda: self._settling.start(_SETTLING_MS))
        session.playing_changed.connect(self._schedule)
        session.playhead.seeked.connect(self._schedule)

    def stop(self) -> None:
        self._frames.stop()
        self._settling.stop()

    def _tick(self) -> None:
        """Moves the playhead to what is heard now, and sets the timer again."""
        try:
            self._session.tick()
        finally:
            self._schedule()

    def _schedule(self) -> None:
        """Sets the timer for the next frame, or for the next barline or note if that comes first."""
        session = self._session
        if not session.playing or not session.timeline:
            self._frames.stop()
            return
        ahead_s = session.timeline.next_change_s(session.seconds) - session.heard_s
        due_ms = 1000 * ahead_s / session.playback_options.speed + 1
        frame_ms = _SLIDING_FRAME_MS if session.options.is_on("one_line") else _FRAME_MS
        # A frame that would come just before a change is stretched to meet it.
        self._frames.start(max(int(due_ms), _LEAST_MS) if due_ms < 1.4 * frame_ms else frame_ms)

    def _announce_end_of_edits(self) -> None:
        """Announces that a run of edits is over, or waits while a mouse button is down."""
        # What is said then may move the layout, which must not happen under a drag.
        if QGuiApplication.mouseButtons():
            self._settling.start(_SETTLING_MS)
        elif self._session.edition and self._session.edition.look_for_some_problems():
            # The list of problems is about to be asked for, and making it at once would stall the window.
            self._settling.start(0)
        else:
            self.settled.emit()
