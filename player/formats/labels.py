"""What a column of labels says about bars."""

import re

from player.formats.marks import BarRef, DataFile, Mark
from player.formats.tables.values import BAR_WORD

_BAR_AND_BEAT = re.compile(rf"(?:{BAR_WORD}\.?\s*)?(\d{{1,6}})(?:[.,:|](\d{{1,2}})?)?", re.IGNORECASE)
_BAR_PLUS_OFFSET = re.compile(r"(\d{1,6})\s*\+\s*(\d{1,6})/([1-9]\d{0,5})")
_ASAP = re.compile(r"(db|b|br)(,.*)?", re.IGNORECASE)


def _ref(label: str) -> BarRef | None:
    # B1 and C2 are likelier to be sections.
    if (found := _BAR_AND_BEAT.fullmatch(label)) and not re.match(r"[bcBC]\d", label):
        return BarRef(number=str(int(found[1])), beat=int(found[2] or 1) or 1)
    if found := _BAR_PLUS_OFFSET.fullmatch(label):
        return BarRef(number=found[1], quarters=4 * int(found[2]) / int(found[3]))
    return None


def bar_refs(labels: list[str]) -> list[BarRef]:
    """Each is a number, `bar.beat`, `bar+offset` in whole notes, or a name such as 12a."""
    refs: list[BarRef] = []
    for label in labels:
        ref = _ref(label) or BarRef(number=label)
        # A spreadsheet turns beat 10 into beat 1.
        refs.append(ref._replace(beat=10) if refs[-1:] == [ref._replace(beat=9)] else ref)
    return refs


def from_labels(name: str, marks: list[Mark], may_count: bool = True) -> DataFile:
    """Spans are clips; points are bars if their labels count, or are absent, and otherwise annotations."""
    labels = [mark.label for mark in marks]
    counts = sum(_ref(label) is not None for label in labels) > len(marks) / 2
    refs = bar_refs(labels) if counts else [BarRef()] * len(marks)
    placed = [mark._replace(bar=ref) for mark, ref in zip(marks, refs, strict=True)]
    if any(mark.end_s is not None for mark in marks):
        return DataFile(name, "clips", placed)
    if all(map(_ASAP.fullmatch, labels)):
        beats = [mark._replace(bar=BarRef(beat=1 if mark.label.lower().startswith("db") else 2)) for mark in marks]
        return DataFile("ASAP beats", "bars", beats)
    if any(map(_BAR_PLUS_OFFSET.fullmatch, labels)):
        return DataFile("Piano Precision", "bars", placed, "written", last_is_end=False)
    worded = sum(map(bool, labels)) > len(marks) / 2
    return DataFile(name, "annotations" if worded and not (counts and may_count) else "bars", placed)
