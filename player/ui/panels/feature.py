"""Builds the panel that lists a file's problems."""

from collections.abc import Sequence

from player.ui.common.dock import LateDock
from player.ui.common.shared import SharedState
from player.ui.panels.problems import ProblemsPanel
from player.ui.playback.feature import PlaybackFeature
from player.ui.score.page import PageMaker


class PanelsFeature:
    """The Problems panel."""

    def __init__(
        self, shared: SharedState, page_makers: Sequence[PageMaker], playback: PlaybackFeature, dock: LateDock
    ) -> None:
        self.problems = ProblemsPanel(
            shared.session, playback.frame_timer, page_makers, shared.actions, shared.appearance
        )
        dock.fill(self.problems)
