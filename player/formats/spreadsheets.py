"""Imports the workbooks of Excel and LibreOffice. `tables/workbooks.py` does the reading."""

from player.base.file_kinds import FileKind
from player.formats.table_format import TableFormat
from player.formats.tables.model import Table


def _read(kind: FileKind, data: bytes) -> Table | None:
    """Returns the workbook's likeliest sheet of times, or None if the file is no workbook."""
    if kind is not FileKind.WORKBOOK:
        return None
    from player.formats.tables.workbooks import read_workbook  # starting the window should not wait for calamine

    return read_workbook(data)


FORMAT = TableFormat(suffixes=(".xlsx", ".ods"), read_bytes=_read)
