"""Finds where each element stands in the text of a well-formed XML file."""

import re
from typing import NamedTuple

_QUOTED = r""""[^"]*"|'[^']*'"""
_SKIPPED = r"<!--.*?-->|<\?.*?\?>"
_MARKUP = re.compile(
    rf"""<(?P<start>[^!?/](?:[^>"']++|{_QUOTED})*+)>|(?P<end></[^>]*>)|{_SKIPPED}|<!\[CDATA\[.*?\]\]>"""
    rf"""|<!DOCTYPE(?:[^>\["']++|{_QUOTED}|\[(?:{_SKIPPED}|{_QUOTED}|[^\]])*+\])*+>""",
    re.DOTALL,
)


class SourceRange(NamedTuple):
    """Offsets of an element's start tag, content and end. For `<a/>` the last three are equal."""

    start: int
    content_start: int
    content_end: int
    end: int


def scan(text: str) -> list[SourceRange]:
    """Returns the range of each element, in document order."""
    ranges: list[SourceRange] = []
    unclosed: list[int] = []
    for found in _MARKUP.finditer(text):
        start, end = found.span()
        if found.lastgroup == "start":
            if text[end - 2] != "/":
                unclosed.append(len(ranges))
            ranges.append(SourceRange(start, end, end, end))
        elif found.lastgroup == "end":
            index = unclosed.pop()
            ranges[index] = SourceRange(ranges[index].start, ranges[index].content_start, start, end)
    return ranges
