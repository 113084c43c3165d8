"""Writes Audacity label tracks."""

from player.formats.rows import Mark


def write(marks: list[Mark]) -> str:
    return "".join(f"{m.begin_s:.6f}\t{m.begin_s if m.end_s is None else m.end_s:.6f}\t{m.label}\n" for m in marks)
