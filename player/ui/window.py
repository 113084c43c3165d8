"""The main window, which puts the features together and takes keys and dropped files."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractButton, QMainWindow, QVBoxLayout, QWidget

from player.audio.engine import Engine
from player.base.assets import DEMO
from player.mei.document import Document
from player.session.modes import Mode
from player.ui.common.dock import LateDock
from player.ui.common.keyboard import ENTER, is_operated_by, is_typing_in, latin_keys
from player.ui.common.late_features import LateFeatures
from player.ui.common.settings import Settings
from player.ui.common.shared import SharedState
from player.ui.engraved.feature import ScoreFeature
from player.ui.files.feature import FilesFeature
from player.ui.files.file_commands import local_files
from player.ui.files.opening import Request
from player.ui.frame.feature import FrameFeature
from player.ui.frame.view_layout import ViewLayout
from player.ui.margin.feature import MarginFeature
from player.ui.playback.feature import PlaybackFeature
from player.ui.timeline.feature import TimelineFeature

if TYPE_CHECKING:
    from player.ui.alignment.feature import AlignmentFeature
    from player.ui.analysis.feature import AnalysisFeature
    from player.ui.compare.feature import ComparisonFeature
    from player.ui.edit.feature import EditFeature
    from player.ui.export.feature import ExportFeature
    from player.ui.panels.feature import PanelsFeature
    from player.ui.presentation.feature import PresentationFeature
    from player.ui.printed.feature import PrintedPagesFeature
    from player.ui.recordings.feature import RecordingsFeature
    from player.ui.tour.feature import TourFeature
    from player.ui.tour.tour import Tour

LATE_FEATURES = {
    "alignment": "player.ui.alignment.feature",
    "recordings": "player.ui.recordings.feature",
    "printed": "player.ui.printed.feature",
    "panels": "player.ui.panels.feature",
    "presentation": "player.ui.presentation.feature",
    "analysis": "player.ui.analysis.feature",
    "edit": "player.ui.edit.feature",
    "comparison": "player.ui.compare.feature",
    "export": "player.ui.export.feature",
    "tour_feature": "player.ui.tour.feature",
}
"""The features that the first page does not need, each with its module, and after those that it builds on."""

_Feature = TypeVar("_Feature")


class MainWindow(QMainWindow):
    """The application's window. It holds the features, each of which builds and connects its own parts.

    Those that show and play a score are built at once. Each of the others is a property that imports and builds it on
    first use, and `late_features` sees that they all exist before the user's first click, key or command takes effect.
    """

    def __init__(self, settings: Settings, engine: Engine | None = None, greets_newcomers: bool = False) -> None:
        super().__init__()
        self.late_features = LateFeatures(self, LATE_FEATURES)
        self._greets_newcomers = greets_newcomers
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
        self.playback = PlaybackFeature(shared, self.score)
        self.margin = MarginFeature(shared, self.score, self.playback)
        self.files = FilesFeature(shared, self)
        self.opener = self.files.opener
        self.frame = FrameFeature(shared, self.score, self.playback, self.files)

        self._lay_out()
        self.commands.bind({"quit": self.close})
        self.commands.about_to_run.connect(self._prepare_for_command)
        for menu in self.commands.submenus.values():
            menu.aboutToShow.connect(self.late_features.build_all)
        self.opener.began.connect(self.score_feature.source.read_ahead)
        self.score.laid_out.connect(self._show_first_page)
        self.opener.document_read.connect(self._show_document)
        self.opener.opened.connect(self._finish_opening)
        self.setAcceptDrops(True)

    def _lay_out(self) -> None:
        """Puts the features' views, toolbars and panels in their places, as the user last left them."""
        workspace = self.frame.workspace
        self.setCentralWidget(middle := QWidget())
        self._column = QVBoxLayout(middle)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(workspace, 1)
        self._column.addWidget(self.notices)
        self.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.frame.header)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.frame.transport)
        self._video_dock = LateDock("video", "Video")
        self._problems_dock = LateDock("problems", "Problems")
        self._compare_dock = LateDock("compare", "Compare", headed=False)
        docks = self._video_dock, self.margin.dock, self._problems_dock, self.timeline_feature.dock, self._compare_dock
        self.docks = {dock.objectName(): dock for dock in docks}
        self.view_layout = ViewLayout(self.shared, self.docks, workspace, self.frame.transport, self.timeline_feature)
        self.view_layout.restore()

    # The late features

    @cached_property
    def alignment(self) -> "AlignmentFeature":
        from player.ui.alignment.feature import AlignmentFeature

        return self._caught_up(AlignmentFeature(self.shared, self.score, self.timeline))

    @cached_property
    def recordings(self) -> "RecordingsFeature":
        from player.ui.recordings.feature import RecordingsFeature

        return self._caught_up(RecordingsFeature(self.shared, self.alignment))

    @cached_property
    def printed(self) -> "PrintedPagesFeature":
        from player.ui.printed.feature import PrintedPagesFeature

        return self._caught_up(PrintedPagesFeature(self.shared, self.score_feature, self.alignment))

    @cached_property
    def panels(self) -> "PanelsFeature":
        from player.ui.panels.feature import PanelsFeature

        page_makers = self.score_feature.source, self.printed.source
        return self._caught_up(PanelsFeature(self.shared, page_makers, self.playback, self._problems_dock))

    @cached_property
    def presentation(self) -> "PresentationFeature":
        from player.ui.presentation.feature import PresentationFeature

        presentation = PresentationFeature(self.shared, self.score, self.playback, self._video_dock)
        self._column.addWidget(presentation.presenter.captions)
        return self._caught_up(presentation)

    @cached_property
    def analysis(self) -> "AnalysisFeature":
        from player.ui.analysis.feature import AnalysisFeature

        analysis = AnalysisFeature(self.shared, self.score, self.timeline)
        self.margin.connect_editors(analysis)
        return self._caught_up(analysis)

    @cached_property
    def edit(self) -> "EditFeature":
        from player.ui.edit.feature import EditFeature

        return self._caught_up(EditFeature(self.shared, self.timeline, self.alignment, self.analysis, self.playback))

    @cached_property
    def comparison(self) -> "ComparisonFeature":
        from player.ui.compare.feature import ComparisonFeature

        return self._caught_up(ComparisonFeature(self.shared, self.alignment, self.recordings, self._compare_dock))

    @cached_property
    def export(self) -> "ExportFeature":
        from player.ui.export.feature import ExportFeature

        return self._caught_up(ExportFeature(self.shared, self.printed))

    @cached_property
    def tour_feature(self) -> "TourFeature":
        from player.ui.tour.feature import TourFeature

        feature = TourFeature(self.shared, self.timeline_feature, self.files, self.frame)
        self._column.insertWidget(self._column.indexOf(self.notices) + 1, feature.banner)
        if self._greets_newcomers:
            feature.tour.greet_newcomers()
        return self._caught_up(feature)

    @property
    def tour(self) -> "Tour":
        return self.tour_feature.tour

    def _caught_up(self, feature: _Feature) -> _Feature:
        """Returns a feature that has just been built, after telling its parts of the file that is open already."""
        if self.session.timeline:
            self.session.edition_changed.emit_to_latecomers()
            self.session.timeline_changed.emit_to_latecomers()
        return feature

    def _prepare_for_command(self, name: str) -> None:
        # The first sound must not wait for features that it does not need.
        if name not in ("play", "quit"):
            self.late_features.build_all()

    def is_idle(self) -> bool:
        """Tells whether the window shows what it was asked to, so that other work would not hold up the first page."""
        return not self.opener.request and (not self.session.edition or self.score.is_drawn)

    # Opening files

    def open(self, request: Request) -> None:
        """Opens a file in the background, after asking about any unsaved work."""
        self.files.commands.open(request)

    def take_files(self, paths: list[Path]) -> None:
        """Opens files that were dropped on the window, or adds them to the open file."""
        self.modes.leave(Mode.PRESENTING)
        self.files.commands.take_dropped(paths)

    def _show_document(self, document: Document | None) -> None:
        """Starts the score view on a document that has just been read. Only one with pages needs their feature."""
        request = self.opener.request
        self.score.wait_for_edition(bool(request and (request.at_s or request.present)))
        has_pages = document and document.all_named("surface")
        if has_pages or self.late_features.is_built("printed"):
            self.printed.view_choice.set_document(document)
        else:
            self.score.set_document(document)

    def _show_first_page(self) -> None:
        """Shows the music as soon as some is engraved, even though the rest of the file is still being read."""
        page = self.score.page
        if self.opener.is_reading_edition and any(row.has_music for row in page.rows_between(0, page.height)):
            self.frame.workspace.show_score_early()

    def _finish_opening(self, request: Request) -> None:
        """Shows any video of the file that was just opened, and starts the tour or a presentation if one is due."""
        if not self.late_features.is_built("printed"):
            self.commands.context.set_score_view(None, is_engraved=True)
        if request.tour or request.path == DEMO:
            self.tour.file_opened(request)
        if self.session.has_video:
            self.presentation.video_dock.show()
        else:
            self._video_dock.hide()
        if request.present:
            self.presentation.presenter.start()

    # Keys, the mouse and closing

    def event(self, event: QEvent) -> bool:
        """Keeps shortcuts from taking the keys that are typed into a field, or that operate the focused control."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            if event.key() != Qt.Key.Key_Space:
                # Before the shortcut is looked up, since some commands are enabled by a late feature.
                self.late_features.build_all()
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
        """Notes that the user has gone over to the mouse, and builds the late features for the click.

        It watches the native window, which sees every click first.
        """
        if event.type() == QEvent.Type.MouseButtonPress:
            self._is_tabbing = False
            self.late_features.build_all()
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
        self.late_features.stop()
        self.jobs.cancel_all()
        self.files.saver.stop()
        self.files.autosave.close()
        self.view_layout.remember()
        self.shared.closing.emit()
        self.settings.flush()
        self.opener.cancel()
        self.score_feature.source.stop()
        self.playback.frame_timer.stop()
        self.session.close()
