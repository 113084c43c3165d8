"""The commands for spans and layers."""

from functools import partial

from player.base.problems import PlayerError
from player.base.wording import counted
from player.editing import spans
from player.project.edition import Edition
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER, layer_order
from player.score.model import Place
from player.score.spans import FORM, ScoreSpan, as_end, as_start, beats_of
from player.session.selection import Selection
from player.session.session import Session
from player.sync.occurrences import passage_between, place_at
from player.sync.timeline import SpanBand, Timeline
from player.ui.analysis.span_editor import SpanEditor
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.common.widgets import menu_text


class SpanCommands:
    """The Edit menu's commands come here when they are meant for spans."""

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
        edition = self._session.edition
        assert edition
        self._menu.clear()
        for layer in (*sorted({span.layer for span in edition.spans}, key=layer_order), CHORDS_LAYER, MARKERS_LAYER):
            is_hidden = layer in edition.hidden_layers
            hide = partial(Edition.hide_layer, layer=layer, is_hidden=not is_hidden)
            action = self._menu.addAction(
                menu_text(layer.capitalize()) or "Without a layer", partial(self._session.edit, hide)
            )
            action.setCheckable(True)
            action.setChecked(not is_hidden)

    def _to_spans(self, edition: Edition) -> None:
        """The selected clips, else all."""
        timeline = self._session.timeline
        assert timeline
        made, text = spans.clips_to_spans(edition, timeline, self._selection.bands or timeline.bands)
        self._selection.set_items(made)
        self._notices.tell("done", text)

    def _to_clips(self, edition: Edition) -> None:
        """The selected spans, else the form."""
        timeline, shown = self._session.timeline, edition.analysis.spans
        assert timeline
        made = spans.spans_to_clips(
            edition, timeline, self._selection.spans or [s for s in shown if s.layer == FORM] or shown
        )
        self._notices.tell("done", f"{counted(len(made), 'clip')} made in this recording. The spans stay in the score.")

    def mark(self, edition: Edition, timeline: Timeline, times_s: tuple[float, float]) -> bool:
        """False if those times are nowhere in the score, and no music is selected."""
        selection = self._selection
        chosen = None if selection.range_s else selection.music_passage()
        passage = chosen or passage_between(timeline.score_map, *times_s)
        if not passage or not edition.score.bars[passage.start.bar].measured:
            return False
        picked = [one for one in selection.music if one.tag != "measure"] if chosen and not selection.passage else []
        is_played = timeline.recording and (not chosen or selection.span_s())
        self._editor.write_new(passage, times_s if is_played else None, picked)
        return True

    def rename(self) -> None:
        self._editor.edit(self._selection.spans[-1])

    def are_meant(self, timeline: Timeline) -> bool:
        """Those that are selected; with nothing selected, one at the playhead where there is no clip."""
        if self._selection.spans or self._selection.bands:
            return bool(self._selection.spans)
        return bool(self._at_playhead(timeline)) and not timeline.bands_at(self._session.heard_s)

    def _at_playhead(self, timeline: Timeline) -> list[ScoreSpan]:
        here = timeline.sections_at(self._session.heard_s)
        return [band.span for band in here if isinstance(band, SpanBand)][-1:]

    def _meant(self, timeline: Timeline) -> list[ScoreSpan]:
        return self._selection.spans or self._at_playhead(timeline)

    def _playhead(self, timeline: Timeline) -> Place:
        if not (place := place_at(timeline.score_map, self._session.heard_s)):
            raise PlayerError("this recording is not aligned with the score")
        return place

    def split(self, edition: Edition, timeline: Timeline) -> None:
        with edition.history.step("Split span"):
            at = self._playhead(timeline)
            self._selection.set_items([spans.split_span(edition, one.element, at) for one in self._meant(timeline)])

    def merge(self, edition: Edition, timeline: Timeline) -> None:
        """One alone is merged with the next in its lane."""
        chosen, lanes = self._meant(timeline), edition.analysis.lanes
        if len(chosen) == 1:
            later = (one for one in edition.analysis.spans if one.passage.start >= chosen[0].passage.end)
            chosen = [*chosen, *[one for one in later if lanes[one] == lanes.get(chosen[0])][:1]]
        self._selection.set_items([spans.merge_spans(edition, [one.element for one in chosen])])

    def edge_here(self, is_end: bool, edition: Edition, timeline: Timeline) -> None:
        spans.move_edge(edition, self._meant(timeline)[-1], is_end, self._playhead(timeline))

    def nudge(self, edition: Edition, direction: int) -> None:
        """Both edges, by a beat."""
        score = edition.score

        def moved(place: Place) -> Place:
            place = as_start(score, place) if direction > 0 else as_end(score, place)
            beats = beats_of(score.bars[place.bar]) if score.has_notes else [0.0, score.bars[place.bar].quarters]
            ahead = [beat for beat in beats if (beat - place.quarters) * direction > 1e-3]
            if not ahead:
                raise PlayerError("the span is at the edge of the score")
            return Place(place.bar, ahead[0 if direction > 0 else -1])

        with edition.history.step("Move span"):
            for span in self._selection.spans:
                start, end = as_start(score, moved(span.passage.start)), as_end(score, moved(span.passage.end))
                spans.move_span(edition, span.element, span.passage._replace(start=start, end=end))
