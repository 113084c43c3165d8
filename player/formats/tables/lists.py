"""Reads typed lists, such as chapters, where each line has a time and the rest is text."""

import re

from player.formats.tables.model import Row
from player.formats.tables.values import BAR_WORD, PRIMES, is_clock, to_number

_CLOCK = (
    rf"(?:\d+(?::\d+)+(?:[.,]\d+)?(?:\s?min\b\.?)?|\d+[{PRIMES}]{{1,2}}(?:\s?\d\d?(?:[.,]\d+)?[{PRIMES}]{{1,2}}|\d\d)?"
    r"|\d+\s?(?:m|min)\s?\d+\s?(?:s|sec)\b|\d+m\d\d\b|\d+\s?(?:min|mn)(?:\s?\d\d\b|\b)"
    r"|\d+(?:[.,]\d+)?(?:ms|s|\s(?:s|sec)(?=\s))\b)"
)
_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_RANGE = rf"[\[(]?(?P<time>{_CLOCK})(?:(?:\s*(?:-->|[-–—→])\s*|\s+(?:(?:to|bis|à|a)\s+)?)(?P<end>{_CLOCK}))?[\])]?"
_GAP = r"(?:\s*[-–—:|•=>]+\s+|\s*[–—]\s*(?![\d\s])|(?<=\])|\s*[:,;.]\s+|-(?=[^\W\d])|\s+|$)"
_BULLET = r"(?:[-–—*•·]\s*|\d{1,3}[.)]\s+(?:[-–]\s*)?|\d{1,3}\s+[-–]\s+)?"
_TIME_FIRST = re.compile(rf"{_BULLET}{_RANGE}{_GAP}(?P<text>.*)")
_TIME_LAST = re.compile(rf"(?:[-–—*•·]\s*)?(?P<text>.{{1,2000}}?)(?:\s*[-–—:|•,]|\s*\.{{2,}})?\s+{_RANGE}")
_BAR_FIRST = re.compile(rf"{_BULLET}(?P<time>{BAR_WORD}\.?\s*\d+)(?:\s*[-–—]\s*(?P<end>\d+))?{_GAP}(?P<text>.*)")
_NUMBERS_FIRST = re.compile(rf"(?P<numbers>{_NUMBER}(?:\s+{_NUMBER}(?=\s|$)){{0,3}}){_GAP}(?P<text>.*)")


def starts_like_a_line_of_a_list(text: str) -> bool:
    """Tells whether the text is a time followed by words, such as `1:05 Second theme`."""
    found = _TIME_FIRST.fullmatch(text)
    return bool(found and found["text"]) and to_number(text) is None


def split_list(text: str) -> list[Row]:
    """Splits each line of a typed list into a time, perhaps an end, and text, in the layout that fits most lines.

    A line above the list that does not fit is split at its spaces, which suits a heading.
    """
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    layouts = _TIME_FIRST, _TIME_LAST, _BAR_FIRST, _NUMBERS_FIRST
    layout = max(layouts, key=lambda one: sum(bool(one.fullmatch(line)) for _, line in lines[:200]))
    matches = {number: found for number, line in lines if (found := layout.fullmatch(line))}
    if layout is _NUMBERS_FIRST:
        cells = _cells_of_numbered_lines(matches)
    else:
        has_ends = any(found["end"] for found in matches.values())
        names = ("time", "end", "text") if has_ends else ("time", "text")
        cells = {number: [found[name] or "" for name in names] for number, found in matches.items()}
    if all(re.fullmatch(r'(".*")?', row[-1]) for row in cells.values()):
        cells = {number: [*row[:-1], row[-1][1:-1]] for number, row in cells.items()}
    first = min(cells, default=0)
    return [Row(number, cells.get(number) or _cells_of_odd_line(line, number < first)) for number, line in lines]


def _cells_of_odd_line(line: str, is_above: bool) -> list[str]:
    """Returns the cells of a line that does not fit the list: its words if it may be a heading above the list.

    Otherwise it is one cell, which a message can then quote.
    """
    words = line.split()
    is_a_heading = is_above and not any(to_number(word) is not None or is_clock(word) for word in words)
    return words if is_a_heading else [line]


def _cells_of_numbered_lines(matches: dict[int, re.Match[str]]) -> dict[int, list[str]]:
    """Returns the cells of lines that begin with numbers, by line.

    There are as many columns of numbers as every line has. Any more numbers belong to the text.
    """
    count = min((len(found["numbers"].split()) for found in matches.values()), default=0)
    cells = {}
    for number, found in matches.items():
        numbers = found["numbers"].split()
        text = found["text"] if len(numbers) == count else found.string.split(None, count)[-1]
        cells[number] = [*numbers[:count], text]
    return cells
