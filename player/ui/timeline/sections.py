"""Decides whether a command or a gesture is meant for clips or for spans."""

from player.session.selection import Selection
from player.sync.timeline import Band, SpanBand
from player.ui.timeline.clip_editing import ClipEditing
from player.ui.timeline.section_editing import EditContext, SectionEditing
from player.ui.timeline.span_editing import SpanEditing, spans_to_edit

_CLIPS = ClipEditing()
_SPANS = SpanEditing()


def editing_for_band(band: Band | SpanBand) -> SectionEditing:
    """Returns the editing for the clip or span that a band on the timeline shows."""
    return _SPANS if isinstance(band, SpanBand) else _CLIPS


def editing_for_selection(selection: Selection) -> SectionEditing:
    """Returns the editing for spans if any span is selected, and otherwise that for clips."""
    return _SPANS if selection.spans else _CLIPS


def editing_at_playhead(context: EditContext) -> SectionEditing:
    """Returns the editing for the selected sections, or else for those at the playhead, where clips come first."""
    if context.selection.spans or context.selection.bands:
        return editing_for_selection(context.selection)
    if spans_to_edit(context) and not context.timeline.bands_at(context.playhead_s):
        return _SPANS
    return _CLIPS
