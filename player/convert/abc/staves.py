"""Puts the voices of a tune on their staves, and keeps them together bar by bar."""

import re
from dataclasses import replace
from fractions import Fraction

from player.convert.abc.model import AbcBar, AbcVoice

Staff = list[AbcVoice]


def staves_of(voices: list[AbcVoice], layout: str) -> list[Staff]:
    """Returns the voices on each staff.

    Voices in one pair of round brackets in `%%score` share a staff. Any other has its own.
    """
    waiting = {voice.id: voice for voice in voices}
    staves: list[Staff] = []
    for shared, single in re.findall(r"\(([^)]*)\)|([^\s()\[\]{}|*]+)", layout):
        members = [waiting.pop(name) for name in dict.fromkeys((shared or single).split()) if name in waiting]
        # A staff has one transposition.
        if len({voice.bars[0].setup.semitones for voice in members}) == 1:
            staves.append(members)
        else:
            staves += [[voice] for voice in members]
    return staves + [[voice] for voice in waiting.values()]


def even_out(voices: list[AbcVoice]) -> list[int]:
    """Puts in the barlines that a voice lacks. Returns the bars in which the voices still differ in length."""
    uneven = []
    index = 0
    while index < (bar_count := max(len(voice.bars) for voice in voices)):
        playing = [voice for voice in voices if index < len(voice.bars)]
        shortest = min(voice.bars[index].length for voice in playing)
        for voice in playing:
            if len(voice.bars) < bar_count and voice.bars[index].length > shortest:
                voice.bars[index : index + 1] = _split_bar(voice.bars[index], shortest)
        if len({voice.bars[index].length for voice in playing}) > 1:
            uneven.append(index)
        index += 1
    return uneven


def _split_bar(bar: AbcBar, at: Fraction) -> list[AbcBar]:
    """Returns the bar as two, unless a note sounds across that place."""
    timed = bar.timed_notes()
    if not at or any(onset < at < onset + note.length for onset, note in timed):
        return [bar]
    first = replace(bar, notes=[note for onset, note in timed if onset < at], barline="|", closing_decorations=[])
    second = AbcBar(bar.setup, [note for onset, note in timed if onset >= at], barline=bar.barline)
    second.closing_decorations = bar.closing_decorations
    return [first, second]
