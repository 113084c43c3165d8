"""Reshapes tables that lie on their side, hold two things in one column, or hold one thing in two."""

import re
from dataclasses import replace

from player.formats.tables import headings
from player.formats.tables.model import Row, Table
from player.formats.tables.values import is_bar_name, range_of, to_number

_MOST_ROWS_ACROSS = 6


def upright(rows: list[Row]) -> list[Row]:
    """Turns a table that has its headings down the side, and returns any other as it is.

    The columns of a table that is turned are counted as its lines.
    """
    roles = [headings.roles_of(row.cells[0])[:1] for row in rows[: _MOST_ROWS_ACROSS + 1]]
    if not (1 < len(rows) <= _MOST_ROWS_ACROSS and all(roles) and ["time"] in roles):
        return rows
    timed = rows[roles.index(["time"])].cells[1:]
    if len(timed) < 2 or any(to_number(cell) is None for cell in timed if cell):
        return rows
    return [Row(number + 1, [row.cell(number) for row in rows]) for number in range(len(timed) + 1)]


def reshape_time_columns(table: Table) -> Table:
    """Returns the table with each column of ranges split in two, and with minutes and seconds joined into one."""
    for column in reversed(range(table.width)):
        texts = table.values(column)
        ranges = sum(range_of(text) is not None for text in texts)
        is_text = headings.roles_of(table.heading(column))[:1] == ["text"]
        if ranges and not is_text and all(range_of(t) or is_bar_name(t) or to_number(t) is not None for t in texts):
            table = _with_ends(table, column)
        elif _is_just(table.heading(column), "min") and _is_just(table.heading(column + 1), "s"):
            table = _as_clock(table, column)
    return table


def _is_just(heading: str, unit: str) -> bool:
    """Tells whether the heading is one word, which names this unit."""
    return headings.unit_of(heading) == unit and len(headings.words_of(heading)) == 1


def _with_ends(table: Table, column: int) -> Table:
    """Returns the table with a column of ranges, such as `1–8`, split into starts and ends."""

    def split_range_cell(row: Row) -> Row:
        ends = range_of(row.cell(column)) or (row.cell(column), row.cell(column))
        return Row(row.line, [*map(row.cell, range(column)), *ends, *row.cells[column + 1 :]])

    header = list(table.header)
    if column < len(header):
        header.insert(column + 1, f"{header[column]} (end)")
    return replace(table, header=header, rows=list(map(split_range_cell, table.rows)))


def _as_clock(table: Table, column: int) -> Table:
    """Returns the table with this column of minutes joined to the next, of seconds, unless each is the whole time."""
    pairs = [(row.cell(column) or "0", row.cell(column + 1) or "0") for row in table.rows]
    if not all(minutes.isdecimal() and re.fullmatch(r"[0-5]?\d([.,]\d+)?", seconds) for minutes, seconds in pairs):
        return table
    rows = [
        Row(row.line, [*map(row.cell, range(column)), f"{minutes}m{seconds}s", *row.cells[column + 2 :]])
        for row, (minutes, seconds) in zip(table.rows, pairs, strict=True)
    ]
    header = [*table.header[:column], ":".join(table.header[column : column + 2]), *table.header[column + 2 :]]
    return replace(table, header=header, rows=rows)
