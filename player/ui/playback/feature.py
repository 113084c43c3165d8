"""Builds the parts that play the music and move through it."""

from player.ui.common.shared import SharedState
from player.ui.playback.frame_timer import FrameTimer
from player.ui.playback.navigation import Navigation
from player.ui.playback.sound_commands import SoundCommands
from player.ui.playback.staff_commands import StaffCommands
from player.ui.score.view import ScoreView


class PlaybackFeature:
    """The Play menu, the choice of staves, and the timer that moves the playhead."""

    def __init__(self, shared: SharedState, score: ScoreView) -> None:
        window = shared.window
        session = shared.session
        selection = shared.selection
        self.frame_timer = FrameTimer(window, session)
        self.navigation = Navigation(session, score, selection, shared.modes, shared.notices, shared.actions)
        self.sound_commands = SoundCommands(window, session, selection, shared.settings, shared.actions)
        self.staff_commands = StaffCommands(
            window,
            session,
            shared.staff_visibility,
            selection,
            shared.modes,
            shared.settings,
            shared.notices,
            shared.actions,
        )
