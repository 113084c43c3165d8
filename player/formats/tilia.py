"""Writes the CSV files that TiLiA imports: beats, hierarchies and markers."""

import re

from player.formats.rows import Kind, Mark
from player.formats.tables.text import write_table


def whole_number(label: str, before: int) -> int:
    """TiLiA takes no others: "12b" is 12, and a bar called "X1" follows on from the one before."""
    digits = re.match(r"[0-9]{1,9}", label)
    return int(digits[0]) if digits else before + 1


def write(marks: list[Mark], kind: Kind) -> str:
    if kind == "annotations":
        return write_table(("time", "label", "comments"), ((mark.begin_s, mark.label, "") for mark in marks))
    if kind == "clips":
        return write_table(
            ("start", "end", "level", "label"), ((m.begin_s, m.end_s, _level(m, marks), m.label) for m in marks)
        )
    rows, number = [], 0
    for mark in marks:
        number = whole_number(mark.label, number)
        rows.append((mark.begin_s, number, "True"))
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
