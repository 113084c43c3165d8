"""Builds the margin of annotations."""

from typing import TYPE_CHECKING

from player.mei.annotations import Annotation
from player.session.modes import Mode
from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.margin.panel import Margin
from player.ui.playback.feature import PlaybackFeature
from player.ui.score.view import ScoreView

if TYPE_CHECKING:
    from player.ui.analysis.feature import AnalysisFeature


class MarginFeature:
    """The margin, and what clicks in it and on markers do. While it is hidden, annotations pop up under the score."""

    def __init__(self, shared: SharedState, score: ScoreView, playback: PlaybackFeature) -> None:
        self._shared = shared
        self._popups = score.popups
        self._navigation = playback.navigation
        self.panel = Margin(shared.session, score)
        self.dock = Dock("annotations", "Annotations", self.panel, headed=False)
        cards = self.panel.cards
        # Or Del would take a section that was selected before, and not what was clicked last.
        cards.chosen.connect(lambda _: shared.selection.clear())
        cards.chosen.connect(playback.navigation.go_to_cue)
        self.panel.entries_changed.connect(self._count_entries)
        score.popups.changed.connect(self._pop_up_under_the_score)
        self.dock.toggleViewAction().toggled.connect(lambda _: self._pop_up_under_the_score())
        shared.appearance.changed.connect(cards.lay_out_again)
        shared.actions.bind({"search": self._start_search})

    def connect_editors(self, analysis: "AnalysisFeature") -> None:
        """Lets the cards open the editor for annotations, and shows those that are clicked in the score or written."""
        self.panel.cards.edit_asked.connect(analysis.annotation_editor.edit)
        analysis.pointer.marker_clicked.connect(self._show_text)
        analysis.annotation_editor.written.connect(self._show_text)

    def _count_entries(self) -> None:
        self._shared.actions.context.set_annotation_count(len(self.panel.entries))

    def _start_search(self) -> None:
        self._show_margin()
        self.panel.start_search()

    def _show_text(self, annotation: Annotation) -> None:
        """Pops an annotation up, or makes it the caption of a presentation, and leaves the playhead where it is."""
        for entry in self.panel.entries:
            if entry.annotation.element is annotation.element:
                self._navigation.cue_chosen.emit(entry.cue_near(self._shared.session.seconds))

    def _pop_up_under_the_score(self) -> None:
        """Shows the newest annotations as a message, if the margin is hidden."""
        shared = self._shared
        is_hidden = self.dock.isHidden() and not shared.modes.is_in(Mode.PRESENTING)
        if is_hidden and self._popups.shown:
            text = "\n".join(cue.annotation.text or cue.annotation.label for cue in self._popups.newest)
            shared.notices.post("annotation", text, ("Show all annotations", self._show_margin))
        else:
            shared.notices.withdraw("annotation")

    def _show_margin(self) -> None:
        """Brings the margin back, whether the user has hidden it or the large chart has taken its room."""
        actions = self._shared.actions
        if actions["large_chart"].isChecked():
            actions["large_chart"].trigger()
        actions.switch_on("annotations")
