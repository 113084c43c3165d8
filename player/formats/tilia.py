"""The CSV files that TiLiA imports: beats, hierarchies and markers."""

import re

from player.formats.marks import BarRef, DataFile, Kind, Mark
from player.formats.tables import Table, number_in, write_table


def recognises(table: Table) -> bool:
    names = set(table.header)
    return (
        "is_first_in_measure" in names or {"start", "end", "level"} <= names or {"time", "label", "comments"} <= names
    )


def read(table: Table) -> DataFile:
    time, label, comments = table.column("time", "start"), table.column("label"), table.column("comments")
    marks = []
    for row in table.rows:
        begin_s = number_in(row, time)
        if (first := table.column("is_first_in_measure")) is not None:
            downbeat = row.cell(first).casefold() in ("true", "1", "yes", "wahr", "vrai")
            number = (
                str(int(number_in(row, table.column("measure"), "a bar number")))
                if row.cell(table.column("measure"))
                else ""
            )
            marks.append(Mark(row.line, begin_s, None, number, BarRef(number=number, beat=1 if downbeat else 2)))
        elif "end" in table.header:
            marks.append(Mark(row.line, begin_s, number_in(row, table.column("end")), row.cell(label), BarRef()))
        else:
            marks.append(
                Mark(row.line, begin_s, None, ": ".join(filter(None, (row.cell(label), row.cell(comments)))), BarRef())
            )
    kind: Kind = (
        "bars" if "is_first_in_measure" in table.header else "clips" if "end" in table.header else "annotations"
    )
    return DataFile("TiLiA", kind, marks)


def write(marks: list[Mark], kind: Kind) -> str:
    if kind == "annotations":
        return write_table(("time", "label", "comments"), ((mark.begin_s, mark.label, "") for mark in marks))
    if kind == "clips":
        return write_table(
            ("start", "end", "level", "label"), ((m.begin_s, m.end_s, _level(m, marks), m.label) for m in marks)
        )
    rows, number = [], 0
    for mark in marks:
        # TiLiA takes whole numbers only: "12b" is 12, and a bar called "X1" follows on from the one before.
        digits = re.match(r"[0-9]+", mark.label)
        rows.append((mark.begin_s, number := int(digits[0]) if digits else number + 1, "True"))
    return write_table(("time", "measure", "is_first_in_measure"), rows)


def _level(mark: Mark, marks: list[Mark]) -> int:
    """The innermost clips are level 1."""
    level, frontier = 0, [mark]
    while frontier:
        level += 1
        frontier = [inner for inner in marks if any(_holds(outer, inner) for outer in frontier)]
    return level


def _holds(outer: Mark, inner: Mark) -> bool:
    is_same = outer.begin_s == inner.begin_s and outer.end_s == inner.end_s
    return outer.begin_s <= inner.begin_s and (inner.end_s or 0) <= (outer.end_s or 0) and not is_same
