"""What the window shows while no file is open, and while one is being read."""

from PySide6.QtCore import QEvent, QPropertyAnimation, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGraphicsOpacityEffect,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, Label
from player.ui.files.recent_rows import RecentRows

_CENTRE = Qt.AlignmentFlag.AlignHCenter
_WIDTH_PX = 540
_WHAT_OPENS = "A PDF, scan, MusicXML or MEI file, with an MP3 or other audio, or a whole folder"
_UNSEEN_MS = 300
_FADE_MS = 200


def _logo(side_px: int) -> QLabel:
    logo = QLabel()
    logo.setPixmap(theme.icon("app", size_px=side_px).pixmap(QSize(side_px, side_px)))
    return logo


class _Card(QWidget):
    """A sheet of paper with rounded corners."""

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.colour(look.line))
            painter.setBrush(theme.colour(look.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 14, 14)


class StartScreen(QScrollArea):
    """The screen with the Open and demo buttons, and the recent files. It scrolls in a small window."""

    came_into_view = Signal()
    """It has been shown, or the user has come back to it from another program."""

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.open_button = QPushButton("Open a file…")
        self.open_button.setObjectName("primary")
        self.demo_button = QPushButton("Try the demo")
        buttons = QHBoxLayout()
        buttons.setSpacing(10)
        buttons.addStretch()
        for button, name in ((self.open_button, "open"), (self.demo_button, "demo")):
            button.setToolTip(actions[name].toolTip())
            button.setMinimumWidth(132)
            button.clicked.connect(actions[name].trigger)
            buttons.addWidget(button)
        buttons.addStretch()

        card = _Card()
        card.setMinimumWidth(_WIDTH_PX)
        inside = QVBoxLayout(card)
        inside.setContentsMargins(28, 28, 28, 28)
        inside.setSpacing(6)
        inside.addWidget(Label("Drop a score and its recording here", "heading", 1.2), 0, _CENTRE)
        inside.addWidget(Label(_WHAT_OPENS, "muted"), 0, _CENTRE)
        inside.addSpacing(14)
        inside.addLayout(buttons)

        content = QWidget()
        column = QVBoxLayout()
        column.setSpacing(0)
        column.addStretch(2)
        column.addWidget(_logo(76), 0, _CENTRE)
        column.addSpacing(10)
        column.addWidget(Label("mei-player", "heading", 2.0), 0, _CENTRE)
        column.addSpacing(2)
        column.addWidget(Label("Listen to music with its score", "muted", 1.15), 0, _CENTRE)
        column.addSpacing(28)
        column.addWidget(card)
        column.addSpacing(22)
        self.recent = RecentRows()
        column.addWidget(self.recent)
        column.addStretch(3)
        row = QHBoxLayout(content)
        row.addStretch()
        row.addLayout(column)
        row.addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.WindowActivate) and self.isVisible():
            self.came_into_view.emit()
        return super().event(event)


class BusyScreen(QWidget):
    """Covers the score while a file is being read. Its words fade in late, so a file that opens quickly shows none."""

    def __init__(self) -> None:
        super().__init__()
        self.message = ElidedLabel(scale=1.15)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.cancel = QPushButton("Cancel")
        progress = QProgressBar(maximum=0, textVisible=False)
        progress.setFixedWidth(220)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setSpacing(18)
        column.addWidget(_logo(56), 0, _CENTRE)
        column.addWidget(self.message)
        column.addWidget(progress, 0, _CENTRE)
        column.addSpacing(6)
        column.addWidget(self.cancel, 0, _CENTRE)
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(content)
        layout.addStretch(3)

        opacity = QGraphicsOpacityEffect(content)
        content.setGraphicsEffect(opacity)
        self._fade = QPropertyAnimation(opacity, b"opacity", self)
        self._fade.setDuration(_UNSEEN_MS + _FADE_MS)
        self._fade.setStartValue(0.0)
        self._fade.setKeyValueAt(_UNSEEN_MS / self._fade.duration(), 0.0)
        self._fade.setEndValue(1.0)

    def showEvent(self, event: QShowEvent) -> None:
        self._fade.stop()
        self._fade.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        # The score's own ground, so that nothing flashes when the music takes this screen's place.
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(theme.current().paper))
