"""Checks a converted score, as the player reads it, against its source."""

from collections import Counter
from collections.abc import Iterator

from player.base.problems import Problem
from player.base.wording import count_with_noun
from player.convert.joining import SourceBar
from player.mei.document import Document
from player.score.model import Bar
from player.score.pitches import Note, sounding_notes
from player.score.score import Score

_CLOSE_QUARTERS = 0.01
_MOST_LISTED = 50


def differences(document: Document, score: Score, expected: list[SourceBar]) -> list[Problem]:
    """Returns a problem for each way in which the converted bars differ from those `expected` from the source."""
    if len(score.bars) != len(expected):
        return [
            Problem(
                "error",
                None,
                f"the source has {count_with_noun(len(expected), 'bar')}, but {len(score.bars):,} came out",
            )
        ]
    found = [
        Problem("warning", None, f"{_name(score, bar)} was converted wrongly: {complaint}")
        for bar, notes, wanted in zip(score.bars, sounding_notes(document, score), expected, strict=True)
        for complaint in _complaints(bar, notes, wanted)
    ]
    if len(found) > _MOST_LISTED:
        found[_MOST_LISTED:] = [Problem("warning", None, f"there are {len(found) - _MOST_LISTED:,} more differences")]
    return found


def _name(score: Score, bar: Bar) -> str:
    """Returns what messages call a bar, with its movement if there are several."""
    movement = f"{score.movement_name(bar.movement)}, " if len(score.movements) > 1 else ""
    return f"{movement}bar {score.bar_label(bar.index)}"


def _complaints(bar: Bar, notes: list[Note], wanted: SourceBar) -> Iterator[str]:
    """Yields, in words, how one bar's length, pitches and onsets differ from the source's."""
    if wanted.quarters and abs(bar.quarters - wanted.quarters) > _CLOSE_QUARTERS:
        yield f"it lasts {bar.quarters:g} quarter notes, and {wanted.quarters:g} in the source"
    written = [note for note in notes if note.event.origin != "sign"]
    got = sorted((note.pitch, note.event.onset) for note in written)
    source = sorted((pitch, onset) for onset, pitch in wanted.notes)
    if missing := (Counter(pitch for pitch, _ in source) - Counter(pitch for pitch, _ in got)).total():
        yield (
            f"{count_with_noun(missing, 'note')} of the source {'is' if missing == 1 else 'are'} "
            "missing, or at another pitch"
        )
    elif len(got) == len(source) and any(
        abs(a - b) > _CLOSE_QUARTERS for (_, a), (_, b) in zip(got, source, strict=True)
    ):
        yield "some notes come at other times than in the source"
