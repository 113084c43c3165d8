"""Writes our own table of bar times."""

from player.formats.rows import Mark
from player.formats.tables.text import write_table


def write(marks: list[Mark]) -> str:
    return write_table(
        ("seconds", "measure_id", "measure_n"), ((m.begin_s, m.bar.id, m.bar.number) for m in marks if m.bar)
    )
