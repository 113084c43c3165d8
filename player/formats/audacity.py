"""Audacity label tracks, and the ASAP beat files that share their layout."""

from player.formats.labels import from_labels
from player.formats.marks import DataFile, Mark
from player.formats.tables import Table, number_in, to_number


def recognises(table: Table) -> bool:
    rows = [row for row in table.rows if row.cell(0) != "\\"]
    spans = [(to_number(row.cell(0)), to_number(row.cell(1)), row) for row in rows]
    fitting = [row for begin, end, row in spans if begin is not None and end is not None and end >= begin]
    labelled = any(row.cell(2) for row in rows)
    # Two bare columns may as well be a time and a bar number; Audacity writes both with six decimals.
    precise = table.separator == "\t" and all(
        len(row.cell(1).replace(",", ".").partition(".")[2]) > 2 for row in fitting
    )
    return not table.header and len(fitting) > len(rows) / 2 and (labelled or precise)


def read(table: Table) -> DataFile:
    marks = []
    for row in table.rows:
        if not row.cell(0).startswith("\\"):
            begin_s, end_s = number_in(row, 0), number_in(row, 1)
            label = (" " if table.separator in "\t " else table.separator).join(filter(None, row.cells[2:]))
            marks.append(Mark(row.line, begin_s, None if end_s == begin_s else end_s, label))
    return from_labels("Audacity labels", marks)


def write(marks: list[Mark]) -> str:
    return "".join(f"{m.begin_s:.6f}\t{m.begin_s if m.end_s is None else m.end_s:.6f}\t{m.label}\n" for m in marks)
