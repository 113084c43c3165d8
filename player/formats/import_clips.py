"""Imports clips, from times or from the bars that an aligned recording plays."""

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import clips
from player.formats import import_annotations
from player.formats.import_rows import (
    MOST_NAMED,
    ImportRequest,
    PlannedRow,
    PlannedRows,
    in_recording_time,
    is_aligned,
    one_line,
)
from player.formats.places import place_of
from player.formats.rows import Mark
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import Passage, as_end
from player.sync.occurrences import occurrences

_SAME_TIME_S = 0.001
_MOST_ROWS_AT_ONE_TIME = 50


def plan(request: ImportRequest) -> PlannedRows:
    """Plans a clip for each row. Unless the user chose clips, a labelled row of no length becomes an annotation."""
    return PlannedRows(_rows_by_time(request) if request.data.has_times else _rows_by_place(request))


def apply(edition: Edition, recording: Element | None, rows: list[PlannedRow]) -> None:
    """Adds the planned clips to the recording, and any annotations among them."""
    assert recording is not None
    if wanted := [(row.begin_s, row.end_s, row.text) for row in rows if not row.is_annotation]:
        clips.add_clips(edition, recording, wanted)
    import_annotations.apply(edition, recording, [row for row in rows if row.is_annotation])


def _rows_by_time(request: ImportRequest) -> list[PlannedRow]:
    """Returns the clips and annotations of a file that has times, in time order."""
    moments = []
    lasting = []
    for mark in request.marks_by_time():
        if mark.is_a_moment and mark.label and not request.is_kind_chosen:
            moments.append(mark)
        else:
            lasting.append(mark)
    rows = _clip_rows(lasting, request.timeline.end_s - request.offset_s) + import_annotations.annotation_rows(moments)
    rows.sort(key=lambda row: row.begin_s)
    open_count = sum(mark.end_s is None for mark in lasting)
    if 0 < open_count < len(lasting):
        request.notes.append(f"{count_with_noun(open_count, 'row')} with no end will last until the next.")
    if moments:
        request.notes.append(f"{count_with_noun(len(moments), 'row')} of no length will be annotations.")
    return in_recording_time(request, rows)


def _clip_rows(marks: list[Mark], recording_end_s: float) -> list[PlannedRow]:
    """Returns a clip for each mark. One without an end lasts until the next mark, or to the end of the recording."""
    rows = []
    for index, mark in enumerate(marks):
        end_s = mark.end_s
        if end_s is None:
            soonest_s = mark.begin_s + _SAME_TIME_S
            following = marks[index + 1 : index + _MOST_ROWS_AT_ONE_TIME]
            end_s = next((later.begin_s for later in following if later.begin_s >= soonest_s), None)
            if end_s is None and recording_end_s > soonest_s:
                end_s = recording_end_s
        if end_s is not None and end_s < mark.begin_s + clips.SHORTEST_CLIP_S:
            raise PlayerError("this clip does not end after it begins", mark.line)
        rows.append(PlannedRow(mark.line, mark.begin_s, end_s, one_line(mark.name)))
    return rows


def _rows_by_place(request: ImportRequest) -> list[PlannedRow]:
    """Returns a clip for each time that the recording plays the bars of a row."""
    if not is_aligned(request.timeline):
        raise PlayerError("it has no times, so it cannot become clips until the recording is aligned")
    score = request.edition.score
    starts = request.start_places()
    rows = []
    for mark, start, following in zip(request.data.marks, starts, [*starts[1:], None], strict=True):
        movement = score.movements[score.bars[start.bar].movement]
        last_bar = score.bars[movement.bars[-1]]
        end = place_of(score, last_bar.movement, mark, mark.end_bar, start) if mark.end_bar else following
        passage = Passage(start, as_end(score, end or Place(last_bar.index, last_bar.quarters)))
        played_s = list(occurrences(request.timeline.score_map, passage))
        rows += [PlannedRow(mark.line, begin_s, round(end_s, 3), one_line(mark.name)) for begin_s, end_s in played_s]
        if not played_s and len(request.notes) < MOST_NAMED:
            request.notes.append(f"Line {mark.line} is not played in this recording, and will be left out.")
    return rows
