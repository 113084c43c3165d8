"""Reads and writes a recording's transposition: how far it sounds from the written pitch.

It is stored as a word on the `recording`: `pitch:-412c`, or with a figure for each movement `pitch:-412c:0c:205c`.
"""

import re
from collections.abc import Sequence

from player.mei.xml import Element

_WORD = re.compile(r"pitch((?::-?\d{1,4}c)+)")
_INTERVALS = ("a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone")


def read_cents(recording: Element) -> tuple[int, ...]:
    """Returns the cents above the written pitch: one figure for the whole recording, or one for each movement."""
    words = f"{recording.get('type', '')} {recording.get('n', '')}".split()
    figures = next((found[1] for word in words if (found := _WORD.fullmatch(word))), ":0c")
    return tuple(map(int, re.findall(r"-?\d+", figures)))


def with_cents(words: str, cents: Sequence[int]) -> str:
    """Returns an attribute's words with the `pitch:` word replaced, or left out if all the figures are zero."""
    others = [word for word in words.split() if not _WORD.fullmatch(word)]
    if any(cents):
        others.append("pitch" + "".join(f":{own}c" for own in cents))
    return " ".join(others)


def semitones_of(cents: int) -> int:
    return round(cents / 100)


def transposition_text(cents: int, is_sung: bool) -> str:
    """Describes a transposition, such as "sung a major third lower". The written key gives an empty text."""
    if not (steps := abs(semitones_of(cents))):
        return ""
    interval = _INTERVALS[steps - 1] if steps <= len(_INTERVALS) else f"{steps} semitones"
    return f"{'sung' if is_sung else 'played'} {interval} {'higher' if cents > 0 else 'lower'}"
