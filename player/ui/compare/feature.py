"""Builds the parts that compare performances."""

from player.ui.alignment.feature import AlignmentFeature
from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.compare.memory import ComparisonMemory
from player.ui.compare.panel import ComparePanel
from player.ui.recordings.feature import RecordingsFeature


class ComparisonFeature:
    """The Compare panel, and the memory of how each file's recordings were compared."""

    def __init__(self, shared: SharedState, alignment: AlignmentFeature, recordings: RecordingsFeature) -> None:
        session = shared.session
        compared = shared.compared_recordings
        export_menu = shared.actions.submenus["export"]
        other_exports = export_menu.actions()
        self.panel = ComparePanel(session, compared, alignment.commands, shared.jobs, shared.actions)
        # The panel's own exports head the menu, so any that were there already move to its end.
        export_menu.addActions(other_exports)
        self.dock = Dock("compare", "Compare", self.panel, headed=False)
        self.memory = ComparisonMemory(session, compared, self.panel, recordings.panel, shared.settings)
