"""Audacity's label tracks. They are read as ordinary tables, by `tables/text.py`."""

from player.formats.rows import Kind, Mark
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.model import Role, Table


def _name_table(table: Table, roles: list[Role]) -> str | None:
    """Returns the format's name if the table has a start and an end, with tabs and without headings."""
    is_label_track = not table.header and roles[:2] == ["time", "end"] and table.separator == "\t"
    return "Audacity labels" if is_label_track else None


def _write(marks: list[Mark], _: Kind) -> str:
    """Returns a label track. A mark without an end has its start twice."""
    lines = []
    for mark in marks:
        end_s = mark.begin_s if mark.end_s is None else mark.end_s
        lines.append(f"{mark.begin_s:.6f}\t{end_s:.6f}\t{mark.label}\n")
    return "".join(lines)


FORMAT = TableFormat(
    name_table=_name_table,
    exporter=Exporter("audacity", "Audacity labels", ".txt", (("clips", "annotations"), ("bars",)), _write),
)
