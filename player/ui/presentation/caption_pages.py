"""Divides captions into pages, each of which fits the room under the score in letters that a class can read."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtGui import QFont, QFontMetricsF, QTextDocument

from player.mei.richtext import RichText, StyledText, TextStyle, plain_lines
from player.sync.cues import Cue, reading_time_s
from player.ui.common.rich_text import cut_short, html_of, set_text

_MOST_LETTERS = 6000
"""Dividing takes time, and nobody reads more than this from a screen in class."""


@dataclass(eq=False)
class Caption:
    """An annotation that is to be read."""

    cue: Cue
    number: int | None = None
    """The number on its marker in the score."""
    is_asked_for: bool = False
    shown_s: float = 0.0

    @property
    def is_read(self) -> bool:
        return self.shown_s >= reading_time_s(self.cue.annotation.text[:_MOST_LETTERS])

    @property
    def text(self) -> RichText:
        """The annotation's text, after its number."""
        text = cut_short(self.cue.annotation.rich, _MOST_LETTERS)
        if not self.number or not text:
            return text
        return ((StyledText(f"{self.number}\N{EN SPACE}", TextStyle(bold=True)), *text[0]), *text[1:])


class CaptionPage(NamedTuple):
    """What is on show at one time: one or more whole captions, or a part of a long one."""

    captions: tuple[Caption, ...]
    text: RichText

    @property
    def reading_time_s(self) -> float:
        return reading_time_s(" ".join(plain_lines(self.text)))


class TextRoom(NamedTuple):
    """The room for a page, and the smallest font that may be used in it."""

    width_px: int
    lines: int
    family: str
    font_px: int

    def font(self, scale: float = 1.0) -> QFont:
        font = QFont(self.family)
        font.setPixelSize(round(self.font_px * scale))
        return font

    @property
    def line_px(self) -> float:
        return QFontMetricsF(self.font()).lineSpacing() + 1

    def laid_out(self, text: RichText, scale: float = 1.0) -> QTextDocument:
        return set_text(html_of(text, gap_px=0), self.font(scale), self.width_px)

    def lines_of(self, text: RichText) -> int:
        """Returns how many lines a text takes in the smallest font."""
        return _line_count(self._replace(lines=0), text)

    def holds(self, text: RichText) -> bool:
        return self.lines_of(text) <= self.lines


@lru_cache(2048)
def _line_count(room: TextRoom, text: RichText) -> int:
    document = room.laid_out(text)
    document.size()  # Qt breaks the lines only when it is asked for the size.
    return sum(document.findBlockByNumber(number).layout().lineCount() for number in range(document.blockCount()))


def text_of(captions: Sequence[Caption]) -> RichText:
    return tuple(paragraph for caption in captions for paragraph in caption.text)


def _split(text: RichText, letters: int) -> tuple[RichText, RichText]:
    """Returns the first so many letters of a text, and the rest."""
    for number, paragraph in enumerate(text):
        for count, run in enumerate(paragraph):
            if letters == 0 and count == 0:
                return text[:number], text[number:]
            if letters < len(run.text):
                head = (*paragraph[:count], run._replace(text=run.text[:letters]))
                tail = (run._replace(text=run.text[letters:]), *paragraph[count + 1 :])
                return (*text[:number], head), (tail, *text[number + 1 :])
            letters -= len(run.text)
    return text, ()


def _first_part(text: RichText, room: TextRoom) -> tuple[RichText, RichText]:
    """Returns as many words of a text as fit the room, and the rest."""
    letters = "".join(run.text for paragraph in text for run in paragraph)
    counts = range(1, len(letters) + 1)
    most = bisect_left(counts, True, key=lambda count: not room.holds(_split(text, count)[0]))
    head, rest = _split(text, max(most, 1))
    if not rest or rest == text[len(head) :]:
        return head, rest
    last_line = "".join(run.text for run in head[-1])
    if " " not in last_line:  # Some scripts have no spaces.
        return head, rest
    return _split(text, most - len(last_line.rpartition(" ")[2]))


@lru_cache(64)
def _parts(text: RichText, room: TextRoom) -> list[RichText]:
    """Returns a long text in parts that each fit the room."""
    parts = []
    while text:
        head, text = _first_part(text, room)
        parts.append(head)
    return parts


def _fill_pages(captions: Sequence[Caption], room: TextRoom) -> Iterator[CaptionPage]:
    """Yields pages with as many whole captions as fit. One that is too long for a page gets pages of its own."""
    together: list[Caption] = []
    for caption in captions:
        if together and not room.holds(text_of([*together, caption])):
            yield CaptionPage(tuple(together), text_of(together))
            together = []
        if room.holds(caption.text):
            together.append(caption)
        else:
            yield from (CaptionPage((caption,), part) for part in _parts(caption.text, room))
    if together:
        yield CaptionPage(tuple(together), text_of(together))


def caption_pages(captions: Sequence[Caption], room: TextRoom) -> list[CaptionPage]:
    """Returns the pages for captions in the order in which they came.

    Those of the latest moment begin a page, unless earlier ones fit on it with them all.
    """
    first = len(captions)
    while first and captions[first - 1].cue.seconds == captions[-1].cue.seconds:
        first -= 1
    while first and room.holds(text_of(captions[first - 1 :])):
        first -= 1
    return [*_fill_pages(captions[:first], room), *_fill_pages(captions[first:], room)]
