"""Warns of music that is never played, does not add up or is not understood, in any kind of score."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Protocol

from player.base.problems import Problem
from player.base.wording import bars_listed, shorten_text
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Bar, Movement
from player.score.note_names import ACCIDENTALS, STEPS
from player.score.playing_order import signs_of
from player.score.readings import all_shown

# A note with only a place on the staff is a drum's, and one that is the same as another is played there.
_PITCH_ATTRIBUTES = frozenset({"pname", "pname.ges", "pnum", "tab.fret", "loc", "sameas"})


class CheckedScore(Protocol):
    """What the checks need of a `Score`."""

    bars: list[Bar]
    movements: list[Movement]
    order: list[int]

    @property
    def has_notes(self) -> bool: ...

    def bar_label(self, index: int) -> str: ...

    def movement_name(self, index: int) -> str: ...


def doubts(document: Document, score: CheckedScore, unknown_durations: list[Element]) -> Iterator[Problem]:
    """Yields one warning for each kind of doubt in each movement, so that a messy file does not bury the rest."""
    played = set(score.order)
    for movement in score.movements:
        bars = score.bars[movement.bars.start : movement.bars.stop]
        findings = {
            "the playing order never reaches {bars}; check the repeat signs, endings and jumps": [
                b for b in bars if b.index not in played
            ],
            "the dal segno in {bars} has no sign to go back to, so it goes to the start": _lost_jumps(score, movement),
            "the voices differ in length in {bars}, so some notes may come at the wrong time": [
                bar for bar in bars if bar.fit == "uneven" and bar.measured
            ],
            "the notes last longer than the meter allows in {bars}; a tuplet or a barline may be missing": [
                bar for bar in bars if bar.fit == "overfull"
            ],
        }
        for message, found in findings.items():
            if found:
                yield _bar_warning(document, score, found[0], message.format(bars=_bar_list(score, found)))
        for bar in bars:
            if bar.fit == "uneven" and not bar.measured:
                message = "the voices do not end together, so they may drift apart; a note's length may be misread"
                yield _bar_warning(document, score, bar, message)
                break
    for message, elements in _not_understood(score, unknown_durations).items():
        more = f" ({len(elements):,} times in all)" if len(elements) > 1 else ""
        yield document.problem("warning", elements[0], message + more)


def _not_understood(score: CheckedScore, unknown_durations: list[Element]) -> dict[str, list[Element]]:
    """Returns the notes that cannot be played as written, by what is the matter with them."""
    found: dict[str, list[Element]] = defaultdict(list)
    for note in unknown_durations:
        value = shorten_text(note.get("dur", ""), 20)
        found[f'the duration "{value}" is not understood, so that of the note before is used'].append(note)
    for note in (event.element for bar in score.bars for event in bar.events if event.sounds):
        if _PITCH_ATTRIBUTES.isdisjoint(note.keys()) and note.tag == "note":
            found["this note has no pitch, so it is silent"].append(note)
        elif note.get("pname", "c") not in STEPS:
            found[f'the pitch "{shorten_text(note.get("pname", ""), 20)}" is not understood, so it is silent'].append(
                note
            )
        for holder in all_shown(note, "note", "accid") if len(note) else (note,):
            if (sign := holder.get("accid.ges") or holder.get("accid")) and sign not in ACCIDENTALS:
                found[f'the accidental "{shorten_text(sign, 20)}" is drawn, but cannot be played'].append(note)
    return found


def _lost_jumps(score: CheckedScore, movement: Movement) -> list[Bar]:
    """Returns the bars with a dal segno that has no sign to go back to."""
    bars = score.bars[movement.bars.start : movement.bars.stop]
    goes_to_earlier_movement = min(movement.orders[0], default=0) < movement.bars.start
    if goes_to_earlier_movement or not score.has_notes:
        return []
    lost = []
    for bar, signs in zip(bars, signs_of(bars), strict=True):
        if "segno" in signs.marks:
            break
        if signs.jump and signs.jump.function == "dalSegno":
            lost.append(bar)
    return lost


def _bar_warning(document: Document, score: CheckedScore, bar: Bar, message: str) -> Problem:
    if len(score.movements) > 1:
        message = f"{score.movement_name(bar.movement)}: {message}"
    return Problem("warning", document.line(bar.element), message)


def _bar_list(score: CheckedScore, bars: Sequence[Bar]) -> str:
    """Returns a list of bars in words, such as "bars 3, 7–9 and 12"."""
    runs: list[list[int]] = []
    for bar in bars:
        if runs and runs[-1][-1] + 1 == bar.index:
            runs[-1].append(bar.index)
        else:
            runs.append([bar.index])
    names = []
    for run in runs:
        first = score.bar_label(run[0])
        last = score.bar_label(run[-1])
        names.append(first if first == last else f"{first}–{last}")
    return bars_listed(names)
