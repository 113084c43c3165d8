"""How far a recording sounds from the written pitch, as a word on its `recording`: `pitch:-412c`."""

import re

from player.mei.xml import Element

_WORD = re.compile(r"pitch:(-?\d{1,4})c")
_INTERVALS = ("a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone")


def read_cents(recording: Element) -> int:
    words = f"{recording.get('type', '')} {recording.get('n', '')}".split()
    return next((int(found[1]) for word in words if (found := _WORD.fullmatch(word))), 0)


def with_cents(words: str, cents: int) -> str:
    others = [word for word in words.split() if not _WORD.fullmatch(word)]
    return " ".join(others + [f"pitch:{cents}c"] * bool(cents))


def semitones_of(cents: int) -> int:
    return round(cents / 100)


def transposition_text(cents: int, is_sung: bool) -> str:
    """Such as "sung a major third lower"; nothing in the written key."""
    if not (steps := abs(semitones_of(cents))):
        return ""
    interval = _INTERVALS[steps - 1] if steps <= len(_INTERVALS) else f"{steps} semitones"
    return f"{'sung' if is_sung else 'played'} {interval} {'higher' if cents > 0 else 'lower'}"
