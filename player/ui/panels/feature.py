"""Builds the panels that list the annotations and the problems."""

from collections.abc import Sequence

from player.ui.analysis.feature import AnalysisFeature
from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.panels.annotations import AnnotationsPanel
from player.ui.panels.problems import ProblemsPanel
from player.ui.playback.feature import PlaybackFeature
from player.ui.score.page import PageMaker


class PanelsFeature:
    """The Annotations panel and the Problems panel."""

    def __init__(
        self,
        shared: SharedState,
        page_makers: Sequence[PageMaker],
        playback: PlaybackFeature,
        analysis: AnalysisFeature,
    ) -> None:
        self._actions = shared.actions
        self.annotations = AnnotationsPanel(shared.session)
        self.annotations_dock = Dock("annotations", "Annotations", self.annotations)
        self.problems = ProblemsPanel(
            shared.session, playback.frame_timer, page_makers, shared.actions, shared.appearance
        )
        self.problems_dock = Dock("problems", "Problems", self.problems)
        # Or Del would take a section that was selected before, and not what was clicked last.
        self.annotations.chosen.connect(lambda _: shared.selection.clear())
        self.annotations.chosen.connect(playback.navigation.go_to_cue)
        self.annotations.edit_asked.connect(analysis.annotation_editor.edit)
        shared.actions.bind({"search": self._start_search})

    def _start_search(self) -> None:
        self._actions.switch_on("annotations")
        self.annotations.search.setFocus()
