"""The main window: puts the parts together, and takes the keys and the drops."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractButton, QMainWindow

from player.audio.engine import Engine
from player.mei.xml import Element
from player.project.modes import Mode, Modes
from player.project.roster import Roster
from player.project.selection import Selection
from player.project.session import Session
from player.project.staging import Staging
from player.score.analysis import Marker
from player.score.chords import ChordLabel
from player.score.spans import ScoreSpan
from player.sync.cues import Cue
from player.ui.analysis.annotation_editor import AnnotationEditor
from player.ui.analysis.chord_entry import ChordEntry
from player.ui.analysis.pointing import ScorePointer
from player.ui.analysis.span_commands import SpanCommands
from player.ui.analysis.span_editor import SpanEditor
from player.ui.authoring.aligning import Aligning
from player.ui.authoring.downloading import Downloading
from player.ui.authoring.editor import Editor
from player.ui.authoring.exchange import Exchange
from player.ui.authoring.recordings import RecordingCommands
from player.ui.authoring.recovery import Recovery
from player.ui.authoring.refinding import Refinding
from player.ui.authoring.remarks import Remarks
from player.ui.authoring.reviewing import Reviewing
from player.ui.authoring.saver import Saver
from player.ui.authoring.tap_along import TapAlong
from player.ui.common.actions import Actions
from player.ui.common.jobs import Jobs
from player.ui.common.keyboard import ENTER, is_operated_by, is_typing_in, latin_keys
from player.ui.common.notices import Notices
from player.ui.common.settings import Settings
from player.ui.common.widgets import stacked
from player.ui.compare.memory import ComparisonMemory
from player.ui.compare.panel import ComparePanel
from player.ui.compare.placing import ChartPlace
from player.ui.engraved.engraving import Engraving
from player.ui.frame.appearance import Appearance
from player.ui.frame.file_commands import FileCommands, local_files
from player.ui.frame.opening import Opener, Request
from player.ui.frame.parts import PartMenu
from player.ui.frame.recent import RecentFiles
from player.ui.frame.start_screen import StartScreen
from player.ui.frame.support import Support
from player.ui.frame.toolbars import Header, Transport
from player.ui.frame.viewing import bind_view_commands
from player.ui.frame.workspace import Workspace
from player.ui.panels.annotations import AnnotationsPanel
from player.ui.panels.arrangement import arrange
from player.ui.panels.dock import Dock
from player.ui.panels.problems import ProblemsPanel
from player.ui.panels.recordings import RecordingsPanel
from player.ui.playback.navigation import Navigation
from player.ui.playback.pulse import Pulse
from player.ui.playback.sound_commands import SoundCommands
from player.ui.playback.staging_commands import StagingCommands
from player.ui.printed.choice import ViewChoice
from player.ui.printed.correcting import Correcting
from player.ui.printed.missing import MissingPages
from player.ui.printed.printing import Printing
from player.ui.printed.reading import PageReading
from player.ui.score.view import ScoreView
from player.ui.teaching.board import Board
from player.ui.teaching.presenter import Presenter
from player.ui.teaching.sharing import Sharing
from player.ui.teaching.video_view import VideoView
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.tools import Tools


class MainWindow(QMainWindow):
    """Each part is given what it needs when it is made, and listens to that for itself."""

    def __init__(self, settings: Settings, engine: Engine | None = None) -> None:
        super().__init__()
        self.settings = settings
        self.session = session = Session(engine or Engine())
        self.selection = Selection(session)
        self.staging = Staging(session)
        self.roster = Roster(session)
        self.modes = Modes(session, self.selection)
        self.commands = Actions(self, self.modes, session.options)
        self.appearance = Appearance(self, settings, self.commands)
        self.pulse = Pulse(self, session)
        self.notices = Notices(session)
        self.jobs = Jobs(self, session, self.notices)
        self.opener = Opener(self, session, self.notices)
        self._closing = False
        self._is_tabbing = False
        self._make_views()
        self._make_commands()
        self._arrange()
        self._connect()
        self.workspace.restore(settings)
        self.setAcceptDrops(True)

    def _make_views(self) -> None:
        session, selection, actions = self.session, self.selection, self.commands
        self.engraving = Engraving(self)
        self.score = ScoreView(session, selection, self.engraving, self.settings)
        self.printing = Printing(self, session)
        self.choice = ViewChoice(session, self.modes, self.score, self.engraving, self.printing, actions)
        self.timeline = EditableTimeline(session, selection, self.modes, actions)
        self.tools = Tools(session, selection, self.modes, actions)
        self.annotations = AnnotationsPanel(session)
        self.problems = ProblemsPanel(session, self.pulse, (self.engraving, self.printing), actions, self.appearance)
        self.aligning = Aligning(self, session, self.jobs, self.notices, actions)
        self.compare = ComparePanel(session, self.roster, self.aligning, self.jobs, actions)
        self.recordings_panel = RecordingsPanel(session, self.roster, self.aligning, actions)
        self.comparisons = ComparisonMemory(session, self.roster, self.compare, self.recordings_panel, self.settings)
        self.video = VideoView(session)
        self.header = Header(session, actions)
        self.transport = Transport(session, actions, self.appearance)
        self.start_screen = StartScreen(actions)
        self.workspace = Workspace(self, session, self.modes, self.opener, self.start_screen, self.score)
        self.docks = {
            "video": Dock("Video", self.video),
            "annotations": Dock("Annotations", self.annotations),
            "recordings": Dock("Recordings", self.recordings_panel),
            "problems": Dock("Problems", self.problems),
            "timeline": Dock("Timeline", stacked(self.tools, self.timeline, stretched=self.timeline), headed=False),
            "compare": Dock("Compare", self.compare, headed=False),
        }

    def _make_commands(self) -> None:
        session, selection, modes, settings = self.session, self.selection, self.modes, self.settings
        score, notices, jobs, actions = self.score, self.notices, self.jobs, self.commands
        bind_view_commands(score, self.timeline, actions)
        self.navigation = Navigation(session, score, selection, modes, notices, actions)
        self.recordings = RecordingCommands(self, session, jobs, notices, actions)
        self.downloading = Downloading(session, jobs, notices, self.recordings)
        self.tapping = TapAlong(session, selection, modes, score, notices, actions)
        self.annotation_editor = AnnotationEditor(session, selection, modes, score, settings, actions)
        self.span_editor = SpanEditor(session, selection, modes, score, self.annotation_editor.edit_annotation)
        self.chord_entry = ChordEntry(session, selection, modes, score, actions)
        self.pointer = ScorePointer(session, selection, score)
        self.span_commands = SpanCommands(session, selection, self.span_editor, notices, actions)
        self.editor = Editor(
            session, selection, modes, self.timeline, self.tapping, self.span_commands, notices, actions
        )
        self.reviewing = Reviewing(session, selection, modes, self.timeline, notices, actions)
        self.refinding = Refinding(self, session, lambda: self.timeline.holds_still)
        self.page_reading = PageReading(self, session, jobs, notices, self.choice, self.aligning, actions)
        self.missing_pages = MissingPages(self, session, jobs, notices, score, self.choice, actions)
        self.correcting = Correcting(
            session, modes, score, self.choice, self.page_reading, self.aligning, notices, actions
        )
        self.remarks = Remarks(session, self.pulse, notices)
        self.exchange = Exchange(self, session, jobs, notices, actions)
        self.sound_commands = SoundCommands(self, session, selection, jobs, settings, actions)
        self.staging_commands = StagingCommands(
            self, session, self.staging, selection, modes, settings, notices, actions
        )
        self.board = Board(self, session, self.staging, modes, score, actions)
        self.sharing = Sharing(self, session, self.staging, selection, jobs, self.choice, actions)
        self.presenter = Presenter(self, session, modes, score, self.docks["video"], settings, actions)
        self.saver = Saver(self, session, modes, self.opener, notices, actions)
        self.recovery = Recovery(self.saver, session, settings.folder / "recovery", notices, self.open)
        recent = RecentFiles(settings, self.start_screen, actions)
        self.files = FileCommands(
            self,
            session,
            self.opener,
            self.saver,
            self.recordings,
            self.exchange,
            self.page_reading,
            self.missing_pages,
            notices,
            actions,
            recent,
        )
        self.parts = PartMenu(session, self.open, actions)
        self.support = Support(self, session, actions)

    def _arrange(self) -> None:
        self.setCentralWidget(stacked(self.workspace, self.notices, self.presenter.stage, stretched=self.workspace))
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.header)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.transport)
        arrange(self, self.docks, self.commands)
        self.chart_place = ChartPlace(self.compare, self.docks, self.workspace, self.session, self.modes, self.commands)

    def _connect(self) -> None:
        """Between parts that need not know of each other."""
        self.commands.bind({"quit": self.close, "search": self._search})
        self.opener.document_read.connect(self.choice.set_document)
        self.recordings.added.connect(self._recordings_added)
        self.opener.opened.connect(self._opened)
        self.appearance.changed.connect(self.score.viewport().update)
        self.appearance.changed.connect(self.timeline.update)
        self.navigation.cue_chosen.connect(self.show_cue)
        self.video.availability_changed.connect(self.docks["video"].setVisible)
        # Or Del would take a section that was selected before, and not what was clicked last.
        self.annotations.chosen.connect(lambda _: self.selection.clear())
        self.annotations.chosen.connect(self.navigation.go_to_cue)
        self.annotations.edit_asked.connect(self.annotation_editor.edit)
        self.timeline.annotation_opened.connect(self.annotation_editor.edit)
        self.pointer.opened.connect(self._edit_mark)
        self.header.movements.activated.connect(self.navigation.go_to_movement)
        self.modes.changed.connect(lambda: self.notices.put_aside(self.presenter.active))
        self.staging.changed.connect(self._engrave_again)

    def _recordings_added(self, added: list[Element]) -> None:
        self.aligning.align_new(added)
        if len(added) > 1 and not self.commands["recordings"].isChecked():
            self.commands["recordings"].trigger()

    def _engrave_again(self) -> None:
        self.engraving.use(self.staging.setting)
        self.score.make_again()

    def _edit_mark(self, mark: ScoreSpan | ChordLabel | Marker) -> None:
        if self.presenter.active:
            return
        if isinstance(mark, ScoreSpan):
            self.span_editor.edit(mark)
        elif isinstance(mark, ChordLabel):
            self.chord_entry.begin(mark.place, mark)
        else:
            self.annotation_editor.edit_annotation(mark.annotation)

    def open(self, request: Request) -> None:
        self.files.open(request)

    def take_files(self, paths: list[Path]) -> None:
        self.modes.leave(Mode.PRESENTING)
        self.files.take_dropped(paths)

    def show_cue(self, cue: Cue) -> None:
        if self.presenter.active:
            self.presenter.show(cue)
        else:
            self.score.popups.show(cue)

    def _search(self) -> None:
        if not self.commands["annotations"].isChecked():
            self.commands["annotations"].trigger()
        self.annotations.search.setFocus()

    def _opened(self, request: Request) -> None:
        self.docks["video"].setVisible(self.session.has_video)
        if request.present:
            self.presenter.start()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focused = self.focusWidget()
            self._is_tabbing |= event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
            if is_typing_in(focused):
                event.setAccepted(QKeySequence(event.keyCombination()) not in self.commands["save"].shortcuts())
                return True
            # Only while the keyboard is steering: after a click on a control, Space must still play.
            if self._is_tabbing and is_operated_by(focused, event):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self.commands.with_keys(latin_keys(event))
        if event.key() == Qt.Key.Key_Escape:
            self._is_tabbing = False
            self.score.setFocus()
            self.score.popups.clear()
            self.modes.escape()
        elif event.key() in ENTER and self._is_tabbing and isinstance(button := self.focusWidget(), QAbstractButton):
            button.click()
        elif action and (action is self.commands["save"] or not is_typing_in(self.focusWidget())):
            if action.autoRepeat() or not event.isAutoRepeat():
                action.trigger()
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self.windowHandle().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Of the native window, which sees every click first."""
        self._is_tabbing &= event.type() != QEvent.Type.MouseButtonPress
        return False

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.take_files(local_files(event.mimeData()))

    def close_without_asking(self) -> None:
        """Unsaved work is kept for recovery."""
        self.modes.keep_typed_text()
        self.recovery.keep()
        self._close_now()

    def _close_now(self) -> None:
        self._closing = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.modes.keep_typed_text()
        if self.saver.has_unsaved_work and not self._closing:
            event.ignore()
            self.saver.when_safe(self._close_now)
            return
        self.modes.leave(Mode.PRESENTING)
        self.chart_place.shrink()
        self.video.stop()
        self.jobs.cancel_all()
        self.saver.stop()
        self.recovery.close()
        self.workspace.remember(self.settings)
        self.comparisons.keep()
        self.settings.flush()
        self.opener.cancel()
        self.engraving.stop()
        self.printing.stop()
        self.pulse.stop()
        self.session.close()
