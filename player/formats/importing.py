"""Reads another program's file, told by its content, and works out what importing it would do."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from player.base.kinds import FileKind
from player.base.problems import PlayerError
from player.base.uses import Use, identify
from player.base.wording import counted
from player.editing import annotations, clips, points
from player.formats import audacity, bar_tables, sonic_visualiser, soundslice, tilia
from player.formats.bar_matching import Choices, match_bars
from player.formats.marks import DataFile, Kind, Mark
from player.formats.tables import read_table
from player.mei.history import xml_safe
from player.mei.performance import END_TAG
from player.mei.source import decode, read_bytes
from player.mei.xml import Element, folded
from player.project.edition import Edition
from player.sync.timeline import Timeline


class PlannedRow(NamedTuple):
    line: int
    begin_s: float
    end_s: float | None
    text: str
    targets: tuple[Element, ...] = ()


@dataclass(frozen=True)
class ImportPlan:
    format: str
    kind: Kind
    entries: list[PlannedRow]
    choices: Choices | None = None
    notes: list[str] = field(default_factory=list)

    def summary(self) -> list[str]:
        lines = [f"Read as {self.format}: {counted(len(self.entries), 'row')} for {self.kind}."]
        if self.choices:
            lines.append("The first row is a pickup." if self.choices.pickup else "There is no pickup row.")
            lines.append(f"Bars are counted as {self.choices.counting}.")
            lines.append(f"The last row is {'the end of the music' if self.choices.last_is_end else 'a bar'}.")
        return lines + self.notes


def read_data(path: Path, rate_hz: int | None) -> DataFile:
    """`rate_hz` is that of the recording's audio, for tables that count samples."""
    file = identify(path)
    if file.use is not Use.TABLE and file.kind not in (FileKind.TEXT, FileKind.EMPTY):
        raise PlayerError(file.why_not("a table of times"))
    source = decode(read_bytes(path))
    text = source.text.lstrip()
    if file.kind is FileKind.SONIC_VISUALISER:
        data = sonic_visualiser.read_layer(source.text)
    elif text.startswith("[") and text[1:].lstrip()[:1] in "[]":
        data = soundslice.read(source.text)
    else:
        table = read_table(source.text)
        if tilia.recognises(table):
            data = tilia.read(table)
        elif audacity.recognises(table):
            data = audacity.read(table)
        else:
            data = bar_tables.read(table) or sonic_visualiser.read(table, rate_hz)
        data.notes += [f"Line {line} was taken for a title." for line in table.skipped[:5]]
    if not data.marks:
        raise PlayerError("it holds no times")
    if source.problem:
        data.notes.append(f"Line {source.problem.line}: {source.problem.message}.")
    return data


def audio_rate_hz(timeline: Timeline) -> int | None:
    return timeline.takes[0].media.rate_hz if timeline.takes else None


def plan_import(edition: Edition, timeline: Timeline, data: DataFile, kind: Kind | None, asked: Choices) -> ImportPlan:
    """Changes nothing. A PlayerError's line is one of the data file."""
    kind = kind or data.kind
    offset_s = 0.0 if data.in_recording_time else timeline.file_origin_s
    notes, choices = list(data.notes), None
    marks = sorted(data.marks, key=lambda mark: mark.begin_s)
    if kind == "bars":
        entries, choices = _bar_entries(edition, data, asked)
        if left_out := len(marks) - len(entries):
            notes.append(f"{counted(left_out, 'row')} inside bars will be left out.")
    elif kind == "clips":
        entries = _clip_entries(marks, timeline.end_s - offset_s)
    else:
        entries = [PlannedRow(m.line, m.begin_s, None, text) for m in marks if (text := folded(xml_safe(m.label)))]
        if len(entries) < len(marks):
            notes.append(f"{counted(len(marks) - len(entries), 'row')} without text will be left out.")
    if not entries:
        raise PlayerError(f"no row of it can become {kind}")
    entries = [e._replace(begin_s=e.begin_s + offset_s, end_s=e.end_s and e.end_s + offset_s) for e in entries]
    if timeline.takes and (late := [e for e in entries if e.begin_s > timeline.end_s + 1]):
        notes.append(f"From line {late[0].line} on, the times lie after the end of the recording.")
    if kind == "bars" and (old := _replaced(edition, timeline, entries)):
        notes.append(f"{counted(len(old), 'point')} already in this stretch will be replaced.")
    return ImportPlan(data.format, kind, entries, choices, notes)


def _bar_entries(edition: Edition, data: DataFile, asked: Choices) -> tuple[list[PlannedRow], Choices]:
    places, choices = match_bars(edition, data, asked)
    entries = []
    for mark, place in places:
        if place is None:
            entries.append(PlannedRow(mark.line, mark.begin_s, None, "End of the music"))
            continue
        bar, text = edition.score.bars[place.bar], f"Bar {edition.score.bar_label(place.bar)}"
        notes = tuple(
            e.element for e in bar.events if abs(e.onset - place.quarters) < 0.02 and not e.grace and e.origin == "file"
        )
        if not place.quarters:
            entries.append(PlannedRow(mark.line, mark.begin_s, None, text, (bar.element,)))
        elif notes:
            beat = 1 + place.quarters * bar.meter.unit / 4
            entries.append(PlannedRow(mark.line, mark.begin_s, None, f"{text}, beat {beat:.3g}", notes))
    return entries, choices


def _clip_entries(marks: list[Mark], end_s: float) -> list[PlannedRow]:
    """A row without an end of its own lasts until the next row."""
    entries = []
    for index, mark in enumerate(marks):
        following = (later.begin_s for later in marks[index + 1 : index + 50] if later.begin_s >= mark.begin_s + 0.001)
        until_s = next(following, end_s if end_s > mark.begin_s + 0.001 else None) if mark.end_s is None else mark.end_s
        if until_s is not None and until_s < mark.begin_s + clips.SHORTEST_CLIP_S:
            raise PlayerError("this span does not end after it begins", mark.line)
        entries.append(PlannedRow(mark.line, mark.begin_s, until_s, folded(xml_safe(mark.label))))
    return entries


def _replaced(edition: Edition, timeline: Timeline, entries: list[PlannedRow]) -> set[Element]:
    """Old anchors from a second before the first new one to a second after the last."""
    low_s, high_s = entries[0].begin_s - 1, entries[-1].begin_s + 1
    inside = (point for point in timeline.points if low_s <= (point.seconds or 0.0) <= high_s)
    return {point.element for point in inside if edition.targets.of_point(point) or point.is_end}


def apply_import(edition: Edition, recording: Element, plan: ImportPlan) -> None:
    with edition.history.step(f"Import {plan.kind}"):
        if plan.kind == "bars":
            points.unanchor(edition, _replaced(edition, edition.timeline(recording), plan.entries))
            wanted = [points.NewPoint(e.begin_s, e.targets, tag="" if e.targets else END_TAG) for e in plan.entries]
            points.add_points(edition, recording, wanted)
            edition.settle()
        elif plan.kind == "clips":
            clips.add_clips(edition, recording, [(e.begin_s, e.end_s, e.text) for e in plan.entries])
        else:
            annotations.annotate_moments(
                edition, recording, [(e.begin_s, annotations.Wording(e.text)) for e in plan.entries]
            )
