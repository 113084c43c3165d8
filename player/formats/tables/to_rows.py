"""Turns a table whose columns have roles into marks."""

import re
from collections import Counter
from itertools import pairwise

from player.base.problems import PlayerError
from player.base.wording import count_with_noun, list_in_words
from player.formats.beat_counts import counted_from_one, counts_from_zero, with_beats_by_bar
from player.formats.labels import bar_refs, from_labels
from player.formats.rows import PLAIN_TABLE, BarRef, DataFile, Kind, Mark
from player.formats.tables import headings
from player.formats.tables.dates import refuse_dates
from player.formats.tables.model import Column, Role, Row, Table
from player.formats.tables.values import is_unset, seconds_of, to_number

_DOWNBEAT = ("true", "yes", "x", "db", "downbeat", "wahr", "ja", "vrai", "oui", "vero", "si", "sí", "verdadero")
_LONGEST_SINGLE_BAR = 7
_ROLE_NAMES: dict[Role, str] = {
    "time": "times",
    "end": "ends",
    "length": "lengths",
    "bar": "bars",
    "beat": "beats",
    "text": "text",
    "id": "ids of bars",
    "fraction": "shares of a bar",
    "end-bar": "last bars",
    "end-fraction": "shares of the last bar",
    "movement": "movements",
    "end-beat": "beats at which they end",
    "layer": "layers",
    "staff": "staves",
}
_MOST_NAMED = 12


class _Reader:
    """Reads the cells of a table's rows by the roles of their columns."""

    def __init__(self, table: Table, columns: list[Column], rate_hz: int | None) -> None:
        self._table = table
        self._columns = columns
        self._rate_hz = rate_hz
        self.at: dict[Role, int] = {column.role: number for number, column in enumerate(columns)}
        """The index of the column that has each role."""
        texts = [number for number, column in enumerate(columns) if column.role == "text"]
        self.texts = sorted(texts, key=lambda number: headings.is_comment(table.heading(number)))
        """The indexes of the columns of text, with names before comments."""
        self.notes: list[str] = []

    def cell(self, row: Row, role: Role) -> str:
        """Returns the row's text in the column with this role, or an empty string if there is none."""
        return row.cell(self.at.get(role))

    def seconds(self, row: Row, role: Role) -> float:
        """Returns the row's time, end or length in seconds. Raises PlayerError if the cell holds none."""
        text = self.cell(row, role)
        unit = self._columns[self.at[role]].unit or "s"
        if unit == "samples" and not self._rate_hz:
            raise PlayerError("the times are in samples, so the recording's audio is needed to read them")
        if (value := seconds_of(text, unit, self._rate_hz)) is None:
            what = "a duration" if role == "length" else "a time"
            raise PlayerError(f'"{text[:60]}" is not {what}' if text else f"{what} is missing", row.line)
        return value

    def number(self, row: Row, role: Role, default: float = 0.0) -> float:
        """Returns the number in the column with this role, or `default` for an empty cell.

        Raises PlayerError for text.
        """
        text = self.cell(row, role)
        value = to_number(text) if text else default
        if value is None:
            raise PlayerError(f'"{text[:60]}" is not a number', row.line)
        return value

    def mark(self, row: Row) -> Mark:
        """Returns the row's times and text as a mark, as yet without its bar."""
        begin_s = self.seconds(row, "time") if "time" in self.at else 0.0
        end_s = None
        if self.cell(row, "end"):
            end_s = self.seconds(row, "end")
        elif self.cell(row, "length"):
            end_s = begin_s + self.seconds(row, "length")
        texts = [text for number in self.texts if (text := row.cell(number))]
        name = row.cell(self.texts[0]) if self.texts else ""
        is_a_moment = end_s == begin_s
        mark = Mark(
            row.line, begin_s, None if is_a_moment else end_s, ": ".join(texts), name=name, is_a_moment=is_a_moment
        )
        comment = "\n".join(filter(None, map(row.cell, self.texts[1:])))
        return mark._replace(layer=self.cell(row, "layer"), staves=self.cell(row, "staff"), comment=comment)

    def beats(self, rows: list[Row]) -> list[float]:
        """Returns each row's beat in its bar, from 1. Without a column of beats, all are downbeats."""
        if "beat" not in self.at:
            return [1] * len(rows)
        texts = [self.cell(row, "beat").casefold().partition(",")[0] for row in rows]
        numbers = [to_number(self.cell(row, "beat")) for row in rows]
        words = headings.words_of(self._table.heading(self.at["beat"]))
        is_headed_as_flag = not {"first", "downbeat", "downbeats"}.isdisjoint(words) and set(numbers) <= {0, 1, None}
        if is_headed_as_flag or any(text in _DOWNBEAT for text in texts):
            return [1 if text in _DOWNBEAT or number == 1 else 2 for text, number in zip(texts, numbers, strict=True)]
        if "bar" in self.at or "id" in self.at:
            bars = [(self.cell(row, "bar"), self.cell(row, "id")) for row in rows]
            opens_bar = [True, *(before != bar and any(bar) for before, bar in pairwise(bars))]
            if set(numbers) == {0, 1} and any(opens_bar[1:]):
                downbeat = numbers[opens_bar.index(True, 1)]
                return [1 if number == downbeat else 2 for number in numbers]
            # A row that names a bar and no beat is the start of that bar.
            first = 0.0 if counts_from_zero(numbers) else 1.0
            numbers = [number if text else first for text, number in zip(texts, numbers, strict=True)]
        if counts_from_zero(numbers):
            self.notes.append("The beats are counted from 0.")
        return counted_from_one(numbers)


def marks_of(table: Table, columns: list[Column], rate_hz: int | None) -> DataFile:
    """Returns a table's rows as marks, with what they most likely are. `rate_hz` is needed for times in samples."""
    _check(table, columns)
    reader = _Reader(table, columns, rate_hz)
    at = reader.at
    rows = [row for row in table.rows if "time" not in at or not is_unset(reader.cell(row, "time")) or not table.header]
    marks = list(map(reader.mark, rows))
    worded = sum(to_number(mark.label) is None and bool(mark.label) for mark in marks) > len(marks) / 2
    is_varied = len(marks) == 1 or len({mark.label for mark in marks}) > 1
    if "time" not in at:
        data = _by_place(reader, rows, marks)
    elif "id" in at:
        data = _with_ids(reader, rows, marks)
    elif "bar" in at or "beat" in at:
        data = _with_bars(reader, rows, marks)
        if any(mark.end_s is not None for mark in marks):
            data.kind = "clips"
        elif worded and is_varied and from_labels("", marks).kind == "annotations":
            data.kind = "annotations"
    else:
        data = from_labels(PLAIN_TABLE, marks, all(headings.may_count_bars(table.heading(n)) for n in reader.texts))
    data.notes += reader.notes
    data.columns_read = _columns_read(table, columns)
    if "time" in at and headings.is_over_times_of_beats(table.heading(at["time"])):
        data.rows_are_beats = True
    if "movement" in at:
        data.marks = _in_their_movements(reader, rows, data.marks)
    if left_out := len(table.rows) - len(rows):
        first = next(row for row in table.rows if is_unset(reader.cell(row, "time")))
        # Without bar numbers, leaving out a row would move the bars after it.
        is_numbered = any(mark.bar and (mark.bar.number or mark.bar.id) for mark in data.marks)
        if data.kind != "bars" or (not is_numbered and rows and first.line < rows[-1].line):
            raise PlayerError(f'"{reader.cell(first, "time")}" is not a time', first.line)
        data.notes.append(
            f"{count_with_noun(left_out, 'row')} with no time will be left out, the first on line {first.line}."
        )
    filled = [table.title(number) for number in reader.texts if table.values(number)]
    if len(filled) > 1 and data.kind == "annotations":
        data.notes.append(f"The text is joined from {list_in_words(filled, 'and')}.")
    if all(mark.is_a_moment for mark in marks):
        columns = [Column("time") if column.role == "end" else column for column in columns]
    data.ignored = _ignored_column_titles(
        table, columns, reader.texts, has_bars=not {"bar", "beat", "id"}.isdisjoint(at)
    )
    return data


def _columns_read(table: Table, columns: list[Column]) -> str:
    """Returns a sentence that says what each column in use was taken for."""
    named = [
        f"{_ROLE_NAMES[column.role]} in {table.title(number)}"
        for number, column in enumerate(columns)
        if column.role in _ROLE_NAMES and table.values(number)
    ]
    return f"The table has {list_in_words(named[:_MOST_NAMED])}."


def _in_their_movements(reader: _Reader, rows: list[Row], marks: list[Mark]) -> list[Mark]:
    """Returns the marks with the movements that their rows name. An empty cell means the movement above."""
    placed = []
    movement = ""
    for row, mark in zip(rows, marks, strict=True):
        movement = reader.cell(row, "movement") or movement
        placed.append(mark._replace(movement=movement))
    return placed


def _check(table: Table, columns: list[Column]) -> None:
    """Raises PlayerError if a role is given twice, if cells have become dates, or if nothing places the rows."""
    roles = Counter(column.role for column in columns)
    if twice := [role for role, count in roles.items() if count > 1 and role not in ("text", "row", "ignore")]:
        raise PlayerError(f'only one column can be "{twice[0]}"')
    refuse_dates(table, columns)
    if "time" not in roles and not ("bar" in roles and "text" in roles):
        raise PlayerError("no column holds times; say which does, in the window or with --columns")


def _with_ids(reader: _Reader, rows: list[Row], marks: list[Mark]) -> DataFile:
    """Returns the marks of our own table of bar times, which names each bar by its id."""
    placed = []
    for row, mark, beat in zip(rows, marks, reader.beats(rows), strict=True):
        name = reader.cell(row, "id").removeprefix("#")
        number = reader.cell(row, "bar")
        ref = BarRef(name, number, beat)
        placed.append(mark._replace(label=mark.label or number or name, name=mark.name or number or name, bar=ref))
    return DataFile("mei-player bars", "bars", placed, "written", last_is_end=False, in_recording_time=True)


def _with_bars(reader: _Reader, rows: list[Row], marks: list[Mark]) -> DataFile:
    """Returns the marks of a table that has times, with the bars and beats that its rows name."""
    numbers = [reader.cell(row, "bar") for row in rows]
    if "beat" in reader.at:
        # NumPy writes bar 2 as 2.000000e+00.
        numbers = [f"{float(text):g}" if re.fullmatch(r"\d\.\d+e\+0\d|\d+\.0+", text) else text for text in numbers]
    # The Winterreise and BPSD data sets give a place in the bar as a decimal, and count bars as played.
    is_counted = all(re.fullmatch(r"\d+[.,]\d{3}|0\d\d", text) for text in numbers[:9]) and "beat" not in reader.at
    refs = [_share_of_a_bar(reader.number(row, "bar")) for row in rows] if is_counted else bar_refs(numbers)
    beats = reader.beats(rows)
    # Some lists number their beats through the whole piece.
    runs_through = len(beats) > _LONGEST_SINGLE_BAR and all(b == a + 1 for a, b in pairwise(beats))
    if "beat" in reader.at and not runs_through:
        refs = [ref._replace(beat=beat) for ref, beat in zip(refs, beats, strict=True)]
    elif "fraction" not in reader.at:
        refs = with_beats_by_bar(refs)
    if "fraction" in reader.at:
        refs = [ref._replace(share=reader.number(row, "fraction")) for ref, row in zip(refs, rows, strict=True)]
    placed = [
        mark._replace(bar=ref, name=mark.name if reader.texts else ref.number or reader.cell(row, "beat"))
        for row, mark, ref in zip(rows, marks, refs, strict=True)
    ]
    if not reader.texts:
        placed = [mark._replace(label=mark.name) for mark in placed]
    if not is_counted:
        return DataFile(PLAIN_TABLE, "bars", placed, rows_are_beats=runs_through and "bar" not in reader.at)
    counts = [int(ref.number) for ref in refs]
    if counts != sorted(counts):
        return DataFile("a bar table", "bars", placed, "written")
    return DataFile("a bar table", "bars", placed, "played", last_is_end=True)


def _share_of_a_bar(value: float) -> BarRef:
    """Reads a decimal such as 12.5 as a bar and a share of it."""
    whole, share = divmod(value, 1)
    # 0.750 is where a pickup begins, not a place inside one.
    return BarRef(number=str(int(whole)), share=share if whole else 0.0)


def _by_place(reader: _Reader, rows: list[Row], marks: list[Mark]) -> DataFile:
    """Returns the marks of a table that has no times, with the bars and beats where they begin and end."""
    placed = []
    starts = bar_refs([reader.cell(row, "bar") for row in rows])
    for row, mark, ref in zip(rows, marks, starts, strict=True):
        ref = ref._replace(share=reader.number(row, "fraction"), beat=reader.number(row, "beat", ref.beat))
        if reader.cell(row, "beat"):
            ref = ref._replace(written=reader.cell(row, "bar"))
        end = None
        if text := reader.cell(row, "end-bar"):
            # Without a fraction, the last bar that is named belongs to the span.
            share = reader.number(row, "end-fraction") if "end-fraction" in reader.at else 1.0
            end = bar_refs([text])[0]._replace(share=share)
            if reader.cell(row, "end-beat"):
                end = end._replace(beat=reader.number(row, "end-beat"), share=0.0, written=text)
        placed.append(mark._replace(bar=ref, end_bar=end))
    kind: Kind = "annotations"
    if "layer" in reader.at:
        kind = "spans"
    elif "end-bar" in reader.at:
        kind = "clips"
    return DataFile("a table by bars", kind, placed, has_times=False)


def _ignored_column_titles(
    table: Table, columns: list[Column], texts: list[int], has_bars: bool
) -> dict[str, list[str]]:
    """Returns, for each kind of import, the titles of the columns that have values and that it does not use."""
    roles = {column.role for column in columns}
    places = {"bar", "beat", "id", "fraction", "movement"}
    common = {"time"} if "time" in roles else places
    if not texts:
        common |= {"bar"}
    used = {
        "bars": {"time", *places} if has_bars else {"time", "text", "movement"},
        "clips": {
            *common,
            "end",
            "length",
            "text",
            *(() if "time" in roles else ("end-bar", "end-fraction", "end-beat")),
        },
        "spans": {*common, "end", "length", "text", "end-bar", "end-fraction", "end-beat", "layer", "staff"},
        "annotations": {*common, "text"},
    }
    return {
        kind: [
            table.title(number)
            for number, column in enumerate(columns)
            if (column.role not in wanted or (kind == "clips" and number in texts[1:])) and table.values(number)
        ]
        for kind, wanted in used.items()
    }
