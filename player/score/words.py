"""What the words and signs over a bar say about the playing order."""

import re
from typing import Literal, NamedTuple

from player.mei import xml
from player.mei.xml import Element

Function = Literal["daCapo", "dalSegno", "fine", "toCoda", "coda", "segno", "trio"]
JUMPS: tuple[Function, ...] = ("daCapo", "dalSegno")

_SEGNO = "\U0001d10b\ue047"
_CODA = "\U0001d10c\ue048\ue049⊕"
_WHICH_TIME = r"(?:(?:[\w.ª°]+\s+){1,3}(?:time|volta|mal|fois|vez|x)\W*|(?:on|after)\s+d\.\s?[cs]\W*)?"
_WORDS: dict[Function, str] = {
    "dalSegno": r"\b(?:d\.\s?s\b|(?-i:DS)\b|dall?'?\s*segno|vom\s+zeichen|au\s+signe\W*$)|[\U0001d109\ue045]"
    rf"|\bd(?:al|\.)\s*[{_SEGNO}]",
    "daCapo": r"\b(?:d\.\s?c\b|(?-i:DC)\b|da\s*capo|von\s+vorne?\b|vom?n?\s+anfang)|[\U0001d10a\ue046]"
    r"|\bon reprend\b|\bsi replica il\b|\brepetatur\b",
    "fine": rf"^\W*{_WHICH_TIME}(?:il\s+)?(?:fine?|fim|ende|schluss)(?:\s+d\w+\W.*)?\W*{_WHICH_TIME}$",
    "toCoda": rf"^\W*{_WHICH_TIME}(?:to|al|alla|zur|à la|da)\s+(?:the\s+)?(?:coda|[{_CODA}])\W*{_WHICH_TIME}$",
    "coda": rf"^\W*(?:coda|[{_CODA}])\W*$",
    "segno": rf"^\W*(?:segno|[{_SEGNO}])\W*$",
    "trio": r"^\W*(?:trio|alternativo|minore|maggiore|(?:m[ei]nuett?o?|bourr[ée]e|gavotte|passepied)\s+(?:II|2))\b",
}
_PATTERNS = {function: re.compile(words, re.IGNORECASE) for function, words in _WORDS.items()}
# A jump that is denied, or only spoken of.
_NEGATED = re.compile(
    r"\b(?:senza|ohne|sans|no|without|nel|sul|on|in|at|for|during|after|dopo|beim?|im|nach|au|en|del|du)\s+"
    r"(?:(?:the|il|el|dem)\s+)?(?:d\.|d[cs]\b|da\s?capo|dal\s)|\b(?:tacet|only|nur)\b",
    re.IGNORECASE,
)
_TIMES = re.compile(
    r"\W*(?:(?:play|repeat)\s+)?(?:(\d\d?)\s*(?:x|×|times|mal|fois|volte|veces)|[x×]\s*(\d\d?))\W*", re.I
)
# The first of these that a jump's words name is where the second time through ends.
_GOALS: dict[Function, str] = {
    "fine": r"\bfine?\b(?!\W+al)",
    "segno": rf"\bal\s*(?:segno|[{_SEGNO}])",
    "coda": rf"\bal(?:la)?\s*(?:coda|[{_CODA}])|\bto\s+coda",
}
_WITH_REPEATS = re.compile(r"\b(?:con|with|mit|avec)\s+(?:le\s+|la\s+)?(?:rep|rip|wiederh)", re.IGNORECASE)
_GLYPHS: dict[str, Function] = {"segno": "segno", "coda": "coda", "E047": "segno", "E048": "coda"}
_FUNCTIONS: dict[str | None, Function] = {function: function for function in _WORDS}


class Instruction(NamedTuple):
    function: Function
    goal: Function | None = None
    """Of a jump, if it says."""
    with_repeats: bool = False


def function_of(text: str) -> Function | None:
    is_no_jump = _NEGATED.search(text)
    found = (function for function, pattern in _PATTERNS.items() if pattern.search(text))
    return next((function for function in found if not (is_no_jump and function in JUMPS)), None)


def stated_times(control: Element) -> int | None:
    """As in "Play 3 times"."""
    found = _TIMES.fullmatch(xml.plain_text(control)) if control.tag in ("dir", "tempo", "reh") else None
    return int(found[1] or found[2]) if found else None


def instruction_of(control: Element) -> Instruction | None:
    if control.tag not in ("repeatMark", "dir", "tempo", "reh"):
        return None
    text = xml.plain_text(control)
    function = function_of(text)
    if control.tag == "repeatMark" and function != "toCoda":
        function = _FUNCTIONS.get(control.get("func"), function)
    glyphs = (symbol.get("glyph.name") or symbol.get("glyph.num", "")[-4:].upper() for symbol in control.iter("symbol"))
    function = function or next(filter(None, map(_GLYPHS.get, glyphs)), None)
    if function not in JUMPS:
        return Instruction(function) if function else None
    goal = next((goal for goal, words in _GOALS.items() if re.search(words, text, re.IGNORECASE)), None)
    return Instruction(function, goal, bool(_WITH_REPEATS.search(text)))
