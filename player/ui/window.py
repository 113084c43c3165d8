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
from player.score.analysis import Marker
from player.score.chords import ChordLabel
from player.score.spans import ScoreSpan
from player.session.compared_recordings import ComparedRecordings
from player.session.modes import Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.sync.cues import Cue
from player.ui.alignment.align_commands import AlignCommands
from player.ui.alignment.realign_after_move import RealignAfterMove
from player.ui.alignment.review_mode import ReviewMode
from player.ui.alignment.tap_along import TapAlong
from player.ui.analysis.annotation_editor import AnnotationEditor
from player.ui.analysis.chord_entry import ChordEntry
from player.ui.analysis.score_pointer import ScorePointer
from player.ui.analysis.span_commands import SpanCommands
from player.ui.analysis.span_editor import SpanEditor
from player.ui.common.commands import Actions
from player.ui.common.jobs import Jobs
from player.ui.common.keyboard import ENTER, is_operated_by, is_typing_in, latin_keys
from player.ui.common.notices import Notices
from player.ui.common.settings import Settings
from player.ui.common.widgets import stacked
from player.ui.compare.memory import ComparisonMemory
from player.ui.compare.panel import ComparePanel
from player.ui.compare.panel_position import ChartPlace
from player.ui.edit.commands import EditCommands
from player.ui.edit.warnings import EditWarnings
from player.ui.engraved.engraving import EngravingSource
from player.ui.export.import_export_commands import ImportExportCommands
from player.ui.export.publish_commands import PublishCommands
from player.ui.files.autosave import Autosave
from player.ui.files.file_commands import FileCommands, local_files
from player.ui.files.opening import Opener, Request
from player.ui.files.recent import RecentFiles
from player.ui.files.saving import Saver
from player.ui.files.start_screen import StartScreen
from player.ui.frame.appearance import Appearance
from player.ui.frame.help_commands import HelpCommands
from player.ui.frame.parts import PartMenu
from player.ui.frame.toolbars import Header, Transport
from player.ui.frame.view_commands import bind_view_commands
from player.ui.frame.workspace import Workspace
from player.ui.panels.annotations import AnnotationsPanel
from player.ui.panels.arrangement import arrange
from player.ui.panels.dock import Dock
from player.ui.panels.problems import ProblemsPanel
from player.ui.playback.frame_timer import FrameTimer
from player.ui.playback.navigation import Navigation
from player.ui.playback.sound_commands import SoundCommands
from player.ui.playback.staff_commands import StaffCommands
from player.ui.presentation.presenter import Presenter
from player.ui.presentation.touch_controls import TouchControls
from player.ui.presentation.video_view import VideoView
from player.ui.printed.bar_correction_mode import BarCorrectionMode
from player.ui.printed.facsimile_source import FacsimileSource
from player.ui.printed.missing_pages import MissingPages
from player.ui.printed.recognition_commands import RecognitionCommands
from player.ui.printed.view_choice import ViewChoice
from player.ui.recordings.commands import RecordingCommands
from player.ui.recordings.downloads import AudioDownloads
from player.ui.recordings.panel import RecordingsPanel
from player.ui.score.view import ScoreView
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.tools import Tools


class MainWindow(QMainWindow):
    """Each part is given what it needs when it is made, and listens to that for itself."""

    def __init__(self, settings: Settings, engine: Engine | None = None) -> None:
        super().__init__()
        self.settings = settings
        self.session = session = Session(engine or Engine())
        self.selection = Selection(session)
        self.staging = StaffVisibility(session)
        self.roster = ComparedRecordings(session)
        self.modes = Modes(session, self.selection)
        self.commands = Actions(self, self.modes, session.options)
        self.appearance = Appearance(self, settings, self.commands)
        self.pulse = FrameTimer(self, session)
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
        self.engraving = EngravingSource(self)
        self.score = ScoreView(session, selection, self.engraving, self.settings)
        self.printing = FacsimileSource(self, session)
        self.choice = ViewChoice(session, self.modes, self.score, self.engraving, self.printing, actions)
        self.timeline = EditableTimeline(session, selection, self.modes, actions)
        self.tools = Tools(session, selection, self.modes, actions)
        self.annotations = AnnotationsPanel(session)
        self.problems = ProblemsPanel(session, self.pulse, (self.engraving, self.printing), actions, self.appearance)
        self.aligning = AlignCommands(self, session, self.jobs, self.notices, actions)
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
        self.downloading = AudioDownloads(session, jobs, notices, self.recordings)
        self.tapping = TapAlong(session, selection, modes, score, notices, actions)
        self.annotation_editor = AnnotationEditor(session, selection, modes, score, settings, actions)
        self.span_editor = SpanEditor(session, selection, modes, score, self.annotation_editor.edit_annotation)
        self.chord_entry = ChordEntry(session, selection, modes, score, actions)
        self.pointer = ScorePointer(session, selection, score)
        self.span_commands = SpanCommands(session, selection, self.span_editor, notices, actions)
        self.editor = EditCommands(
            session, selection, modes, self.timeline, self.tapping, self.span_commands, notices, actions
        )
        self.reviewing = ReviewMode(session, selection, modes, self.timeline, notices, actions)
        self.refinding = RealignAfterMove(self, session, lambda: self.timeline.holds_still)
        self.page_reading = RecognitionCommands(self, session, jobs, notices, self.choice, self.aligning, actions)
        self.missing_pages = MissingPages(self, session, jobs, notices, score, self.choice, actions)
        self.correcting = BarCorrectionMode(
            session, modes, score, self.choice, self.page_reading, self.aligning, notices, actions
        )
        self.remarks = EditWarnings(session, self.pulse, notices)
        self.exchange = ImportExportCommands(self, session, jobs, notices, actions)
        self.sound_commands = SoundCommands(self, session, selection, jobs, settings, actions)
        self.staging_commands = StaffCommands(self, session, self.staging, selection, modes, settings, notices, actions)
        self.board = TouchControls(self, session, self.staging, modes, score, actions)
        self.sharing = PublishCommands(self, session, self.staging, selection, jobs, self.choice, actions)
        self.presenter = Presenter(self, session, modes, score, self.docks["video"], settings, actions)
        self.saver = Saver(self, session, modes, self.opener, notices, actions)
        self.recovery = Autosave(self.saver, session, settings.folder / "recovery", notices, self.open)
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
        self.support = HelpCommands(self, session, actions)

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
