"""What the window shows while no file is open."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.widgets import Label, tooltip

_CENTRE = Qt.AlignmentFlag.AlignHCenter
_WIDTH_PX = 520
_RECENT_SHOWN = 5


class StartScreen(QWidget):
    """The screen with the Open and demo buttons, and the recent files."""

    recent_chosen = Signal(object)

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(theme.icon("app", size_px=84).pixmap(QSize(84, 84)))
        self.open_button = QPushButton("Open a file…")
        self.demo_button = QPushButton("Try the demo")
        self.open_button.setObjectName("primary")
        buttons = QHBoxLayout()
        buttons.addStretch()
        for button, name in ((self.open_button, "open"), (self.demo_button, "demo")):
            button.setToolTip(actions[name].toolTip())
            button.clicked.connect(actions[name].trigger)
            buttons.addWidget(button)
        buttons.addStretch()
        drop = QFrame()
        drop.setObjectName("drop")
        drop.setFixedWidth(_WIDTH_PX)
        inside = QVBoxLayout(drop)
        inside.setContentsMargins(24, 28, 24, 28)
        inside.setSpacing(14)
        inside.addWidget(Label("Drop a score with a recording, or a folder of them", scale=1.15), 0, _CENTRE)
        inside.addWidget(
            Label("A PDF or scan, MusicXML, MEI and more; MP3 and most other audio", "muted", 0.92), 0, _CENTRE
        )
        inside.addLayout(buttons)
        self._recent_heading = Label("Recent", "muted")
        self._recent_heading.setFixedWidth(_WIDTH_PX - 16)
        self.recent = QListWidget()
        self.recent.setAccessibleName("Recent files")
        self.recent.setFixedWidth(_WIDTH_PX)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(logo, 0, _CENTRE)
        layout.addWidget(Label("mei-player", "heading", 2.1), 0, _CENTRE)
        layout.addWidget(Label("Listen to music with its score", "muted", 1.15), 0, _CENTRE)
        layout.addSpacing(20)
        layout.addWidget(drop, 0, _CENTRE)
        layout.addSpacing(12)
        layout.addWidget(self._recent_heading, 0, _CENTRE)
        layout.addWidget(self.recent, 0, _CENTRE)
        layout.addStretch(3)

    def _choose(self, item: QListWidgetItem) -> None:
        """Announces the recent file that was clicked."""
        self.recent_chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole)))

    def set_recent(self, paths: list[Path]) -> None:
        """Lists the first few recent files."""
        self.recent.clear()
        for path in paths[:_RECENT_SHOWN]:
            item = QListWidgetItem(f"{path.name}  —  {path.parent.name}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
        self.recent.setMaximumHeight(max(self.recent.sizeHintForRow(0), 0) * self.recent.count() + 4)
        self.recent.setVisible(bool(paths))
        self._recent_heading.setVisible(bool(paths))


class BusyScreen(QWidget):
    """Covers the score while a file is being read."""

    def __init__(self) -> None:
        super().__init__()
        self.message = Label(role="muted", scale=1.1)
        self.cancel = QPushButton("Cancel")
        progress = QProgressBar(maximum=0, textVisible=False)
        progress.setFixedWidth(220)
        layout = QVBoxLayout(self)
        layout.setSpacing(14)
        layout.addStretch()
        for widget in (self.message, progress, self.cancel):
            layout.addWidget(widget, 0, _CENTRE)
        layout.addStretch()
