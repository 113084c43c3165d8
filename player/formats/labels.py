"""What a column of labels says about bars."""

import re

from player.formats.marks import BarRef, DataFile, Mark

_BAR_AND_BEAT = re.compile(r"(?:(?:bar|m|measure|takt|t)\.?\s*)?(\d{1,6})(?:[.,](\d{1,2}))?", re.IGNORECASE)
_ASAP = re.compile(r"(db|b|br)(,.*)?", re.IGNORECASE)


def from_labels(name: str, marks: list[Mark]) -> DataFile:
    """Spans are clips; points are bars if their labels count, or are absent, and otherwise annotations."""
    if any(mark.end_s is not None for mark in marks):
        return DataFile(name, "clips", [mark._replace(bar=BarRef()) for mark in marks])
    if all(_ASAP.fullmatch(mark.label) for mark in marks):
        beats = [mark._replace(bar=BarRef(beat=1 if mark.label.lower().startswith("db") else 2)) for mark in marks]
        return DataFile("ASAP beats", "bars", beats)
    counted = [_BAR_AND_BEAT.fullmatch(mark.label) for mark in marks]
    if sum(map(bool, counted)) <= len(marks) / 2:
        worded = sum(bool(mark.label) for mark in marks) > len(marks) / 2
        return DataFile(name, "annotations" if worded else "bars", [m._replace(bar=BarRef()) for m in marks])
    placed: list[Mark] = []
    for mark, found in zip(marks, counted, strict=True):
        ref = BarRef(number=str(int(found[1])), beat=int(found[2] or 1)) if found else BarRef(number=mark.label)
        # A spreadsheet turns beat 10 into beat 1.
        if placed and placed[-1].bar == ref._replace(beat=9):
            ref = ref._replace(beat=10)
        placed.append(mark._replace(bar=ref))
    return DataFile(name, "bars", placed)
