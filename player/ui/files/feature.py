"""Builds the parts that open and save files."""

from player.ui.common.shared import SharedState
from player.ui.files.autosave import Autosave
from player.ui.files.file_commands import FileCommands, FileTakers
from player.ui.files.opening import Opener
from player.ui.files.recent import RecentFiles
from player.ui.files.saving import Saver
from player.ui.files.start_screen import StartScreen


class FilesFeature:
    """Opening, saving and autosaving, the recent files, and the start screen."""

    def __init__(self, shared: SharedState, takers: FileTakers) -> None:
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
            takers,
            notices,
            actions,
            self.recent,
        )
        self.autosave = Autosave(self.saver, session, shared.settings.folder / "recovery", notices, self.commands.open)
