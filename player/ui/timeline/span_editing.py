"""Editing spans, the sections that belong to the score and are measured in bars and beats."""

from player.base.problems import PlayerError
from player.editing import spans
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.score import Score
from player.score.spans import ScoreSpan, as_end, as_start, beats_of, passage_name
from player.session.selection import Selection
from player.sync.occurrences import passage_between, place_at
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.timeline.section_editing import EditContext, SectionDetails, SectionEditing


def spans_to_edit(context: EditContext) -> list[ScoreSpan]:
    """Returns the selected spans, or else the innermost one at the playhead if there is one."""
    if selected := context.selection.spans:
        return selected
    here = [band.span for band in context.timeline.sections_at(context.playhead_s) if isinstance(band, SpanBand)]
    return here[-1:]


def _playhead_place(context: EditContext) -> Place:
    if not (place := place_at(context.timeline.score_map, context.playhead_s)):
        raise PlayerError("this recording is not aligned with the score")
    return place


def _next_beat(score: Score, place: Place, direction: int) -> Place:
    """Returns the beat after a place (`direction` 1) or before it (-1). A score without notes has only barlines."""
    place = as_start(score, place) if direction > 0 else as_end(score, place)
    beats = beats_of(score.bars[place.bar]) if score.has_notes else [0.0, score.bars[place.bar].quarters]
    ahead = [beat for beat in beats if (beat - place.quarters) * direction > 1e-3]
    if not ahead:
        raise PlayerError("the section is at the edge of the score")
    return Place(place.bar, ahead[0] if direction > 0 else ahead[-1])


def _kind_and_bars(score: Score, span: ScoreSpan) -> str:
    """Returns a text such as `form, bars 1–8`."""
    return ", ".join(filter(None, (span.layer, passage_name(score, span.passage))))


class SpanEditing(SectionEditing):
    can_be_dragged = False
    convert_command = "to_clips"
    delete_step_name = "Delete section"

    def add(self, edition: Edition, timeline: Timeline, begin_s: float, end_s: float, layer: str) -> Element:
        """Adds a span over the beats that are played between the times, and shows its layer if that was hidden."""
        if not (passage := passage_between(timeline.score_map, begin_s, end_s)):
            raise PlayerError("a section needs at least one beat of the score; drag along more of the music")
        element = spans.add_span(edition, passage, "", layer)
        edition.hide_layer(spans.span_of(edition, element).layer, False)
        return element

    def edge_place(self, timeline: Timeline, seconds: float, is_end: bool) -> Place | None:
        return place_at(timeline.score_map, seconds, is_end)

    def selected(self, selection: Selection) -> list[Element]:
        return [span.element for span in selection.spans]

    def delete(self, edition: Edition, elements: list[Element]) -> None:
        spans.delete_spans(edition, elements)

    def details(self, edition: Edition, selection: Selection) -> SectionDetails:
        span = selection.spans[0]
        return SectionDetails("Section", _kind_and_bars(edition.score, span), {})

    def split(self, context: EditContext) -> None:
        edition = context.edition
        with edition.history.step("Split section"):
            place = _playhead_place(context)
            chosen = spans_to_edit(context)
            context.selection.set_items([spans.split_span(edition, span.element, place) for span in chosen])

    def merge(self, context: EditContext) -> None:
        chosen = spans_to_edit(context)
        analysis = context.edition.analysis
        if len(chosen) == 1:
            only = chosen[0]
            later = (span for span in analysis.spans if span.passage.start >= only.passage.end)
            in_its_lane = [span for span in later if analysis.lanes[span] == analysis.lanes.get(only)]
            chosen = [only, *in_its_lane[:1]]
        context.selection.set_items([spans.merge_spans(context.edition, [span.element for span in chosen])])

    def nudge(self, context: EditContext, by_s: float) -> None:
        """Moves both edges of the selected spans by one beat. Only the sign of `by_s` counts."""
        edition = context.edition
        score = edition.score
        direction = 1 if by_s > 0 else -1
        with edition.history.step("Move section"):
            for span in context.selection.spans:
                start = as_start(score, _next_beat(score, span.passage.start, direction))
                end = as_end(score, _next_beat(score, span.passage.end, direction))
                spans.move_span(edition, span.element, span.passage._replace(start=start, end=end))

    def move_edge_to_playhead(self, context: EditContext, is_end: bool) -> None:
        spans.move_edge(context.edition, spans_to_edit(context)[-1], is_end, _playhead_place(context))

    def move_edge(
        self, edition: Edition, timeline: Timeline, band: Band | SpanBand, is_end: bool, seconds: float, alone: bool
    ) -> None:
        """Moves the edge to the beat that is nearest to the time."""
        assert isinstance(band, SpanBand)
        if place := self.edge_place(timeline, seconds, is_end):
            spans.move_edge(edition, band.span, is_end, place, alone)

    def describe(self, timeline: Timeline, band: Band | SpanBand, times_text: str) -> list[str]:
        assert isinstance(band, SpanBand)
        where = _kind_and_bars(timeline.score_map.score, band.span)
        return [band.label, f"Section: {where}", times_text, band.span.annotation.text[:300]]
