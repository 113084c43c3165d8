"""Reads bars and beats from a column of labels, and tells from it what the rows are."""

import re
from itertools import pairwise

from player.formats.beat_counts import with_beats_by_bar
from player.formats.rows import BarRef, DataFile, Mark
from player.formats.tables.values import BAR_WORD

_BAR_AND_BEAT = re.compile(
    rf"(?:{BAR_WORD}\.?\s*)?(\d{{1,6}})(?:[.,:|](?:(\d{{1,2}})(?:[.:|]0{{1,3}})?)?)?", re.IGNORECASE
)
_BAR_PLUS_OFFSET = re.compile(r"(\d{1,6})\s*\+\s*(\d{1,6})/([1-9]\d{0,5})")
_ASAP = re.compile(r"(db|b|br)(,.*)?", re.IGNORECASE)
_DOWNBEAT = re.compile(r"db(,.*)?|down ?beat|true", re.IGNORECASE)
_OTHER_BEAT = re.compile(r"br?(,.*)?|beat|false|[\d.,]+ ?bpm", re.IGNORECASE)
_LEAST_BEATS = 8
_UNLABELLED = "New Point"
"""Sonic Visualiser's label for an instant that was given none."""


def _ref(label: str) -> BarRef | None:
    """Returns the bar and the beat or offset that a label such as `12.3` or `12+1/4` names, or None for other text."""
    # B1 and C2 are likelier to be sections.
    if (found := _BAR_AND_BEAT.fullmatch(label)) and not re.match(r"[bcBC]\d", label):
        return BarRef(number=str(int(found[1])), beat=int(found[2] or 1))
    if found := _BAR_PLUS_OFFSET.fullmatch(label):
        return BarRef(number=found[1], quarters=4 * int(found[2]) / int(found[3]))
    return None


def marks_a_beat(label: str) -> bool:
    """Tells whether the label only says that its row is a beat or a downbeat."""
    return label == _UNLABELLED or bool(_DOWNBEAT.fullmatch(label) or _OTHER_BEAT.fullmatch(label))


def bar_refs(labels: list[str]) -> list[BarRef]:
    """Reads each label as a bar: a number, `bar.beat`, `bar+offset` in whole notes, or a name such as 12a."""
    refs: list[BarRef] = []
    for label in labels:
        ref = _ref(label) or BarRef(number=label)
        # A spreadsheet turns beat 10 into beat 1.
        if ref.beat == 1 and refs and refs[-1] == ref._replace(beat=9):
            ref = ref._replace(beat=10)
        refs.append(ref)
    # 2.0 is simply bar 2, unless 2.1 follows: then the beats are counted from 0.
    if any(ref.beat == 0 and later == ref._replace(beat=1) for ref, later in pairwise(refs)):
        return [ref._replace(beat=ref.beat + 1) for ref in refs]
    return [ref._replace(beat=ref.beat or 1) for ref in refs]


def from_labels(name: str, marks: list[Mark], may_count: bool = True) -> DataFile:
    """Returns the marks as a file in the format `name`, with the bars that their labels give and their likely kind.

    Marks that have an end are clips. The others are bars if their labels count or are absent, and otherwise
    annotations. Without `may_count`, labels that are numbers are annotations too.
    """
    labels = ["" if mark.label == _UNLABELLED else mark.label for mark in marks]
    counts = sum(_ref(label) is not None for label in labels) > len(marks) / 2
    refs = with_beats_by_bar(bar_refs(labels))
    if not counts and refs == bar_refs(labels):
        refs = [BarRef()] * len(marks)
    placed = [mark._replace(bar=ref) for mark, ref in zip(marks, refs, strict=True)]
    if any(mark.end_s is not None for mark in marks):
        return DataFile(name, "clips", placed)
    downbeats = [bool(_DOWNBEAT.fullmatch(label)) for label in labels]
    if any(labels) and all(map(marks_a_beat, filter(None, labels))):
        name = "ASAP beats" if all(map(_ASAP.fullmatch, labels)) else name
        if any(downbeats):
            beats = [BarRef(beat=1 if is_downbeat else 2) for is_downbeat in downbeats]
            return DataFile(name, "bars", [mark._replace(bar=ref) for mark, ref in zip(marks, beats, strict=True)])
        if len(marks) >= _LEAST_BEATS:
            return DataFile(name, "bars", placed, rows_are_beats=True)
    if any(map(_BAR_PLUS_OFFSET.fullmatch, labels)):
        return DataFile("Piano Precision", "bars", placed, "written", last_is_end=False)
    worded = sum(map(bool, labels)) > len(marks) / 2
    return DataFile(name, "annotations" if worded and not (counts and may_count) else "bars", placed)
