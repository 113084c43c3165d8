"""Builds the parts that edit clips, spans and points."""

from player.ui.alignment.feature import AlignmentFeature
from player.ui.analysis.feature import AnalysisFeature
from player.ui.common.shared import SharedState
from player.ui.edit.commands import EditCommands
from player.ui.edit.warnings import EditWarnings
from player.ui.playback.feature import PlaybackFeature
from player.ui.timeline.editable import EditableTimeline


class EditFeature:
    """The Edit menu, and the warnings that follow an edit."""

    def __init__(
        self,
        shared: SharedState,
        timeline: EditableTimeline,
        alignment: AlignmentFeature,
        analysis: AnalysisFeature,
        playback: PlaybackFeature,
    ) -> None:
        self.commands = EditCommands(
            shared.session,
            shared.selection,
            shared.modes,
            timeline,
            alignment.tap_along,
            analysis.span_commands,
            shared.notices,
            shared.actions,
        )
        self.warnings = EditWarnings(shared.session, playback.frame_timer, shared.notices)
