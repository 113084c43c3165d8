"""Builds the parts for presenting to a class."""

from player.sync.cues import Cue
from player.ui.common.dock import LateDock
from player.ui.common.shared import SharedState
from player.ui.playback.feature import PlaybackFeature
from player.ui.presentation.presenter import Presenter
from player.ui.presentation.touch_controls import TouchControls
from player.ui.presentation.video_view import VideoView
from player.ui.score.view import ScoreView


class PresentationFeature:
    """Presentation mode with its captions and touch controls, and the video panel."""

    def __init__(self, shared: SharedState, score: ScoreView, playback: PlaybackFeature, video_dock: LateDock) -> None:
        window = shared.window
        session = shared.session
        modes = shared.modes
        self._score = score
        self.video = VideoView(session)
        self.video_dock = video_dock
        video_dock.fill(self.video)
        self.touch_controls = TouchControls(window, session, shared.staff_visibility, score, shared.actions)
        self.presenter = Presenter(shared, score, self.video_dock, self.touch_controls)
        self.video.availability_changed.connect(self.video_dock.setVisible)
        shared.closing.connect(self.video.stop)
        modes.changed.connect(lambda: shared.notices.put_aside(self.presenter.active))
        playback.navigation.cue_chosen.connect(self.show_cue)

    def show_cue(self, cue: Cue) -> None:
        """Shows an annotation: as a caption while presenting, and otherwise as a pop-up in the margin."""
        if self.presenter.active:
            self.presenter.show(cue)
        else:
            self._score.popups.show(cue)
