"""Builds what surrounds the views."""

from player.ui.common.shared import SharedState
from player.ui.files.feature import FilesFeature
from player.ui.frame.header import Header
from player.ui.frame.help_commands import HelpCommands
from player.ui.frame.parts import PartMenu
from player.ui.frame.transport import Transport
from player.ui.frame.workspace import Workspace
from player.ui.playback.feature import PlaybackFeature
from player.ui.score.view import ScoreView


class FrameFeature:
    """The toolbars above and below the score, the workspace between them, and the Part and Help menus."""

    def __init__(self, shared: SharedState, score: ScoreView, playback: PlaybackFeature, files: FilesFeature) -> None:
        window = shared.window
        session = shared.session
        actions = shared.actions
        self.header = Header(session, actions, shared.appearance)
        self.transport = Transport(session, actions, shared.appearance)
        self.workspace = Workspace(window, session, shared.modes, files.opener, files.start_screen, score)
        self.part_menu = PartMenu(session, files.commands.open, actions)
        self.help_commands = HelpCommands(window, session, actions)
        self.header.movements.activated.connect(playback.navigation.go_to_movement)
