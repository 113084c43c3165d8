"""What the window shows: the start screen, the busy screen, or the score with its bars and panels."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QMainWindow, QStackedLayout, QWidget

from player.base.notifier import Notifier
from player.session.modes import Mode, Modes
from player.session.session import Session
from player.ui.common.settings import Settings
from player.ui.files.opening import Opener
from player.ui.files.start_screen import BusyScreen, StartScreen
from player.ui.panels.arrangement import bars_and_panels


class Workspace(QWidget):
    """The middle of the window, which shows the start screen, the busy screen or the score.

    It also sets the window's title, hides the panels while no file is open, and stores the layout.
    """

    def __init__(
        self, window: QMainWindow, session: Session, modes: Modes, opener: Opener, start: StartScreen, score: QWidget
    ) -> None:
        super().__init__()
        self._window = window
        self._session = session
        self._modes = modes
        self._opener = opener
        self._start = start
        self._busy = BusyScreen()
        self._score = score
        self._hidden_layout: QByteArray | None = None
        self.panels_restored: Notifier[()] = Notifier()
        # Else the hidden start screen sets the least size, and each notice makes the window taller.
        self.setMinimumSize(360, 120)
        self._screens = screens = QStackedLayout(self)
        # All keep their size, so that the score can be engraved behind the busy screen.
        screens.setStackingMode(QStackedLayout.StackingMode.StackAll)
        for screen in (start, self._busy, score):
            screen.setAutoFillBackground(True)
            screens.addWidget(screen)
        window.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._busy.cancel.clicked.connect(opener.cancel)
        opener.busy_changed.connect(self.show_screen)
        session.edited.connect(self._show_title)

    @property
    def shows_panels(self) -> bool:
        """Whether a file is open or opening, so that the toolbars and panels have something to show."""
        return self._hidden_layout is None

    def cover(self, widget: QWidget) -> None:
        """Shows a widget in the score's place."""
        widget.setAutoFillBackground(True)
        self._screens.addWidget(widget)
        self._score.hide()
        widget.show()
        widget.raise_()
        widget.setFocus()

    def uncover(self, widget: QWidget) -> None:
        """Takes away the widget that `cover` showed, and shows the score again."""
        self._screens.removeWidget(widget)
        self._score.show()
        self._score.setFocus()

    def focus_score(self) -> None:
        self._score.setFocus()

    def restore_layout(self, settings: Settings) -> None:
        """Restores the window's stored size and layout. Call it once the window has all its toolbars and panels."""
        if not self._window.restoreGeometry(settings.blob("window/geometry")):
            room = self._window.screen().availableSize()
            self._window.resize(min(1360, room.width()), min(880, room.height() - 40))
        self._window.restoreState(settings.blob("window/layout"))

    def remember(self, settings: Settings) -> None:
        """Stores the window's size, and its layout as it is with a file open."""
        settings.set("window/geometry", self._window.saveGeometry())
        settings.set("window/layout", self._hidden_layout or self._window.saveState())

    def show_screen(self) -> None:
        """Shows the screen that fits the moment, with the toolbars and panels only if a file is open or opening."""
        edition = self._session.edition
        request = self._opener.request
        working = bool(edition or request)
        self._modes.leave(Mode.TAPPING)
        if working and self._hidden_layout and not self._modes.is_in(Mode.PRESENTING):
            self._window.restoreState(self._hidden_layout)
            self._hidden_layout = None
            self.panels_restored.emit()
        elif not working and not self._hidden_layout:
            self._modes.leave(Mode.PRESENTING)
            self._hidden_layout = self._window.saveState()
            for part in bars_and_panels(self._window):
                part.hide()
        if request:
            self._busy.message.setText(f"Opening {request.path.name}…")
            self._busy.raise_()
        elif edition:
            self._score.raise_()
        else:
            self._start.raise_()
        self._start.setVisible(not working)
        self._busy.setVisible(request is not None)
        self._show_title()
        if edition:
            self._score.setFocus()

    def show_score_early(self) -> None:
        """Takes the busy screen away from the score of a file that is still being opened."""
        self._busy.hide()
        self._score.raise_()

    def _show_title(self) -> None:
        edition = self._session.edition
        # Qt reads [*] in a title as its own mark for unsaved changes.
        name = edition.document.path.name.replace("[*]", "[*][*]") if edition else ""
        self._window.setWindowTitle(f"{name}[*] – mei-player" if edition else "mei-player")
        self._window.setWindowModified(bool(edition and edition.is_modified))
