"""The main window: puts the parts together and remembers their layout."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QLineEdit, QMainWindow, QStackedLayout, QWidget

from player.assets import DEMO
from player.audio.engine import Engine
from player.mei.document import Document
from player.problems import Problem
from player.sync.cues import Cue
from player.ui import dialogs, theme
from player.ui.actions import Actions
from player.ui.authoring.aligning import Aligning
from player.ui.authoring.annotation_editor import AnnotationEditor
from player.ui.authoring.downloading import Downloading
from player.ui.authoring.editor import Editor
from player.ui.authoring.exchange import Exchange
from player.ui.authoring.recordings import RecordingCommands
from player.ui.authoring.recovery import Recovery
from player.ui.authoring.remarks import Remarks
from player.ui.authoring.saver import Saver
from player.ui.authoring.tap_along import TapAlong
from player.ui.compare.panel import ComparePanel
from player.ui.dropping import local_files, take_files
from player.ui.hearing import Hearing
from player.ui.jobs import Jobs
from player.ui.keyboard import is_typing_in, latin_keys
from player.ui.navigation import Navigation
from player.ui.notices import Notices
from player.ui.opening import Opener, Request
from player.ui.panels.annotations import AnnotationsPanel
from player.ui.panels.arrangement import arrange
from player.ui.panels.dock import Dock
from player.ui.panels.problems import ProblemsPanel
from player.ui.score.view import MAX_ZOOM, MIN_ZOOM, ScoreView
from player.ui.selection import Selection
from player.ui.session import Session
from player.ui.settings import Settings
from player.ui.start_screen import BusyScreen, StartScreen
from player.ui.support import Support
from player.ui.teaching.presenter import Presenter
from player.ui.teaching.sharing import Sharing
from player.ui.teaching.video_view import VideoView
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.tools import Tools
from player.ui.toolbars import Header, Transport
from player.ui.widgets import menu_text, stacked

_ZOOM_STEP = 1.15
_THEMES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings, engine: Engine | None = None) -> None:
        super().__init__()
        self.settings = settings
        theme.apply(settings.text("theme", "system"))
        self.session = session = Session(engine or Engine(), self)
        self.commands = Actions(self)
        self.notices = Notices()
        self.score = ScoreView(session)
        self.selection = selection = Selection(session)
        self.timeline = EditableTimeline(session, selection, self.commands)
        self.tools = Tools(session, selection, self.commands)
        self.annotations = AnnotationsPanel(session)
        self.problems = ProblemsPanel()
        self.header = Header(session, self.commands)
        self.transport = Transport(session, self.commands)
        self.start_screen = StartScreen(self.commands)
        self.busy_screen = BusyScreen()
        self.opener = Opener(self, session, self.notices)
        self.navigation = Navigation(session, self.score, selection, self.notices, self.commands)
        self.jobs = Jobs(self, session, self.notices)
        self.recordings = RecordingCommands(self, session, self.notices, self.commands)
        self.tapping = TapAlong(session, selection, self.score, self.notices, self.commands)
        self.editor = Editor(session, selection, self.timeline, self.tapping, self.notices, self.commands)
        self.annotation_editor = AnnotationEditor(session, selection, self.score, settings, self.commands)
        self.aligning = Aligning(session, self.jobs, self.notices, self.commands)
        self.exchange = Exchange(self, session, self.jobs, self.notices, self.commands)
        self.hearing = Hearing(self, session, selection, self.jobs, settings, self.commands)
        self.compare = ComparePanel(session, self.jobs, self.commands)
        self.sharing = Sharing(self, session, self.jobs, self.commands)
        self.downloading = Downloading(session, self.jobs, self.notices, self.recordings)
        self.video = VideoView(session)
        self._video_dock = Dock("Video", self.video)
        self.presenter = Presenter(self, session, self.score, self._video_dock, settings, self.commands)
        self.saver = Saver(self, session, self.opener, self.notices, self.commands)
        self.recovery = Recovery(session, settings.folder / "recovery", self.notices, self.open)
        self.support = Support(self, session, self.commands)
        self.remarks = Remarks(session, self.notices)
        self._closing = False
        self._arrange()
        self._connect()
        self._restore()
        self.setAcceptDrops(True)

    def _arrange(self) -> None:
        pages = QWidget()
        # Else the hidden start screen sets the least size, and each notice makes the window taller.
        pages.setMinimumSize(360, 120)
        self._pages = QStackedLayout(pages)
        # All pages keep their size, so that the score can be engraved behind the busy screen.
        self._pages.setStackingMode(QStackedLayout.StackingMode.StackAll)
        for page in (self.start_screen, self.busy_screen, self.score):
            page.setAutoFillBackground(True)
            self._pages.addWidget(page)
        self.setCentralWidget(stacked(self.notices, pages, self.presenter.stage))
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.header)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.transport)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.docks = {
            "video": self._video_dock,
            "annotations": Dock("Annotations", self.annotations),
            "problems": Dock("Problems", self.problems),
            "timeline": Dock("Timeline", stacked(self.tools, self.timeline), headed=False),
            "compare": Dock("Compare", self.compare, headed=False),
        }
        arrange(self, self.docks, self.commands)

    def _connect(self) -> None:
        volume, score = self.transport.volume, self.score
        self.commands.bind(
            {
                "open": self._ask_for_file,
                "demo": lambda: self.open(Request(DEMO)),
                "close": lambda: self.saver.when_safe(self.close_file),
                "quit": self.close,
                "next_recording": self.header.choose_next,
                "written": self.header.toggle_written,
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
        self.commands["spectrogram"].toggled.connect(self.timeline.set_spectrogram)
        self.busy_screen.cancel.clicked.connect(self.opener.cancel)
        self.start_screen.recent_chosen.connect(lambda path: self.open(Request(path)))
        self.navigation.cue_chosen.connect(self.show_cue)
        self.presenter.has_video = lambda: self.video.has_video
        self.video.availability_changed.connect(self.docks["video"].setVisible)
        self.commands["present"].toggled.connect(self._presenting_changed)
        self.annotations.chosen.connect(self.navigation.go_to_cue)
        self.annotations.edit_asked.connect(self.annotation_editor.edit)
        self.timeline.annotation_opened.connect(self.annotation_editor.edit)
        self.selection.changed.connect(lambda: score.set_selected(self.selection.music_keys()))
        self.session.notice.connect(self._show_notice)
        self.saver.finishing_edits.connect(self._finish_typing)
        self.saver.saved.connect(self._saved)
        self.saver.discarded.connect(self.recovery.forget)
        self.session.settled.connect(self._list_problems)
        self.session.edited.connect(self.notices.review)
        self.session.timeline_changed.connect(self.notices.review)
        self.session.edited.connect(self._show_title)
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
        self.saver.when_safe(lambda: self.opener.open(request._replace(path=request.path.absolute())))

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

    def show_cue(self, cue: Cue) -> None:
        (self.presenter if self.presenter.active else self.score.popups).show(cue)

    def _show_notice(self, topic: str, text: str) -> None:
        if text:
            self.notices.post(topic, text, brief=topic in ("edit", "done"))
        else:
            self.notices.withdraw(topic)

    def _presenting_changed(self, presenting: bool) -> None:
        self._finish_typing()
        self.tapping.stop()
        self.selection.clear()
        self.setAcceptDrops(not presenting)
        self._video_dock.set_headed(not presenting)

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
        if working and self._hidden_layout and not self.presenter.active:
            self.restoreState(self._hidden_layout)
            self._hidden_layout = None
        elif not working and not self._hidden_layout:
            self.presenter.set_active(False)
            self._hidden_layout = self.saveState()
            for part in (self.header, self.transport, *self.docks.values()):
                part.hide()
        if request:
            self.busy_screen.message.setText(f"Opening {request.path.name}…")
        (self.busy_screen if request else self.score if edition else self.start_screen).raise_()
        self.start_screen.setVisible(not working)
        self.busy_screen.setVisible(request is not None)
        self.commands.set_file_open(edition is not None)
        self.editor.update_actions()
        self.recordings.update_actions()
        self.tapping.stop()
        self._show_title()
        if edition:
            self.score.setFocus()

    def _show_title(self) -> None:
        edition = self.session.edition
        # Qt reads [*] in a title as its own mark for unsaved changes.
        name = edition.document.path.name.replace("[*]", "[*][*]") if edition else ""
        self.setWindowTitle(f"{name}[*] – mei-player" if edition else "mei-player")
        self.setWindowModified(bool(edition and edition.is_modified))

    def _document_read(self, document: Document | None) -> None:
        self.score.set_document(document, self.settings.number("score/zoom", 1.0, MIN_ZOOM, MAX_ZOOM))

    def _opened(self, request: Request) -> None:
        self._remember(request.path)
        self.docks["video"].setVisible(self.video.has_video)
        self.recordings.add(request.audio)
        if request.present:
            self.presenter.set_active(True)

    def _finish_typing(self) -> None:
        self.annotation_editor.commit()
        if isinstance(typing := self.focusWidget(), QLineEdit):
            typing.editingFinished.emit()

    def _saved(self, path: Path) -> None:
        self._remember(path)
        self._show_title()
        self.recovery.keep()

    def _remember(self, path: Path) -> None:
        if path != DEMO:
            self.settings.add_recent_file(path)
            self._list_recent()

    def _list_recent(self) -> None:
        paths, menu = self.settings.recent_files(), self.commands.submenus["recent"]
        self.start_screen.set_recent(paths)
        menu.clear()
        self.commands.set_available("recent", bool(paths))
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

    def event(self, event: QEvent) -> bool:
        overrides = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if overrides and is_typing_in(self.focusWidget()):
            assert isinstance(event, QKeyEvent)
            event.setAccepted(QKeySequence(event.keyCombination()) not in self.commands["save"].shortcuts())
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self.commands.with_keys(latin_keys(event))
        if event.key() == Qt.Key.Key_Escape:
            self.presenter.set_active(False)
            self.tapping.stop()
            self.selection.clear()
            self.score.popups.clear()
            self.score.setFocus()
        elif action and (action is self.commands["save"] or not is_typing_in(self.focusWidget())):
            if action.autoRepeat() or not event.isAutoRepeat():
                action.trigger()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.take_files(local_files(event.mimeData()))

    def take_files(self, paths: list[Path]) -> None:
        self.presenter.set_active(False)
        take_files(paths, self.session.edition, self.open, self.recordings, self.exchange)

    def close_without_asking(self) -> None:
        """Unsaved work is kept for recovery."""
        self._finish_typing()
        self.recovery.keep()
        self._close_now()

    def _close_now(self) -> None:
        self._closing = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.saver.has_unsaved_work and not self._closing:
            event.ignore()
            self.saver.when_safe(self._close_now)
            return
        self.presenter.set_active(False)
        self.video.stop()
        self.jobs.cancel_all()
        self.saver.stop()
        self.recovery.close()
        self.settings.set("window/geometry", self.saveGeometry())
        self.settings.set("window/layout", self._hidden_layout or self.saveState())
        self.settings.set("sound/volume", self.transport.volume.value())
        self.settings.flush()
        self.opener.cancel()
        self.score.engraving.stop()
        self.session.close()
