"""Excel's and LibreOffice's own files."""

import io
import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from player.base.problems import PlayerError
from player.formats.tables.model import Row, Table
from player.formats.tables.text import read_table, table_of

_MAX_UNPACKED_BYTES = 200_000_000
_MAX_CELLS = 5_000_000


def read_workbook(data: bytes) -> Table:
    """The first sheet that has rows with numbers. Hidden ones come last."""
    sheets = {name: table for name, rows in _sheets(data).items() if (table := _table(rows)).rows}
    if not sheets:
        raise PlayerError("no sheet has a row with a time")
    (name, table), *others = sheets.items()
    if not others:
        return table
    left = ", ".join(f'"{other}"' for other, _ in others)
    return replace(table, notes=[f'Only the sheet "{name}" was read, not {left}.', *table.notes])


def _sheets(data: bytes) -> dict[str, list[Row]]:
    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                    raise PlayerError(f"it unpacks to more than {_MAX_UNPACKED_BYTES // 10**6} MB, which is the limit")
        workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
        hidden = {one.name for one in workbook.sheets_metadata if one.visible != SheetVisibleEnum.Visible}
        for name in sorted(workbook.sheet_names, key=hidden.__contains__):
            sheet = workbook.get_sheet_by_name(name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > _MAX_CELLS:
                raise PlayerError(f'the sheet "{name}" has more than {_MAX_CELLS:,} cells, which is the limit')
            cells = sheet.to_python(skip_empty_area=False)
            sheets[name] = [Row(number, list(map(_spelled, row))) for number, row in enumerate(cells, 1)]
    except (PlayerError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise PlayerError(f"this spreadsheet cannot be read, and may be damaged or locked ({error})") from error
    return sheets


def _table(rows: list[Row]) -> Table:
    table = table_of(rows)
    if rows and all(sum(map(bool, row.cells)) <= 1 for row in rows) and not table.rows:
        # A list, or a whole CSV file, pasted into one column.
        try:
            return read_table("\n".join("".join(row.cells).replace("\n", " ") for row in rows))
        except PlayerError:
            return table
    return table


def _spelled(cell: object) -> str:
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(cell, float):
        return f"{cell:.9f}".rstrip("0").rstrip(".")
    return str(cell)
