"""Decides whether a command or a gesture is meant for clips or for spans."""

from player.session.selection import Selection
from player.sync.timeline import Band, SpanBand
from player.ui.timeline.clip_editing import ClipEditing
from player.ui.timeline.lanes import Group, Row
from player.ui.timeline.section_editing import EditContext, SectionEditing
from player.ui.timeline.span_editing import SpanEditing, spans_to_edit

_CLIPS = ClipEditing()
_SPANS = SpanEditing()
SECTION_KINDS: tuple[SectionEditing, ...] = _SPANS, _CLIPS


def editing_for_band(band: Band | SpanBand) -> SectionEditing:
    """Returns the editing for the clip or span that a band on the timeline shows."""
    return _SPANS if isinstance(band, SpanBand) else _CLIPS


def editing_for_group(group: Group) -> SectionEditing:
    """Returns the editing for what is drawn in the lanes of a group."""
    return _CLIPS if group is Row.CLIPS else _SPANS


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


def times_for_new_section(context: EditContext) -> tuple[float, float]:
    """Returns a new section's begin and end: those of the selection, or the playhead and the next boundary."""
    selection = context.selection
    is_lone_section = len(selection.bands) + len(selection.spans) == 1 and not selection.music
    if not is_lone_section and (times_s := selection.span_s()):
        return times_s
    now_s = context.playhead_s
    edges_s = (edge for band in context.timeline.sections for edge in (band.begin_s, band.end_s))
    return now_s, min((edge for edge in edges_s if edge > now_s + 0.05), default=context.timeline.end_s)
