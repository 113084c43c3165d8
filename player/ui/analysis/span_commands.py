"""The commands for spans and layers."""

from functools import partial

from player.base.wording import count_with_noun
from player.editing import spans
from player.project.edition import Edition
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER, layer_order
from player.score.spans import FORM
from player.session.selection import Selection
from player.session.session import Session
from player.sync.occurrences import passage_between
from player.sync.timeline import Timeline
from player.ui.analysis.span_editor import SpanEditor
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.common.widgets import menu_text


class SpanCommands:
    """Opens the form for spans, converts between spans and clips, and fills the menu of layers."""

    def __init__(
        self, session: Session, selection: Selection, editor: SpanEditor, notices: Notices, actions: Actions
    ) -> None:
        self._session = session
        self._selection = selection
        self._editor = editor
        self._notices = notices
        self._menu = actions.submenus["layers"]
        self._menu.aboutToShow.connect(self._list_layers)
        actions.bind(
            {"to_spans": lambda: session.edit(self._to_spans), "to_clips": lambda: session.edit(self._to_clips)}
        )

    def _list_layers(self) -> None:
        """Fills the menu with an entry for each layer, which shows or hides it."""
        edition = self._session.edition
        assert edition
        self._menu.clear()
        for layer in (*sorted({span.layer for span in edition.spans}, key=layer_order), CHORDS_LAYER, MARKERS_LAYER):
            is_hidden = layer in edition.timeline_cache.hidden_layers
            hide = partial(Edition.hide_layer, layer=layer, is_hidden=not is_hidden)
            action = self._menu.addAction(menu_text(layer.capitalize()) or "No kind", partial(self._session.edit, hide))
            action.setCheckable(True)
            action.setChecked(not is_hidden)

    def _to_spans(self, edition: Edition) -> None:
        """Makes spans from the selected clips, or else from all clips."""
        timeline = self._session.timeline
        assert timeline
        made, text = spans.clips_to_spans(edition, timeline, self._selection.bands or timeline.bands)
        self._selection.set_items(made)
        self._notices.tell("done", text)

    def _to_clips(self, edition: Edition) -> None:
        """Makes clips from the selected spans, or else from the form layer, or else from all that are shown."""
        timeline = self._session.timeline
        shown = edition.analysis.spans
        assert timeline
        made = spans.spans_to_clips(
            edition, timeline, self._selection.spans or [s for s in shown if s.layer == FORM] or shown
        )
        self._notices.tell(
            "done", f"{count_with_noun(len(made), 'clip')} made in this recording. The sections stay in the score."
        )

    def mark(self, edition: Edition, timeline: Timeline, times_s: tuple[float, float]) -> bool:
        """Opens the form for a new span over the selected music, or else over what is played between `times_s`.

        Returns False, and opens nothing, if there are no such bars.
        """
        selection = self._selection
        chosen = None if selection.range_s else selection.music_passage()
        passage = chosen or passage_between(timeline.score_map, *times_s)
        if not passage or not edition.score.bars[passage.start.bar].measured:
            return False
        picked = [one for one in selection.music if one.tag != "measure"] if chosen and not selection.passage else []
        is_played = timeline.recording and (not chosen or selection.span_s())
        self._editor.write_new(passage, times_s if is_played else None, picked)
        return True

    def open_form(self) -> None:
        """Opens the form for the last selected span."""
        if chosen := self._selection.spans:
            self._editor.edit(chosen[-1])
