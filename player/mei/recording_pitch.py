"""How far a recording sounds from the written pitch, as a word on its `recording`.

That is `pitch:-412c`, or with a figure for each movement `pitch:-412c:0c:205c`.
"""

import re
from collections.abc import Sequence

from player.mei.xml import Element

_WORD = re.compile(r"pitch((?::-?\d{1,4}c)+)")
_INTERVALS = ("a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone")


def read_cents(recording: Element) -> tuple[int, ...]:
    words = f"{recording.get('type', '')} {recording.get('n', '')}".split()
    figures = next((found[1] for word in words if (found := _WORD.fullmatch(word))), ":0c")
    return tuple(map(int, re.findall(r"-?\d+", figures)))


def with_cents(words: str, cents: Sequence[int]) -> str:
    others = [word for word in words.split() if not _WORD.fullmatch(word)]
    if any(cents):
        others.append("pitch" + "".join(f":{own}c" for own in cents))
    return " ".join(others)


def semitones_of(cents: int) -> int:
    return round(cents / 100)


def transposition_text(cents: int, is_sung: bool) -> str:
    """Such as "sung a major third lower"; nothing in the written key."""
    if not (steps := abs(semitones_of(cents))):
        return ""
    interval = _INTERVALS[steps - 1] if steps <= len(_INTERVALS) else f"{steps} semitones"
    return f"{'sung' if is_sung else 'played'} {interval} {'higher' if cents > 0 else 'lower'}"
