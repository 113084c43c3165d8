"""What the words and signs over a bar say about the playing order."""

import re
from typing import Literal, NamedTuple

from player.mei import xml
from player.mei.xml import Element

Function = Literal["daCapo", "dalSegno", "fine", "toCoda", "coda", "segno", "trio"]
JUMPS: tuple[Function, ...] = ("daCapo", "dalSegno")

_SEGNO = "\U0001d10b\ue047"
_CODA = "\U0001d10c\ue048\ue049⊕"
_WORDS: dict[Function, str] = {
    "dalSegno": r"\b(?:d\.\s?s\b|(?-i:DS)\b|dall?'?\s*segno|vom\s+zeichen|au\s+signe\W*$)|[\U0001d109\ue045]"
    rf"|\bdal\s*[{_SEGNO}]",
    "daCapo": r"\b(?:d\.\s?c\b|(?-i:DC)\b|da\s*capo|von\s+vorne?\b|vom?n?\s+anfang)|[\U0001d10a\ue046]",
    "fine": r"^\W*(?:il\s+)?(?:fine?|ende|schluss)(?:\s+d\w+\W.*)?\W*$",
    "toCoda": rf"^\W*(?:to|al|alla|zur|à la|da)\s+(?:the\s+)?(?:coda|[{_CODA}])\W*$",
    "coda": rf"^\W*(?:coda|[{_CODA}])\W*$",
    "segno": rf"^\W*(?:segno|[{_SEGNO}])\W*$",
    "trio": r"^\W*(?:trio|alternativo|minore|maggiore|(?:m[ei]nuett?o?|bourr[ée]e|gavotte|passepied)\s+(?:II|2))\b",
}
_PATTERNS = {function: re.compile(words, re.IGNORECASE) for function, words in _WORDS.items()}
_NEGATED = re.compile(r"\b(?:senza|ohne|sans|no|without)\s+(?:d\.|da\s|dal\s)", re.IGNORECASE)
# The first of these that a jump's words name is where the second time through ends.
_GOALS: dict[Function, str] = {
    "fine": r"\bfine?\b",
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
    if _NEGATED.search(text):
        return None
    return next((function for function, pattern in _PATTERNS.items() if pattern.search(text)), None)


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
