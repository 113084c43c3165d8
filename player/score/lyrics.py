"""Reads the lyrics: the syllables under the notes."""

from collections.abc import Iterator
from typing import NamedTuple

from player.mei import xml
from player.mei.document import Document
from player.score.model import Bar
from player.score.readings import all_shown, shown_text


class Syllable(NamedTuple):
    key: str
    text: str
    staff: str
    verse: int
    onset: float
    ends_word: bool


def read_syllables(document: Document, bar: Bar) -> list[Syllable]:
    """Returns the syllables of a bar, in the order in which they are sung."""
    found = {one.key: one for one in _syllables(document, bar)}
    return sorted(found.values(), key=lambda one: one.onset)


def _syllables(document: Document, bar: Bar) -> Iterator[Syllable]:
    """Yields the syllables under a bar's notes, each with its verse and whether it ends a word."""
    for event in (event for event in bar.events if event.sounds and event.origin == "file"):
        chord = xml.ancestor(event.element, "chord")
        for syl in all_shown(event.element if chord is None else chord, "syl"):
            verse = xml.ancestor(syl, "verse")
            number = 1 if verse is None else int(xml.positive(verse, "n") or 1)
            position = syl.get("wordpos")
            ends_word = position not in ("i", "m") if position else syl.get("con") != "d"
            if text := shown_text(syl):
                yield Syllable(document.key(syl), text, event.staff, number, event.onset, ends_word)
