"""Reads the workbooks of Excel and LibreOffice (.xlsx, .xls and .ods) into a table."""

import io
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import pairwise

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from player.base.problems import PlayerError
from player.formats.tables import headings
from player.formats.tables.model import Row, Table
from player.formats.tables.text import read_table, table_of
from player.formats.tables.values import is_a_time_or_bar, to_number
from player.formats.tables.workbook_size import check_size, safe_to_load

_MOST_NAMED = 5
_LEAST_ROWS_WITHOUT_HEADINGS = 3


def read_workbook(data: bytes) -> Table:
    """Returns the sheet that looks most like a table of times or bars. Of equals, it is the first visible one."""
    sheets, hidden, strays = _load(data)
    tables = {name: table for name, rows in sheets.items() if (table := _table(rows)).rows}
    if not tables:
        raise PlayerError("no sheet has a row with a time")

    def rank(name: str) -> tuple[bool, bool, int]:
        likeness = _likeness(tables[name])
        return likeness > 0, name not in hidden, likeness

    chosen = max(tables, key=rank)
    notes = []
    if others := [f'"{name}"' for name in tables if name != chosen]:
        notes.append(f'Only the sheet "{chosen}" was read, not {", ".join(others)}.')
    if strays:
        addresses = ", ".join(strays[:_MOST_NAMED]) + (" and more" if len(strays) > _MOST_NAMED else "")
        notes.append(f"Cells that lie far from the rest of their sheet were left out: {addresses}.")
    return replace(tables[chosen], notes=[*notes, *tables[chosen].notes])


def _likeness(table: Table) -> int:
    """Returns 2 for what is surely a table of times or bars, 1 for what may be one, and 0 for a sheet of notes."""
    likeness = 0
    for column in range(table.width):
        texts = table.values(column)
        if {"time", "bar", "id"}.intersection(headings.roles_of(table.heading(column))[:1]):
            if any(map(is_a_time_or_bar, texts)):
                return 2
            likeness = 1
        elif sum(map(is_a_time_or_bar, texts)) > 0.75 * len(table.rows):
            numbers = [number for number in map(to_number, texts) if number is not None]
            rises = sum(a <= b for a, b in pairwise(numbers)) >= 0.75 * (len(numbers) - 1)
            if rises and len(texts) >= _LEAST_ROWS_WITHOUT_HEADINGS:
                return 2
            if len(texts) > 1:
                likeness = 1
    return likeness


def _load(data: bytes) -> tuple[dict[str, list[Row]], set[str], list[str]]:
    """Returns the rows of each sheet, the names of the hidden sheets, and the addresses of cells that were left out."""
    sheets = {}
    strays: list[str] = []
    cell_count = 0
    characters = 0
    try:
        if data.startswith(b"PK"):
            data, strays = safe_to_load(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = {one.name for one in workbook.sheets_metadata if one.visible != SheetVisibleEnum.Visible}
        for name in sorted(workbook.sheet_names, key=hidden.__contains__):
            sheet = workbook.get_sheet_by_name(name)
            # An old .xls file has not been measured yet, and several sheets may share one part of a zip file.
            cell_count += sheet.height * sheet.width
            check_size(cell_count, characters)
            first_line = sheet.start[0] + 1 if sheet.start else 1
            rows = enumerate(sheet.to_python(skip_empty_area=True), first_line)
            sheets[name] = [Row(line, list(map(_cell_text, cells))) for line, cells in rows]
            characters += sum(len(cell) for row in sheets[name] for cell in row.cells)
    except (PlayerError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise PlayerError(f"this spreadsheet cannot be read, and may be damaged or locked ({error})") from error
    return sheets, hidden, strays


def _table(rows: list[Row]) -> Table:
    """Makes a table of a sheet's rows, even if a list or a CSV file was pasted into one column."""
    table = table_of(rows)
    if rows and all(sum(map(bool, row.cells)) <= 1 for row in rows) and not table.rows:
        # A list, or a whole CSV file, pasted into one column.
        try:
            return read_table("\n".join("".join(row.cells).replace("\n", " ") for row in rows))
        except PlayerError:
            return table
    return table


def _cell_text(cell: object) -> str:
    """Returns a cell's value as text. A time becomes h:mm:ss."""
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(cell, float):
        return f"{cell:.9f}".rstrip("0").rstrip(".")
    return str(cell)
