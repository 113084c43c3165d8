"""Imports bar and beat times, as points that are linked to bars and notes."""

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import points
from player.formats.bar_matching import match_bars
from player.formats.import_rows import ImportRequest, PlannedRow, PlannedRows, in_recording_time, note_disorder
from player.formats.rows import Mark
from player.mei.performance import END_TAG
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.score import Score
from player.sync.timeline import Timeline

_SAME_ONSET_QUARTERS = 0.02


def plan(request: ImportRequest) -> PlannedRows:
    """Plans a point for each row that lies on a barline, on a note, or at the end of the music."""
    if not request.data.has_times:
        raise PlayerError("it has no times, so it cannot become bars")
    score = request.edition.score
    notes = request.notes
    match = match_bars(request.edition, request.data, request.asked)
    notes.extend(match.notes)
    rows = [row for mark, place in match.places if (row := _point_row(score, mark, place))]
    if left_out := len(request.data.marks) - len(rows):
        notes.append(f"{count_with_noun(left_out, 'row')} inside bars will be left out.")
    if len(score.movements) > 1:
        notes.append(f'The times begin in "{score.movement_name(match.choices.movement or 0)}".')
    note_disorder(request)
    rows = in_recording_time(request, rows)
    if rows and (old := _replaced_points(request.edition, request.timeline, rows)):
        notes.append(f"{count_with_noun(len(old), 'point')} already in this stretch will be replaced.")
    return PlannedRows(rows, match.choices)


def apply(edition: Edition, recording: Element | None, rows: list[PlannedRow]) -> None:
    """Adds the planned points to the recording, in place of the anchors that it has in that stretch."""
    assert recording is not None
    points.unanchor(edition, _replaced_points(edition, edition.timeline(recording), rows))
    wanted = [points.NewPoint(row.begin_s, row.targets, tag="" if row.targets else END_TAG) for row in rows]
    points.add_points(edition, recording, wanted)
    edition.settle()


def _point_row(score: Score, mark: Mark, place: Place | None) -> PlannedRow | None:
    """Returns the point for a mark, or None inside a bar where no note begins. No place means the end of the music."""
    if place is None:
        return PlannedRow(mark.line, mark.begin_s, None, "End of the music")
    bar = score.bars[place.bar]
    text = f"Bar {score.bar_label(place.bar)}"
    if not place.quarters:
        return PlannedRow(mark.line, mark.begin_s, None, text, (bar.anchor,))
    targets = tuple(
        event.element
        for event in bar.events
        if abs(event.onset - place.quarters) < _SAME_ONSET_QUARTERS and not event.grace and event.origin == "file"
    )
    if not targets:
        return None
    return PlannedRow(mark.line, mark.begin_s, None, f"{text}, beat {bar.beat_at(place.quarters):.3g}", targets)


def _replaced_points(edition: Edition, timeline: Timeline, rows: list[PlannedRow]) -> set[Element]:
    """Returns the old anchors from a second before the first new one to a second after the last."""
    low_s = rows[0].begin_s - 1
    high_s = rows[-1].begin_s + 1
    inside = (point for point in timeline.points if low_s <= (point.seconds or 0.0) <= high_s)
    return {point.element for point in inside if edition.targets.of_point(point) or point.is_end}
