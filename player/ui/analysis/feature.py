"""Builds the parts with which spans, chord labels and annotations are written."""

from player.score.analysis import Marker
from player.score.chords import ChordLabel
from player.score.spans import ScoreSpan
from player.session.modes import Mode
from player.ui.analysis.annotation_editor import AnnotationEditor
from player.ui.analysis.chord_entry import ChordEntry
from player.ui.analysis.score_pointer import ScorePointer
from player.ui.analysis.span_commands import SpanCommands
from player.ui.analysis.span_editor import SpanEditor
from player.ui.common.shared import SharedState
from player.ui.score.view import ScoreView
from player.ui.timeline.editable import EditableTimeline


class AnalysisFeature:
    """The editors for spans, chords and annotations, and selecting in the score with the mouse."""

    def __init__(self, shared: SharedState, score: ScoreView, timeline: EditableTimeline) -> None:
        session = shared.session
        selection = shared.selection
        modes = shared.modes
        self._modes = modes
        self.annotation_editor = AnnotationEditor(session, selection, modes, score, shared.settings, shared.actions)
        self.span_editor = SpanEditor(session, selection, modes, score, self.annotation_editor.edit_annotation)
        self.chord_entry = ChordEntry(session, selection, modes, score, shared.actions)
        self.pointer = ScorePointer(session, selection, score)
        self.span_commands = SpanCommands(session, selection, self.span_editor, shared.notices, shared.actions)
        self.pointer.opened.connect(self._edit_mark)
        self.pointer.title_opened.connect(shared.actions["title"].trigger)
        timeline.annotation_opened.connect(self.annotation_editor.edit)

    def _edit_mark(self, mark: ScoreSpan | ChordLabel | Marker) -> None:
        """Opens the editor for a mark in the score, except while presenting."""
        if self._modes.is_in(Mode.PRESENTING):
            return
        if isinstance(mark, ScoreSpan):
            self.span_editor.edit(mark)
        elif isinstance(mark, ChordLabel):
            self.chord_entry.begin(mark.place, mark)
        else:
            self.annotation_editor.edit_annotation(mark.annotation)
