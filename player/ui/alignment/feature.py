"""Builds the parts that align recordings with the score."""

from player.ui.alignment.align_commands import AlignCommands
from player.ui.alignment.realign_after_move import RealignAfterMove
from player.ui.alignment.review_mode import ReviewMode
from player.ui.alignment.tap_along import TapAlong
from player.ui.common.shared import SharedState
from player.ui.score.view import ScoreView
from player.ui.timeline.editable import EditableTimeline


class AlignmentFeature:
    """Automatic alignment, tapping along, and the review of doubtful bars."""

    def __init__(self, shared: SharedState, score: ScoreView, timeline: EditableTimeline) -> None:
        session = shared.session
        selection = shared.selection
        modes = shared.modes
        self.commands = AlignCommands(shared.window, session, shared.jobs, shared.notices, shared.actions)
        self.tap_along = TapAlong(session, selection, modes, score, shared.notices, shared.actions)
        self.review_mode = ReviewMode(session, selection, modes, timeline, shared.notices, shared.actions)
        self.realign_after_move = RealignAfterMove(shared.window, session, lambda: timeline.holds_still)
