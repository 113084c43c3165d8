"""Imports annotations, at times in a recording or at places in the score."""

from player.base.wording import count_with_noun
from player.editing import annotations
from player.formats.import_rows import (
    MOST_NAMED,
    ImportRequest,
    PlannedRow,
    PlannedRows,
    in_recording_time,
    naming_line,
    note_disorder,
    one_line,
)
from player.formats.rows import Mark
from player.mei.xml import Element
from player.project.edition import Edition


def plan(request: ImportRequest) -> PlannedRows:
    """Plans an annotation for each row that has text."""
    return PlannedRows(_rows_by_time(request) if request.data.has_times else _rows_by_place(request))


def apply(edition: Edition, recording: Element | None, rows: list[PlannedRow]) -> None:
    """Adds the planned annotations: those with a time to the recording, and those with a place to the score."""
    assert recording is not None
    if moments := [(row.begin_s, annotations.AnnotationFields(row.text)) for row in rows if not row.place]:
        annotations.annotate_moments(edition, recording, moments)
    for row in rows:
        if row.place:
            with naming_line(row.line):
                annotations.annotate_place(edition, row.place, annotations.AnnotationFields(row.text))


def annotation_rows(marks: list[Mark]) -> list[PlannedRow]:
    """Returns an annotation at the start of each mark that has text."""
    return [
        PlannedRow(mark.line, mark.begin_s, None, text, is_annotation=True)
        for mark in marks
        if (text := one_line(mark.label))
    ]


def _rows_by_time(request: ImportRequest) -> list[PlannedRow]:
    """Returns the annotations of a file that has times, in time order."""
    rows = annotation_rows(request.marks_by_time())
    if left_out := len(request.data.marks) - len(rows):
        request.notes.append(f"{count_with_noun(left_out, 'row')} without text will be left out.")
    note_disorder(request)
    return in_recording_time(request, rows)


def _rows_by_place(request: ImportRequest) -> list[PlannedRow]:
    """Returns the annotations of a file that names bars. They go on the score, and so hold in every recording."""
    score = request.edition.score
    rows = []
    for mark, start in zip(request.data.marks, request.start_places(), strict=True):
        where = score.place_name(start, with_movement=True)
        if start.quarters:
            where += f", beat {score.bars[start.bar].beat_at(start.quarters):.3g}"
        if text := one_line(mark.label):
            rows.append(PlannedRow(mark.line, mark.begin_s, None, text, is_annotation=True, place=start, where=where))
        elif len(request.notes) < MOST_NAMED:
            request.notes.append(f"Line {mark.line} has no text, and will be left out.")
    return rows
