"""Detects the format of a file to import by its content, and reads it into marks."""

from dataclasses import replace
from pathlib import Path

from player.base.file_kinds import FileKind
from player.base.file_uses import Use
from player.base.problems import PlayerError
from player.formats.beat_counts import with_labels_as_beats
from player.formats.registry import TABLE_FORMATS, identify_with_formats
from player.formats.rows import PLAIN_TABLE, DataFile
from player.formats.tables import headings
from player.formats.tables.decoding import table_text
from player.formats.tables.model import Column, Role, Table
from player.formats.tables.roles import find_columns
from player.formats.tables.text import read_table
from player.formats.tables.to_rows import marks_of
from player.formats.tables.units import refuse_unclear_minutes, with_units
from player.mei.source import read_bytes
from player.sync.timeline import Timeline

Contents = Table | DataFile
"""What was read from a file: marks, or a table whose columns have yet to be given their roles."""


def read_contents(path: Path) -> Contents:
    """Reads a file with the first format that recognises its content. Any other text is read as a plain table."""
    file = identify_with_formats(path)
    data = read_bytes(path)
    for table_format in TABLE_FORMATS:
        if table_format.read_bytes and (contents := table_format.read_bytes(file.kind, data)):
            return contents
    is_text = file.kind in (FileKind.TEXT, FileKind.SOURCE_TEXT, FileKind.EMPTY)
    if not is_text and not (file.use is Use.TABLE and b"\0" not in data):
        raise PlayerError(file.why_not("a table of times", Use.TABLE))
    text, notes = table_text(data)
    contents = _read_text(text)
    contents.notes.extend(notes)
    return contents


def _read_text(text: str) -> Contents:
    """Reads text with the first format that recognises it, or else as a plain table."""
    for table_format in TABLE_FORMATS:
        if table_format.read_text and (contents := table_format.read_text(text)):
            return contents
    return read_table(text)


def interpret(contents: Contents, timeline: Timeline, asked: list[Column] | None = None) -> DataFile:
    """Returns the marks in what was read from a file, for import into this recording.

    A table's columns get the roles in `asked`, or else those that their headings and values suggest.
    """
    if isinstance(contents, DataFile):
        if asked:
            raise PlayerError(f"this file is {contents.format}, which has no columns to choose")
        data = contents
        if data.labels_may_be_beats:
            data = replace(data, marks=with_labels_as_beats(data.marks, timeline.score_map.score))
    else:
        data = _from_table(_own_rows(contents, timeline.key), timeline, asked)
    if not data.marks:
        raise PlayerError("it holds no times")
    return data


def _own_rows(table: Table, name: str) -> Table:
    """Returns the table with only the named recording's rows, if it has several, as our table of tempi does."""
    if table.heading(0) != "recording" or len(names := set(table.values(0))) < 2:
        return table
    if name not in names:
        raise PlayerError(f'it has the times of {len(names)} recordings, and none of them is "{name}"')
    rows = [row for row in table.rows if row.cell(0) == name]
    return replace(table, rows=rows, notes=[*table.notes, f'Only the rows of "{name}" were read.'])


def _from_table(table: Table, timeline: Timeline, asked: list[Column] | None) -> DataFile:
    """Settles the roles and units of a table's columns, and returns its marks."""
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
    notes: list[str] = []
    if not is_ours:
        columns, notes = with_units(table, columns, length_s)
    data = marks_of(table, columns, timeline.takes[0].media.rate_hz if timeline.takes else None)
    data.notes += [*table.notes, *notes]
    if data.format == PLAIN_TABLE:
        _name_format(data, table, [column.role for column in columns])
    return data


def _name_format(data: DataFile, table: Table, roles: list[Role]) -> None:
    """Gives `data` the name of the format whose layout the table has, if there is one."""
    for table_format in TABLE_FORMATS:
        if table_format.name_table and (name := table_format.name_table(table, roles)):
            data.format = name
            data.has_whole_numbers_only = table_format.has_whole_numbers_only
            return
    if "beat" in roles and "time" in roles:
        data.format = "a list of beats"
