"""Works out what importing some marks would do, and does it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import counted
from player.editing import annotations, clips, points, spans
from player.editing.recordings import add_recording
from player.formats.bar_matching import Choices, match_bars
from player.formats.places import place_of
from player.formats.rows import BarRef, DataFile, Kind, Mark
from player.mei.paragraphs import split_text
from player.mei.performance import END_TAG
from player.mei.undo import xml_safe
from player.mei.xml import Element, folded
from player.project.edition import Edition
from player.score.model import Place
from player.score.score import Score
from player.score.spans import FORM, USUAL_LAYERS, Passage, as_end, as_start, bar_end, passage_name
from player.sync.occurrences import occurrences, passage_between
from player.sync.timeline import Timeline

_MOST_NAMED = 30


class PlannedRow(NamedTuple):
    line: int
    begin_s: float
    end_s: float | None
    text: str
    targets: tuple[Element, ...] = ()
    is_annotation: bool = False
    place: Place | None = None
    """For a row that has no time; `where` says it in words."""
    where: str = ""
    span: tuple[Passage, str, str] | None = None
    """With its layer and its comment."""


@dataclass(frozen=True)
class ImportPlan:
    format: str
    kind: Kind
    entries: list[PlannedRow]
    choices: Choices | None = None
    notes: list[str] = field(default_factory=list)
    columns_read: str = ""

    def summary(self) -> list[str]:
        lines = [f"Read as {self.format}: {counted(len(self.entries), 'row')} for {self.kind}."]
        if self.columns_read:
            lines.append(self.columns_read)
        if self.choices:
            lines.append("The first row is a pickup." if self.choices.pickup else "There is no pickup row.")
            counting = "by their beats" if self.choices.counting == "beats" else f"as {self.choices.counting}"
            lines.append(f"Bars are counted {counting}.")
            lines.append(f"The last row is {'the end of the music' if self.choices.last_is_end else 'a bar'}.")
        return lines + self.notes


def followed_movement(score: Score, timeline: Timeline) -> int | None:
    """That with which the recording begins, if it follows the score."""
    passes = timeline.score_map.passes
    return score.bars[passes[0].bar].movement if passes and timeline.recording else None


def plan_import(edition: Edition, timeline: Timeline, data: DataFile, kind: Kind | None, asked: Choices) -> ImportPlan:
    """Changes nothing. A PlayerError's line is one of the data file."""
    keeps_moments, kind = kind is None, kind or data.kind
    notes, choices = list(data.notes), None
    if (
        keeps_moments
        and kind == "clips"
        and not data.has_times
        and not (timeline.recording and timeline.score_map.passes)
    ):
        kind = "spans"
    if asked.movement is None:
        asked = replace(asked, movement=followed_movement(edition.score, timeline))
    if ignored := data.ignored.get(kind):
        notes.append(f"Ignored: {', '.join(ignored[:_MOST_NAMED])}{' and more' if ignored[_MOST_NAMED:] else ''}.")
    if kind == "spans":
        entries = _span_entries(edition, timeline, data, asked, notes)
        return ImportPlan(data.format, kind, entries, None, notes, data.columns_read)
    if not data.has_times:
        entries = _placed_entries(edition, timeline, data, kind, asked, notes)
        return ImportPlan(data.format, kind, entries, None, notes, data.columns_read)
    offset_s = 0.0 if data.in_recording_time else timeline.file_origin_s
    marks = sorted(data.marks, key=lambda mark: mark.begin_s)
    if kind == "bars":
        entries, choices = _bar_entries(edition, data, asked, notes)
        if left_out := len(marks) - len(entries):
            notes.append(f"{counted(left_out, 'row')} inside bars will be left out.")
        if len(edition.score.movements) > 1:
            notes.append(f'The times begin in "{edition.score.movement_name(choices.movement or 0)}".')
    elif kind == "clips":
        moments = [mark for mark in marks if keeps_moments and mark.is_a_moment and mark.label]
        lasting = [mark for mark in marks if not (keeps_moments and mark.is_a_moment and mark.label)]
        entries = sorted(_clip_entries(lasting, timeline.end_s - offset_s) + _moments(moments), key=lambda e: e.begin_s)
        if 0 < (open_count := sum(mark.end_s is None for mark in lasting)) < len(lasting):
            notes.append(f"{counted(open_count, 'row')} with no end will last until the next.")
        if moments:
            notes.append(f"{counted(len(moments), 'row')} of no length will be annotations.")
    else:
        entries = _moments(marks)
        if len(entries) < len(marks):
            notes.append(f"{counted(len(marks) - len(entries), 'row')} without text will be left out.")
    early = next((later for mark, later in pairwise(data.marks) if later.begin_s < mark.begin_s), None)
    if early and kind != "clips":
        notes.append(f"Line {early.line} has an earlier time than the line before; check both for a slip.")
    if not entries:
        raise PlayerError(f"no row of it can become {kind}")
    entries = [e._replace(begin_s=e.begin_s + offset_s, end_s=e.end_s and e.end_s + offset_s) for e in entries]
    if timeline.takes and (late := [e for e in entries if e.begin_s > timeline.end_s + 1]):
        notes.append(f"From line {late[0].line} on, the times lie after the end of the recording.")
    if kind == "bars" and (old := _replaced(edition, timeline, entries)):
        notes.append(f"{counted(len(old), 'point')} already in this stretch will be replaced.")
    return ImportPlan(data.format, kind, entries, choices, notes, data.columns_read)


def _moments(marks: list[Mark]) -> list[PlannedRow]:
    texts = ((mark, folded(xml_safe(mark.label))) for mark in marks)
    return [PlannedRow(mark.line, mark.begin_s, None, text, is_annotation=True) for mark, text in texts if text]


def _placed_entries(
    edition: Edition, timeline: Timeline, data: DataFile, kind: Kind, asked: Choices, notes: list[str]
) -> list[PlannedRow]:
    """Annotations go on the score, and so hold in every recording. Clips take their times from this one."""
    score, entries = edition.score, list[PlannedRow]()
    if kind == "bars" or (kind == "clips" and not (timeline.recording and timeline.score_map.passes)):
        raise PlayerError(
            f"it has no times, so it cannot become {kind}"
            + (" until the recording is aligned" if kind == "clips" else "")
        )
    starts = [place_of(score, asked.movement or 0, mark, mark.bar or BarRef()) for mark in data.marks]
    for mark, start, following in zip(data.marks, starts, [*starts[1:], None], strict=True):
        count = len(entries)
        if kind == "annotations":
            where = score.place_name(start, with_movement=True)
            if start.quarters:
                where += f", beat {score.bars[start.bar].beat_at(start.quarters):.3g}"
            entries += [entry._replace(place=start, where=where) for entry in _moments([mark])]
        else:
            last = score.bars[score.movements[score.bars[start.bar].movement].bars[-1]]
            end = place_of(score, last.movement, mark, mark.end_bar, start) if mark.end_bar else following
            passage = Passage(start, as_end(score, end or Place(last.index, last.quarters)))
            times_s = [(begin_s, round(end_s, 3)) for begin_s, end_s in occurrences(timeline.score_map, passage)]
            entries += [PlannedRow(mark.line, *span_s, folded(xml_safe(mark.name))) for span_s in times_s]
        if len(entries) == count and len(notes) < _MOST_NAMED:
            cause = "has no text" if kind == "annotations" else "is not played in this recording"
            notes.append(f"Line {mark.line} {cause}, and will be left out.")
    if not entries:
        raise PlayerError(f"no row of it can become {kind}")
    return entries


def _passages(edition: Edition, timeline: Timeline, data: DataFile, movement: int) -> list[Passage | None]:
    """A row with no end lasts until the next."""
    score, marks = edition.score, data.marks
    if data.has_times:
        if not timeline.score_map.passes:
            raise PlayerError("it has times, so it cannot become spans until the recording is aligned")
        offset_s = 0.0 if data.in_recording_time else timeline.file_origin_s
        ends_s = [*(mark.begin_s for mark in marks[1:]), timeline.end_s - offset_s]
        times_s = ((mark.begin_s, mark.end_s or next_s) for mark, next_s in zip(marks, ends_s, strict=True))
        return [passage_between(timeline.score_map, begin_s + offset_s, end_s + offset_s) for begin_s, end_s in times_s]
    starts, passages = [place_of(score, movement, mark, mark.bar or BarRef()) for mark in marks], list[Passage | None]()
    for mark, start, following in zip(marks, starts, [*starts[1:], None], strict=True):
        own = score.movements[score.bars[start.bar].movement]
        end = place_of(score, own.index, mark, mark.end_bar, start) if mark.end_bar else following
        start, end = as_start(score, start), as_end(score, min(filter(None, (end, bar_end(score, own.bars[-1])))))
        if not start < end:
            raise PlayerError("this span does not end after it begins", mark.line)
        # A spreadsheet may have made 1.0 of 1.
        staves = mark.staves.removesuffix(".0")
        if not re.fullmatch(r"[0-9 ]*", staves):
            raise PlayerError(f'"{mark.staves[:30]}" is not a list of staff numbers', mark.line)
        passages.append(Passage(start, end, tuple(staves.split())))
    return passages


@contextmanager
def _naming_line(line: int) -> Iterator[None]:
    """Makes any refusal name this line of the table."""
    try:
        yield
    except PlayerError as error:
        raise PlayerError(error.message, line) from error


def _layers(edition: Edition, marks: list[Mark], notes: list[str]) -> list[str]:
    """Returns each row's layer. Names that differ only in case, or in how an accent is stored, are one layer."""

    def key(name: str) -> str:
        return unicodedata.normalize("NFKC", name).casefold()

    in_score = dict.fromkeys(span.layer for span in edition.spans)
    spellings: dict[str, str] = {}
    for name in (*in_score, *USUAL_LAYERS):
        spellings.setdefault(key(name), name)
    layers: dict[str, str] = {}
    for mark in marks:
        if mark.layer in layers:
            continue
        with _naming_line(mark.line):
            name = spans.layer_word(edition, mark.layer) or ""
        layers[mark.layer] = name if name in in_score else spellings.setdefault(key(name), name)
        typed = "-".join(mark.layer.split())
        if layers[mark.layer] != typed and len(notes) < _MOST_NAMED:
            notes.append(f'The layer "{typed}" was taken for "{layers[mark.layer]}".')
    return [layers[mark.layer] for mark in marks]


def _span_entries(
    edition: Edition, timeline: Timeline, data: DataFile, asked: Choices, notes: list[str]
) -> list[PlannedRow]:
    """Those that the score has already are left out."""
    entries = []
    known = {(span.passage, span.layer, span.label) for span in edition.spans}
    passages = _passages(edition, timeline, data, asked.movement or 0)
    layers = _layers(edition, data.marks, notes)
    for mark, passage, layer in zip(data.marks, passages, layers, strict=True):
        label = folded(xml_safe(mark.name or (mark.label if data.has_times else "")))
        # An annotation on some bars has neither a label nor a layer.
        is_annotation = mark.comment and not label
        if not layer and not is_annotation and (passage, "", label) not in known:
            layer = FORM
        if passage and (passage, layer, label) not in known:
            known.add((passage, layer, label))
            where = passage_name(edition.score, passage, with_movement=True)
            entries.append(PlannedRow(mark.line, 0.0, None, label, where=where, span=(passage, layer, mark.comment)))
    if outside := passages.count(None):
        notes.append(f"{counted(outside, 'row')} outside the music will be left out.")
    if twice := len(passages) - outside - len(entries):
        notes.append(f"{counted(twice, 'row')} that the score has already, or that come twice, will be left out.")
    if not entries:
        raise PlayerError("the score has all these spans already" if twice else "no row of it can become spans")
    return entries


def _bar_entries(
    edition: Edition, data: DataFile, asked: Choices, notes: list[str]
) -> tuple[list[PlannedRow], Choices]:
    places, choices, remarks = match_bars(edition, data, asked)
    notes += remarks
    entries = []
    for mark, place in places:
        if place is None:
            entries.append(PlannedRow(mark.line, mark.begin_s, None, "End of the music"))
            continue
        bar, text = edition.score.bars[place.bar], f"Bar {edition.score.bar_label(place.bar)}"
        targets = tuple(
            e.element for e in bar.events if abs(e.onset - place.quarters) < 0.02 and not e.grace and e.origin == "file"
        )
        if not place.quarters:
            entries.append(PlannedRow(mark.line, mark.begin_s, None, text, (bar.anchor,)))
        elif targets:
            beat = bar.beat_at(place.quarters)
            entries.append(PlannedRow(mark.line, mark.begin_s, None, f"{text}, beat {beat:.3g}", targets))
    return entries, choices


def _clip_entries(marks: list[Mark], end_s: float) -> list[PlannedRow]:
    """A row without an end of its own lasts until the next row."""
    entries = []
    for index, mark in enumerate(marks):
        following = (later.begin_s for later in marks[index + 1 : index + 50] if later.begin_s >= mark.begin_s + 0.001)
        until_s = next(following, end_s if end_s > mark.begin_s + 0.001 else None) if mark.end_s is None else mark.end_s
        if until_s is not None and until_s < mark.begin_s + clips.SHORTEST_CLIP_S:
            raise PlayerError("this span does not end after it begins", mark.line)
        entries.append(PlannedRow(mark.line, mark.begin_s, until_s, folded(xml_safe(mark.name))))
    return entries


def _replaced(edition: Edition, timeline: Timeline, entries: list[PlannedRow]) -> set[Element]:
    """Old anchors from a second before the first new one to a second after the last."""
    low_s, high_s = entries[0].begin_s - 1, entries[-1].begin_s + 1
    inside = (point for point in timeline.points if low_s <= (point.seconds or 0.0) <= high_s)
    return {point.element for point in inside if edition.targets.of_point(point) or point.is_end}


def _add_spans(edition: Edition, entries: list[PlannedRow]) -> None:
    for entry in entries:
        assert entry.span
        passage, layer, comment = entry.span
        with _naming_line(entry.line):
            span = spans.add_span(edition, passage, entry.text, layer)
            if split_text(comment):
                annotations.edit_annotation(edition, span, annotations.AnnotationFields(comment, layer))


def apply_import(edition: Edition, recording: Element | None, plan: ImportPlan) -> None:
    """Without a recording, one is added unless these are spans."""
    with edition.history.step(f"Import {plan.kind}"):
        if plan.kind == "spans":
            _add_spans(edition, plan.entries)
            return
        recording = add_recording(edition, None) if recording is None else recording
        if plan.kind == "bars":
            points.unanchor(edition, _replaced(edition, edition.timeline(recording), plan.entries))
            wanted = [points.NewPoint(e.begin_s, e.targets, tag="" if e.targets else END_TAG) for e in plan.entries]
            points.add_points(edition, recording, wanted)
            edition.settle()
            return
        if stretches := [(e.begin_s, e.end_s, e.text) for e in plan.entries if not e.is_annotation]:
            clips.add_clips(edition, recording, stretches)
        if moments := [
            (e.begin_s, annotations.AnnotationFields(e.text)) for e in plan.entries if e.is_annotation and not e.place
        ]:
            annotations.annotate_moments(edition, recording, moments)
        for entry in plan.entries:
            if entry.place:
                with _naming_line(entry.line):
                    annotations.annotate_place(edition, entry.place, annotations.AnnotationFields(entry.text))
