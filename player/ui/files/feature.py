"""Builds the parts that open and save files."""

from player.ui.common.shared import SharedState
from player.ui.export.feature import ExportFeature
from player.ui.files.autosave import Autosave
from player.ui.files.file_commands import FileCommands
from player.ui.files.opening import Opener
from player.ui.files.recent import RecentFiles
from player.ui.files.saving import Saver
from player.ui.files.start_screen import StartScreen
from player.ui.printed.feature import PrintedPagesFeature
from player.ui.recordings.feature import RecordingsFeature


class FilesFeature:
    """Opening, saving and autosaving, the recent files, and the start screen."""

    def __init__(
        self, shared: SharedState, recordings: RecordingsFeature, printed: PrintedPagesFeature, export: ExportFeature
    ) -> None:
        window = shared.window
        session = shared.session
        notices = shared.notices
        actions = shared.actions
        self.opener = Opener(window, session, notices)
        self.saver = Saver(window, session, shared.modes, self.opener, notices, actions)
        self.start_screen = StartScreen(actions)
        self.recent = RecentFiles(window, shared.settings, self.start_screen, notices, actions)
        self.commands = FileCommands(
            window,
            session,
            self.opener,
            self.saver,
            recordings.commands,
            export.commands,
            printed.recognition,
            printed.missing_pages,
            notices,
            actions,
            self.recent,
        )
        self.autosave = Autosave(self.saver, session, shared.settings.folder / "recovery", notices, self.commands.open)
        self.opener.document_read.connect(printed.view_choice.set_document)
