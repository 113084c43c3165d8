"""Keeps the timeline's panel as high as its lanes need."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from player.session.session import Session
from player.ui.timeline.view import TimelineView

_MOST_OF_WINDOW = 0.4


class DockHeight(QObject):
    """Gives the panel room for all lanes, as far as that leaves the score the greater part of the window.

    A height that the user drags it to stays until another file is opened.
    """

    def __init__(
        self, window: QMainWindow, dock: QDockWidget, tools: QWidget, view: TimelineView, session: Session
    ) -> None:
        super().__init__(dock)
        self._window = window
        self._dock = dock
        self._tools = tools
        self._view = view
        self._was_dragged = False
        self._height_at_press_px: int | None = None
        # A moment later, when the layout has heard of the change.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._fit)
        view.room_changed.connect(self._timer.start)
        session.edition_changed.connect(self._start_afresh)
        dock.visibilityChanged.connect(lambda _: self._timer.start())
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Follows the window's size, and notices a drag of the line above the panel, which belongs to the window."""
        kind = event.type()
        if kind == QEvent.Type.Resize:
            self._timer.start()
        elif kind == QEvent.Type.MouseButtonPress:
            self._height_at_press_px = self._dock.height()
        elif kind == QEvent.Type.MouseButtonRelease:
            if self._height_at_press_px not in (None, self._dock.height()):
                self._was_dragged = True
            self._height_at_press_px = None
        return False

    def _start_afresh(self) -> None:
        self._was_dragged = False
        self._timer.start()

    def _fit(self) -> None:
        if self._dock.isVisible() and not self._was_dragged:
            wanted_px = self._tools.height() + self._view.sizeHint().height()
            height_px = min(wanted_px, round(_MOST_OF_WINDOW * self._window.height()))
            self._window.resizeDocks([self._dock], [height_px], Qt.Orientation.Vertical)
