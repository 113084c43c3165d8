"""Imports spans into the score, from bars and beats or from times in an aligned recording."""

import re
import unicodedata

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import annotations, spans
from player.formats.import_rows import MOST_NAMED, ImportRequest, PlannedRow, PlannedRows, naming_line, one_line
from player.formats.places import place_of
from player.mei.paragraphs import split_text
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.spans import FORM, USUAL_LAYERS, Passage, as_end, as_start, bar_end, passage_name
from player.sync.occurrences import passage_between


def plan(request: ImportRequest) -> PlannedRows:
    """Plans a span for each row. Those that the score has already, or that lie outside the music, are left out."""
    edition = request.edition
    data = request.data
    known = {(span.passage, span.layer, span.label) for span in edition.spans}
    passages = _passages_by_time(request) if data.has_times else _passages_by_place(request)
    rows = []
    for mark, passage, layer in zip(data.marks, passages, _layers(request), strict=True):
        label = one_line(mark.name or (mark.label if data.has_times else ""))
        # An annotation on some bars has neither a label nor a layer.
        is_annotation = mark.comment and not label
        if not layer and not is_annotation and (passage, "", label) not in known:
            layer = FORM
        if passage and (passage, layer, label) not in known:
            known.add((passage, layer, label))
            where = passage_name(edition.score, passage, with_movement=True)
            rows.append(PlannedRow(mark.line, 0.0, None, label, where=where, span=(passage, layer, mark.comment)))
    if outside := passages.count(None):
        request.notes.append(f"{count_with_noun(outside, 'row')} outside the music will be left out.")
    if twice := len(passages) - outside - len(rows):
        if not rows:
            raise PlayerError("the score has all these sections already")
        request.notes.append(
            f"{count_with_noun(twice, 'row')} that the score has already, or that come twice, will be left out."
        )
    return PlannedRows(rows)


def apply(edition: Edition, _: Element | None, rows: list[PlannedRow]) -> None:
    """Adds the planned spans to the score, with their comments. They belong to no recording."""
    for row in rows:
        assert row.span
        passage, layer, comment = row.span
        with naming_line(row.line):
            span = spans.add_span(edition, passage, row.text, layer)
            if split_text(comment):
                annotations.edit_annotation(edition, span, annotations.AnnotationFields(comment, layer))


def _passages_by_time(request: ImportRequest) -> list[Passage | None]:
    """Returns the music that sounds during each row, or None if none does. A row with no end lasts until the next."""
    score_map = request.timeline.score_map
    if not score_map.passes:
        raise PlayerError("it has times, so it cannot become sections until the recording is aligned")
    marks = request.data.marks
    offset_s = request.offset_s
    next_starts_s = [*(mark.begin_s for mark in marks[1:]), request.timeline.end_s - offset_s]
    return [
        passage_between(score_map, mark.begin_s + offset_s, (mark.end_s or next_s) + offset_s)
        for mark, next_s in zip(marks, next_starts_s, strict=True)
    ]


def _passages_by_place(request: ImportRequest) -> list[Passage | None]:
    """Returns the passage that each row names. A row with no end lasts until the next, within its movement."""
    score = request.edition.score
    starts = request.start_places()
    passages: list[Passage | None] = []
    for mark, start, following in zip(request.data.marks, starts, [*starts[1:], None], strict=True):
        movement = score.movements[score.bars[start.bar].movement]
        movement_end = bar_end(score, movement.bars[-1])
        end = place_of(score, movement.index, mark, mark.end_bar, start) if mark.end_bar else following
        end = as_end(score, min(end, movement_end) if end else movement_end)
        start = as_start(score, start)
        if not start < end:
            raise PlayerError("this section does not end after it begins", mark.line)
        # A spreadsheet may have made 1.0 of 1.
        staves = mark.staves.removesuffix(".0")
        if not re.fullmatch(r"[0-9 ]*", staves):
            raise PlayerError(f'"{mark.staves[:30]}" is not a list of staff numbers', mark.line)
        passages.append(Passage(start, end, tuple(staves.split())))
    return passages


def _layers(request: ImportRequest) -> list[str]:
    """Returns each row's layer. Names that differ only in case, or in how an accent is stored, are one layer."""

    def key(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold()

    in_score = dict.fromkeys(span.layer for span in request.edition.spans)
    spellings: dict[str, str] = {}
    for name in (*in_score, *USUAL_LAYERS):
        spellings.setdefault(key(name), name)
    layers: dict[str, str] = {}
    for mark in request.data.marks:
        if mark.layer in layers:
            continue
        with naming_line(mark.line):
            name = spans.layer_word(request.edition, mark.layer) or ""
        layers[mark.layer] = name if name in in_score else spellings.setdefault(key(name), name)
        typed = "-".join(mark.layer.split())
        if layers[mark.layer] != typed and len(request.notes) < MOST_NAMED:
            request.notes.append(f'The kind "{typed}" was taken for "{layers[mark.layer]}".')
    return [layers[mark.layer] for mark in request.data.marks]
