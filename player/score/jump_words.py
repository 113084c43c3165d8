"""Recognises the words and signs that change the playing order: da capo, dal segno, coda, fine and trio."""

import re
from typing import Literal, NamedTuple

from player.mei.xml import Element
from player.score.readings import all_shown, shown_text

Function = Literal["daCapo", "dalSegno", "fine", "toCoda", "coda", "segno", "trio"]
JUMPS: tuple[Function, ...] = ("daCapo", "dalSegno")
LAST_TIME = -1
TIME_ONLY_TYPE = "time-only-"
"""The start of a word in a `repeatMark`'s `@type`. With a number N after it, the mark counts only on the Nth pass."""

_SEGNO = "\U0001d10b\ue047"
_CODA = "\U0001d10c\ue048\ue049⊕"
_WHICH_TIME = r"(?:(?:[\w.ª°]+\s+){1,3}(?:time|volta|mal|fois|vez|x)(?:\s+only)?\W*|(?:on|after)\s+d\.\s?[cs]\W*)?"
_NUMBER = r"(?:\s*(?:\d|I{1,3})\b)?"
_WORDS: dict[Function, str] = {
    "dalSegno": r"\b(?:d\.\s?s\b|(?-i:DSS?)\b|dall?'?\s*segno|vom\s+zeichen|au\s+signe\W*$)|[\U0001d109\ue045]"
    rf"|\bd(?:al|\.)\s*[{_SEGNO}]",
    "daCapo": r"\b(?:d\.\s?c\b|(?-i:DC)\b|da\s*capo|von\s+vorne?\b|vom?n?\s+anfang)|[\U0001d10a\ue046]"
    r"|\bon reprend\b|\bsi replica il\b|\brepetatur\b",
    "fine": rf"^\W*{_WHICH_TIME}(?:il\s+)?(?:fine?|fim|ende|schluss)(?:\s+d\w+\W.*)?\W*{_WHICH_TIME}$",
    "toCoda": rf"^\W*{_WHICH_TIME}(?:to|al|alla|zur|à la|da)\s+(?:the\s+)?(?:double\s+|doppia\s+)?"
    rf"(?:coda|[{_CODA}]){_NUMBER}\W*{_WHICH_TIME}$",
    "coda": rf"^\W*(?:double\s+|doppia\s+)?(?:coda|[{_CODA}]){_NUMBER}\W*$",
    "segno": rf"^\W*(?:segno|[{_SEGNO}]){_NUMBER}\W*$",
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
    "coda": rf"\bal(?:la)?\s*(?:double\s+|doppia\s+)?(?:coda|[{_CODA}])|\bto\s+coda",
}
_WITH_REPEATS = re.compile(r"\b(?:con|with|mit|avec)\s+(?:le\s+|la\s+)?(?:rep|rip|wiederh)|\bw/\s*rep", re.IGNORECASE)
_ORDINALS = {
    1: r"i|first|prim[ao]|erste[sn]?|premi[eè]re?|primera",
    2: r"ii|second[aeo]?|zweite[sn]?|deuxi[eè]me|segunda",
    3: r"iii|third|terz[ao]|dritte[sn]?|troisi[eè]me|tercera",
    4: r"iv|fourth|quart[ao]|vierte[sn]?|quatri[eè]me|cuarta",
    LAST_TIME: r"last|final|[uú]ltim[ao]|letzte[sn]?|derni[eè]re?",
}
_SECOND_SEGNO = re.compile(rf"d\.?\s?s\.?\s?s\b|segno\s+segno|[{_SEGNO}]\s*[{_SEGNO}]", re.IGNORECASE)
_SECOND_CODA = re.compile(rf"(?:double|doppia)\s+coda|[{_CODA}]\s*[{_CODA}]", re.IGNORECASE)
_SEGNO_NUMBER = re.compile(rf"(?:d\.\s?s\.|segno|[{_SEGNO}])\s*(\d|I{{1,3}})\b", re.IGNORECASE)
_CODA_NUMBER = re.compile(rf"(?:coda|[{_CODA}])\s*(\d|I{{1,3}})\b(?!\W*(?:time|volta|mal|fois|vez|x))", re.IGNORECASE)
_GLYPHS: dict[str, Function] = {"segno": "segno", "coda": "coda", "E047": "segno", "E048": "coda"}
_FUNCTIONS: dict[str | None, Function] = {function: function for function in _WORDS}


class Instruction(NamedTuple):
    """A jump, or a mark that jumps refer to, with what its words say."""

    function: Function
    name: str = ""
    """Which of several segnos or codas it is, or leads to."""
    times: frozenset[int] = frozenset()
    """The passes through its bar on which it counts. It is empty if the words do not say."""
    goal: Function | None = None
    """Where a jump says that the second time through ends."""
    ending: int | None = None
    """The ending that a jump says to take."""
    with_repeats: bool = False


def function_of(text: str) -> Function | None:
    """Returns the jump or mark that words such as "D.C. al fine" name. "Senza D.C." and the like are not jumps."""
    is_no_jump = _NEGATED.search(text)
    found = (function for function, pattern in _PATTERNS.items() if pattern.search(text))
    return next((function for function in found if not (is_no_jump and function in JUMPS)), None)


def ordinals_in(text: str) -> list[int]:
    """Returns the numbers in such words as "1.–3.", "II." or "seconda volta". "Last" is `LAST_TIME`."""
    numbers: list[int] = []
    for low, high, word in re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?|([^\W\d]+)", text):
        if low:
            numbers += range(int(low), int(high or low) + 1)
        else:
            numbers += [number for number, words in _ORDINALS.items() if re.fullmatch(words, word, re.IGNORECASE)]
    return numbers


def stated_times(control: Element) -> int | None:
    """Returns how often words such as "Play 3 times" say that a repeat is played."""
    found = _TIMES.fullmatch(shown_text(control)) if control.tag in ("dir", "tempo", "reh") else None
    return int(found[1] or found[2]) if found else None


def instruction_of(control: Element) -> Instruction | None:
    """Returns the jump or mark that a control event such as `dir` or `repeatMark` states, if any."""
    if control.tag not in ("repeatMark", "dir", "tempo", "reh"):
        return None
    text = shown_text(control)
    function = function_of(text)
    if control.tag == "repeatMark" and function != "toCoda":
        function = _FUNCTIONS.get(control.get("func"), function)
    symbols = all_shown(control, "symbol")
    glyphs = (symbol.get("glyph.name") or symbol.get("glyph.num", "")[-4:].upper() for symbol in symbols)
    function = function or next(filter(None, map(_GLYPHS.get, glyphs)), None)
    if not function:
        return None
    label = control.get("label", "") if control.tag == "repeatMark" else ""
    instruction = Instruction(function, label or _sign_name(function, text), _times_of(control, function, text))
    if function not in JUMPS:
        return instruction
    goal = next((goal for goal, words in _GOALS.items() if re.search(words, text, re.IGNORECASE)), None)
    ending = re.search(r"(\S+)\s+(?:ending|end\b|volta|haus|klammer)", text, re.IGNORECASE)
    number = next(iter(ordinals_in(ending[1])), None) if ending else None
    return instruction._replace(goal=goal, ending=number, with_repeats=bool(_WITH_REPEATS.search(text)))


def _sign_name(function: Function, text: str) -> str:
    """Returns "2" for such as "Coda II" or "D.S.S.", and nothing for the first or only sign."""
    is_segno = function in ("segno", "dalSegno")
    if (_SECOND_SEGNO if is_segno else _SECOND_CODA).search(text):
        return "2"
    found = (_SEGNO_NUMBER if is_segno else _CODA_NUMBER).search(text)
    number = max(ordinals_in(found[1]), default=1) if found else 1
    return str(number) if number > 1 else ""


def _times_of(control: Element, function: Function, text: str) -> frozenset[int]:
    """Returns the passes on which a mark counts, from its `@type` or from words such as "2nd time only"."""
    if stated := re.findall(rf"{TIME_ONLY_TYPE}(\d{{1,2}})", control.get("type", "")):
        return frozenset(map(int, stated))
    words = re.search(r"(\S+)\s+(?:time|volta|mal|fois|vez|x)\b", text, re.IGNORECASE)
    return frozenset(ordinals_in(words[1])) if words and function in ("toCoda", "fine") else frozenset()
