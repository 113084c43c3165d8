"""Reads another program's file, told by its content, as far as marks."""

import re
from dataclasses import replace
from pathlib import Path

from player.base.file_kinds import FileKind
from player.base.file_uses import Use, identify
from player.base.problems import PlayerError
from player.formats import cue_sheet, rwc, sonic_visualiser, soundslice, vtt
from player.formats.beat_counts import with_labels_as_beats
from player.formats.rows import DataFile
from player.formats.tables import headings
from player.formats.tables.decoding import table_text
from player.formats.tables.model import Column, Table
from player.formats.tables.roles import find_columns
from player.formats.tables.text import read_table
from player.formats.tables.to_rows import marks_of
from player.formats.tables.units import refuse_unclear_minutes, with_units
from player.formats.tables.workbooks import read_workbook
from player.mei.source import decode, read_bytes
from player.sync.timeline import Timeline

Contents = Table | DataFile
"""A table's columns have yet to be given their roles."""


def read_contents(path: Path) -> Contents:
    file = identify(path)
    is_text = file.kind in (FileKind.TEXT, FileKind.SOURCE_TEXT, FileKind.EMPTY)
    data = read_bytes(path)
    if file.kind is FileKind.WORKBOOK:
        return read_workbook(data)
    if file.kind is FileKind.SONIC_VISUALISER:
        return sonic_visualiser.read_layer(decode(data).text)
    if not is_text and not (file.use is Use.TABLE and b"\0" not in data):
        raise PlayerError(file.why_not("a table of times", Use.TABLE))
    text, notes = table_text(data)
    contents: Contents
    if re.match(r"\s*\[\s*[\[\]]", text):
        contents = soundslice.read(text)
    elif cue_sheet.recognises(text):
        contents = cue_sheet.read(text)
    elif vtt.recognises(text):
        contents = vtt.read(text)
    else:
        contents = rwc.read(text) or read_table(text)
    contents.notes.extend(notes)
    return contents


def interpret(contents: Contents, timeline: Timeline, asked: list[Column] | None = None) -> DataFile:
    """With `asked`, the user has said what the columns are."""
    if isinstance(contents, DataFile):
        if asked:
            raise PlayerError(f"this file is {contents.format}, which has no columns to choose")
        data = contents
        if data.format == sonic_visualiser.LAYER and data.kind == "bars":
            data = replace(data, marks=with_labels_as_beats(data.marks, timeline.score_map.score))
    else:
        data = _from_table(_own_rows(contents, timeline.name), timeline, asked)
    if not data.marks:
        raise PlayerError("it holds no times")
    return data


def _own_rows(table: Table, name: str) -> Table:
    """Our table of tempi has the rows of several recordings."""
    if table.heading(0) != "recording" or len(names := set(table.values(0))) < 2:
        return table
    if name not in names:
        raise PlayerError(f'it has the times of {len(names)} recordings, and none of them is "{name}"')
    rows = [row for row in table.rows if row.cell(0) == name]
    return replace(table, rows=rows, notes=[*table.notes, f'Only the rows of "{name}" were read.'])


def _from_table(table: Table, timeline: Timeline, asked: list[Column] | None) -> DataFile:
    if asked is None:
        columns = find_columns(table, timeline.score_map.score)
    else:
        if any(column.role != "ignore" for column in asked[table.width :]):
            raise PlayerError(f"{len(asked)} columns were named, but the table has {table.width}")
        asked = [*asked, *[Column("ignore")] * table.width][: table.width]
        columns = [one._replace(unit=one.unit or headings.unit_of(table.heading(n))) for n, one in enumerate(asked)]
    if not any(column.unit for column in asked or []):
        refuse_unclear_minutes(table, columns)
    length_s = timeline.end_s - timeline.file_origin_s if timeline.takes else None
    is_ours = any(column.role == "id" for column in columns)
    columns, notes = (columns, []) if is_ours else with_units(table, columns, length_s)
    data = marks_of(table, columns, timeline.takes[0].media.rate_hz if timeline.takes else None)
    data.notes += [*table.notes, *notes]
    if data.format == "a table":
        data.format = _program(table, columns) or data.format
    data.has_whole_numbers_only = data.format == "TiLiA"
    return data


def _program(table: Table, columns: list[Column]) -> str:
    """Whose layout this is."""
    names, roles = {heading.casefold() for heading in table.header}, [column.role for column in columns]
    if "is_first_in_measure" in names or {"start", "end", "level"} <= names or {"time", "label", "comments"} <= names:
        return "TiLiA"
    if not names and roles[:2] == ["time", "end"] and table.separator == "\t":
        return "Audacity labels"
    if roles[:3] == ["time", "ignore", "length"] and names <= {"time", "frame", "value", "duration", "label"}:
        return "Sonic Visualiser regions"
    is_plain = roles[0] == "time" and table.separator != " " and names <= {"time", "frame", "value", "label"}
    if "beat" in roles and "time" in roles:
        return "a list of beats"
    return "Sonic Visualiser instants" if is_plain and "end" not in roles else ""
