"""The main window: puts the parts together and remembers their layout."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QStackedLayout, QVBoxLayout, QWidget

from player.assets import DEMO
from player.audio.engine import Engine
from player.mei.document import Document
from player.problems import Problem
from player.ui import dialogs, theme
from player.ui.actions import Actions
from player.ui.navigation import Navigation
from player.ui.notices import Notices
from player.ui.opening import Opener, Request
from player.ui.panels.annotations import AnnotationsPanel
from player.ui.panels.dock import Dock
from player.ui.panels.problems import ProblemsPanel
from player.ui.score.view import MAX_ZOOM, MIN_ZOOM, ScoreView
from player.ui.session import Session
from player.ui.settings import Settings
from player.ui.start_screen import BusyScreen, StartScreen
from player.ui.timeline.view import TimelineView
from player.ui.toolbars import Header, Transport
from player.ui.widgets import menu_text

_ZOOM_STEP = 1.15
_THEMES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}
_SCORE_SUFFIXES = (".mei", ".xml")


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings, engine: Engine | None = None) -> None:
        super().__init__()
        self.settings = settings
        theme.apply(settings.text("theme", "system"))
        self.session = session = Session(engine or Engine(), self)
        self.commands = Actions(self)
        self.notices = Notices()
        self.score = ScoreView(session)
        self.timeline = TimelineView(session)
        self.annotations = AnnotationsPanel(session)
        self.problems = ProblemsPanel()
        self.header = Header(session, self.commands)
        self.transport = Transport(session, self.commands)
        self.start_screen = StartScreen(self.commands)
        self.busy_screen = BusyScreen()
        self.opener = Opener(self, session, self.notices)
        self.navigation = Navigation(session, self.score, self.notices, self.commands)
        self._arrange()
        self._connect()
        self._restore()
        self.setAcceptDrops(True)

    def _arrange(self) -> None:
        centre = QWidget()
        self._pages = QStackedLayout()
        # All pages keep their size, so that the score can be engraved behind the busy screen.
        self._pages.setStackingMode(QStackedLayout.StackingMode.StackAll)
        for page in (self.start_screen, self.busy_screen, self.score):
            page.setAutoFillBackground(True)
            self._pages.addWidget(page)
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.notices)
        column.addLayout(self._pages, 1)
        self.setCentralWidget(centre)
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.header)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.transport)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.docks = {
            "annotations": Dock("Annotations", self.annotations),
            "problems": Dock("Problems", self.problems),
            "timeline": Dock("Timeline", self.timeline, headed=False),
        }
        for name, dock in self.docks.items():
            side = (
                Qt.DockWidgetArea.BottomDockWidgetArea if name == "timeline" else Qt.DockWidgetArea.RightDockWidgetArea
            )
            self.addDockWidget(side, dock)
            self.commands[name].triggered.connect(dock.toggleViewAction().trigger)
            dock.toggleViewAction().toggled.connect(self.commands[name].setChecked)
        self.docks["problems"].hide()

    def _connect(self) -> None:
        volume, score = self.transport.volume, self.score
        self.commands.bind(
            {
                "open": self._ask_for_file,
                "demo": lambda: self.open(Request(DEMO)),
                "locate": self.opener.ask_for_audio,
                "close": self.close_file,
                "quit": self.close,
                "next_recording": self.header.choose_next,
                "louder": lambda: volume.setValue(volume.value() + volume.singleStep()),
                "quieter": lambda: volume.setValue(volume.value() - volume.singleStep()),
                "sound": lambda: dialogs.SoundDialog(self, self.session, self.settings).open(),
                "zoom_in": lambda: score.set_zoom(score.zoom * _ZOOM_STEP),
                "zoom_out": lambda: score.set_zoom(score.zoom / _ZOOM_STEP),
                "zoom_reset": lambda: score.set_zoom(1.0),
                "fit": self._fit,
                "show_music": score.show_music,
                "timeline_in": lambda: self.timeline.zoom_by(1.6),
                "timeline_out": lambda: self.timeline.zoom_by(1 / 1.6),
                "search": self._search,
                "keys": lambda: dialogs.KeysDialog(self).show(),
                "about": lambda: dialogs.AboutDialog(self).open(),
            }
        )
        themes = QActionGroup(self)
        for choice, text in _THEMES.items():
            action = self.commands.submenus["theme"].addAction(text, partial(self.set_theme, choice))
            action.setCheckable(True)
            action.setChecked(choice == self.settings.text("theme", "system"))
            themes.addAction(action)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        self.opener.busy_changed.connect(self._show_page)
        self.opener.document_read.connect(self._document_read)
        self.opener.opened.connect(self._opened)
        self.busy_screen.cancel.clicked.connect(self.opener.cancel)
        self.start_screen.recent_chosen.connect(lambda path: self.open(Request(path)))
        self.annotations.chosen.connect(self.navigation.go_to_cue)
        self.session.notice.connect(lambda text: self.notices.post("sound", text))
        self.session.timeline_changed.connect(self._list_problems)
        score.engraving.changed.connect(self._list_problems)
        score.zoomed.connect(lambda: self.settings.set("score/zoom", score.zoom))

    def _restore(self) -> None:
        settings, engine = self.settings, self.session.engine
        if not self.restoreGeometry(settings.blob("window/geometry")):
            room = self.screen().availableSize()
            self.resize(min(1360, room.width()), min(880, room.height() - 40))
        self.restoreState(settings.blob("window/layout"))
        self._hidden_layout: QByteArray | None = None
        self.transport.volume.setValue(100)
        self.transport.volume.setValue(round(settings.number("sound/volume", 100, 0, 100)))
        engine.device = settings.text("sound/device") or None
        engine.latency_offset_s = settings.number("sound/delay_ms", 0, *dialogs.LATENCY_RANGE_MS) / 1000
        self._restyle()
        self._list_recent()
        self._show_page()

    def open(self, request: Request) -> None:
        self.opener.open(request._replace(path=request.path.absolute()))

    def close_file(self) -> None:
        self.notices.clear()
        self.session.set_edition(None)
        self.opener.cancel()

    def set_theme(self, choice: str) -> None:
        self.settings.set("theme", choice)
        self._restyle()

    def _restyle(self) -> None:
        theme.apply(self.settings.text("theme", "system"))
        self.commands.restyle()
        self.transport.restyle()
        self._list_problems()
        self.score.viewport().update()
        self.timeline.update()

    def _fit(self) -> None:
        self.score.fit()
        self.timeline.fit()

    def _search(self) -> None:
        self.docks["annotations"].show()
        self.annotations.search.setFocus()

    def _ask_for_file(self) -> None:
        folder = next((path.parent for path in self.settings.recent_files()), None)
        dialogs.choose_file(self, "Open", folder, dialogs.SCORE_FILES, lambda path: self.open(Request(path)))

    def _show_page(self) -> None:
        edition, request = self.session.edition, self.opener.request
        working = bool(edition or request)
        if working and self._hidden_layout:
            self.restoreState(self._hidden_layout)
            self._hidden_layout = None
        elif not working and not self._hidden_layout:
            self._hidden_layout = self.saveState()
            for part in (self.header, self.transport, *self.docks.values()):
                part.hide()
        if request:
            self.busy_screen.message.setText(f"Opening {request.path.name}…")
        (self.busy_screen if request else self.score if edition else self.start_screen).raise_()
        self.start_screen.setVisible(not working)
        self.busy_screen.setVisible(request is not None)
        self.commands.set_file_open(edition is not None)
        self.commands["locate"].setEnabled(self.opener.misses_audio)
        self.setWindowTitle(f"{edition.document.path.name} – mei-player" if edition else "mei-player")
        if edition:
            self.score.setFocus()

    def _document_read(self, document: Document | None) -> None:
        self.score.set_document(document, self.settings.number("score/zoom", 1.0, MIN_ZOOM, MAX_ZOOM))

    def _opened(self, path: Path) -> None:
        if path != DEMO:
            self.settings.add_recent_file(path)
            self._list_recent()

    def _list_recent(self) -> None:
        paths, menu = self.settings.recent_files(), self.commands.submenus["recent"]
        self.start_screen.set_recent(paths)
        menu.clear()
        menu.setEnabled(bool(paths))
        for path in paths:
            menu.addAction(menu_text(f"{path.name} — {path.parent.name}"), partial(self.open, Request(path)))

    def _list_problems(self) -> None:
        edition = self.session.edition
        problems = list(edition.problems) if edition else []
        for index, result in self.score.engraving.movements.items():
            if edition and result.fault:
                line = edition.document.line(edition.score.movements[index].element)
                problems.append(Problem("error", line, f"this movement cannot be engraved: {result.fault}"))
        self.problems.set_problems(problems)
        look, action = theme.current(), self.commands["problems"]
        worst = "error" if any(problem.severity == "error" for problem in problems) else "warning"
        action.setIcon(theme.icon("warning", getattr(look, worst) if problems else look.muted))
        action.setIconText(f"{len(problems):,}")
        self.commands["locate"].setEnabled(self.opener.misses_audio)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.score.popups.clear()
            self.score.setFocus()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        scores = [path for path in paths if path.suffix.lower() in _SCORE_SUFFIXES]
        if paths and not scores and self.opener.misses_audio:
            self.opener.locate(paths[0])
        elif paths:
            self.open(Request((scores or paths)[0]))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.settings.set("window/geometry", self.saveGeometry())
        self.settings.set("window/layout", self._hidden_layout or self.saveState())
        self.settings.set("sound/volume", self.transport.volume.value())
        self.settings.flush()
        self.opener.cancel()
        self.score.engraving.stop()
        self.session.close()
