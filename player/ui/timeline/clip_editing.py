"""Editing clips, the sections that belong to one recording and are measured in seconds."""

from player.base.clock import length_text
from player.base.problems import PlayerError
from player.editing import clips
from player.editing.clip_starts import relink_moved_clips
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.session.selection import Selection
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.timeline import dragging
from player.ui.timeline.section_editing import EditContext, SectionDetails, SectionEditing

_SHARED_EDGE_S = 0.002
"""Edges that are closer together than this count as one."""
_SHORTEST_CLIP_S = 0.02


def _clips_at_playhead(context: EditContext) -> list[Band]:
    """Returns the selected clips under the playhead, or else the innermost one there."""
    here = context.timeline.bands_at(context.playhead_s)
    if not here:
        raise PlayerError("there is no clip at the playhead")
    return [band for band in here if band.clip.element in context.selection.items] or [here[-1]]


class ClipEditing(SectionEditing):
    can_be_dragged = True
    convert_command = "to_spans"
    delete_step_name = "Delete clip"

    def add(self, edition: Edition, timeline: Timeline, begin_s: float, end_s: float, layer: str) -> Element:
        return clips.add_clip(edition, timeline.recording_element(), begin_s, end_s)

    def edge_place(self, timeline: Timeline, seconds: float, is_end: bool) -> Place | None:
        return dragging.place_heard(timeline, seconds)

    def selected(self, selection: Selection) -> list[Element]:
        return [band.clip.element for band in selection.bands]

    def delete(self, edition: Edition, elements: list[Element]) -> None:
        clips.delete_clips(edition, elements)

    def details(self, edition: Edition, selection: Selection) -> SectionDetails:
        band = selection.bands[0]
        clip = band.clip
        fields = {
            "label": clip.element.get("label", ""),
            "begin": length_text(band.begin_s, 3),
            "end": length_text(band.end_s, 3),
        }
        if edition.document.version >= 4:
            fields["type"] = clip.type
        target = edition.targets.of_ids((clip.startid,)) if clip.startid else None
        return SectionDetails("Clip", "a part of this recording", fields, target)

    def split(self, context: EditContext) -> None:
        edition = context.edition
        with edition.history.step("Split clip"):
            bands = _clips_at_playhead(context)
            context.selection.set_items([clips.split_clip(edition, b.clip.element, context.playhead_s) for b in bands])

    def merge(self, context: EditContext) -> None:
        bands = context.selection.bands
        if len(bands) == 1:
            only = bands[0]
            later = [band for band in context.timeline.bands if band.lane == only.lane and band.begin_s > only.begin_s]
            bands = [only, *later[:1]]
        context.selection.set_items([clips.merge_clips(context.edition, [band.clip.element for band in bands])])

    def nudge(self, context: EditContext, by_s: float) -> None:
        """Moves the selected clips, and the selected points too, by `by_s`."""
        dragging.shift(context.edition, context.timeline, context.selection.bands, context.selection.points, by_s)

    def move_edge_to_playhead(self, context: EditContext, is_end: bool) -> None:
        band = (context.selection.bands or _clips_at_playhead(context))[-1]
        self.move_edge(context.edition, context.timeline, band, is_end, context.playhead_s, alone=False)

    def move_edge(
        self, edition: Edition, timeline: Timeline, band: Band | SpanBand, is_end: bool, seconds: float, alone: bool
    ) -> None:
        old_s = band.end_s if is_end else band.begin_s
        beginning = [other for other in timeline.bands if abs(other.begin_s - old_s) < _SHARED_EDGE_S]
        ending = [other for other in timeline.bands if abs(other.end_s - old_s) < _SHARED_EDGE_S]
        if alone:
            beginning = [other for other in beginning if other is band and not is_end]
            ending = [other for other in ending if other is band and is_end]
        earliest_s = max([timeline.begin_s, *(other.begin_s + _SHORTEST_CLIP_S for other in ending)])
        seconds = max(earliest_s, min([seconds, *(other.end_s - _SHORTEST_CLIP_S for other in beginning)]))
        edges_s: dict[Element, tuple[float | None, float | None]] = {}
        edges_s |= {other.clip.element: (seconds, None) for other in beginning}
        edges_s |= {other.clip.element: (None, seconds) for other in ending}
        with edition.history.step("Move boundary"):
            clips.move_clips(edition, edges_s)
            relink_moved_clips(edition, timeline, {other.clip.element: seconds for other in beginning})

    def describe(self, timeline: Timeline, band: Band | SpanBand, times_text: str) -> list[str]:
        assert isinstance(band, Band)
        return [band.label, band.clip.type, f"Clip, {times_text}, in this recording only", band.clip.description]
