"""The main window, which puts the features together and takes keys and dropped files."""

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
from player.session.modes import Mode
from player.ui.alignment.feature import AlignmentFeature
from player.ui.analysis.feature import AnalysisFeature
from player.ui.common.keyboard import ENTER, is_operated_by, is_typing_in, latin_keys
from player.ui.common.settings import Settings
from player.ui.common.shared import SharedState
from player.ui.common.widgets import stack_vertically
from player.ui.compare.feature import ComparisonFeature
from player.ui.edit.feature import EditFeature
from player.ui.engraved.feature import ScoreFeature
from player.ui.export.feature import ExportFeature
from player.ui.files.feature import FilesFeature
from player.ui.files.file_commands import local_files
from player.ui.files.opening import Request
from player.ui.frame.feature import FrameFeature
from player.ui.frame.view_layout import ViewLayout
from player.ui.margin.feature import MarginFeature
from player.ui.panels.feature import PanelsFeature
from player.ui.playback.feature import PlaybackFeature
from player.ui.presentation.feature import PresentationFeature
from player.ui.printed.feature import PrintedPagesFeature
from player.ui.recordings.feature import RecordingsFeature
from player.ui.timeline.feature import TimelineFeature
from player.ui.tour.feature import TourFeature


class MainWindow(QMainWindow):
    """The application's window. It holds the features, each of which builds and connects its own parts."""

    def __init__(self, settings: Settings, engine: Engine | None = None) -> None:
        super().__init__()
        self._closing = False
        self._is_tabbing = False
        """Whether the user is moving between controls with Tab, so that their own keys come before ours."""
        self.shared = shared = SharedState(self, settings, engine or Engine())
        self.settings = settings
        self.session = shared.session
        self.selection = shared.selection
        self.modes = shared.modes
        self.views = shared.views
        self.commands = shared.actions
        self.notices = shared.notices
        self.jobs = shared.jobs

        self.score_feature = ScoreFeature(shared)
        self.score = self.score_feature.view
        self.timeline_feature = TimelineFeature(shared)
        self.timeline = self.timeline_feature.view
        self.alignment = AlignmentFeature(shared, self.score, self.timeline)
        self.recordings = RecordingsFeature(shared, self.alignment)
        self.playback = PlaybackFeature(shared, self.score)
        self.analysis = AnalysisFeature(shared, self.score, self.timeline)
        self.edit = EditFeature(shared, self.timeline, self.alignment, self.analysis, self.playback)
        self.printed = PrintedPagesFeature(shared, self.score_feature, self.alignment)
        page_makers = self.score_feature.source, self.printed.source
        self.panels = PanelsFeature(shared, page_makers, self.playback)
        self.margin = MarginFeature(shared, self.score, self.playback, self.analysis)
        self.comparison = ComparisonFeature(shared, self.alignment, self.recordings)
        self.export = ExportFeature(shared, self.printed)
        self.presentation = PresentationFeature(shared, self.score, self.playback)
        self.files = FilesFeature(shared, self.recordings, self.printed, self.export)
        self.opener = self.files.opener
        self.frame = FrameFeature(shared, self.score, self.playback, self.files)
        self.tour_feature = TourFeature(shared, self.timeline_feature, self.files, self.frame)
        self.tour = self.tour_feature.tour

        self._lay_out()
        self.commands.bind({"quit": self.close})
        self.opener.opened.connect(self._show_video_and_present)
        self.setAcceptDrops(True)

    def _lay_out(self) -> None:
        """Puts the features' views, toolbars and panels in their places, as the user last left them."""
        workspace = self.frame.workspace
        captions = self.presentation.presenter.captions
        tour_banner = self.tour_feature.banner
        self.setCentralWidget(stack_vertically(workspace, self.notices, tour_banner, captions, stretched=workspace))
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.frame.header)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.frame.transport)
        docks = (
            self.presentation.video_dock,
            self.margin.dock,
            self.panels.problems_dock,
            self.timeline_feature.dock,
            self.comparison.dock,
        )
        self.docks = {dock.objectName(): dock for dock in docks}
        self.view_layout = ViewLayout(self.shared, self.docks, workspace, self.frame.transport, self.timeline_feature)
        self.view_layout.restore()

    def open(self, request: Request) -> None:
        """Opens a file in the background, after asking about any unsaved work."""
        self.files.commands.open(request)

    def take_files(self, paths: list[Path]) -> None:
        """Opens files that were dropped on the window, or adds them to the open file."""
        self.modes.leave(Mode.PRESENTING)
        self.files.commands.take_dropped(paths)

    def _show_video_and_present(self, request: Request) -> None:
        """Shows any video of the file that was just opened, and starts presenting if that was asked for."""
        self.docks["video"].setVisible(self.session.has_video)
        if request.present:
            self.presentation.presenter.start()

    def event(self, event: QEvent) -> bool:
        """Keeps shortcuts from taking the keys that are typed into a field, or that operate the focused control."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focused = self.focusWidget()
            if event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
                self._is_tabbing = True
            if is_typing_in(focused):
                event.setAccepted(QKeySequence(event.keyCombination()) not in self.commands["save"].shortcuts())
                return True
            # Only while the keyboard is steering: after a click on a control, Space must still play.
            if self._is_tabbing and is_operated_by(focused, event):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handles Esc, Enter on a focused button, and shortcuts that are typed with a non-Latin keyboard layout."""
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
        """Notes that the user has gone over to the mouse.

        It watches the native window, which sees every click first.
        """
        if event.type() == QEvent.Type.MouseButtonPress:
            self._is_tabbing = False
        return False

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.take_files(local_files(event.mimeData()))

    def close_without_asking(self) -> None:
        """Closes the window at once. Unsaved work is autosaved, and offered at the next start."""
        self.modes.keep_typed_text()
        self.files.autosave.keep()
        self._close_now()

    def _close_now(self) -> None:
        """Closes the window even if there is unsaved work."""
        self._closing = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Asks about unsaved work; if there is none, stores the settings and stops all background work."""
        self.modes.keep_typed_text()
        if self.files.saver.has_unsaved_work and not self._closing:
            event.ignore()
            self.files.saver.when_safe(self._close_now)
            return
        self.modes.leave(Mode.PRESENTING)
        self.presentation.video.stop()
        self.jobs.cancel_all()
        self.files.saver.stop()
        self.files.autosave.close()
        self.view_layout.remember()
        self.comparison.memory.keep()
        self.settings.flush()
        self.opener.cancel()
        self.score_feature.source.stop()
        self.printed.source.stop()
        self.playback.frame_timer.stop()
        self.session.close()
