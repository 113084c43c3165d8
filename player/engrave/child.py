"""The engraver's child process, which runs Verovio.

It unpickles one `EngravingOrder`, and writes each `System` and then an empty `EngravedMovement` for each movement.
A None between them only says that it is still at work.
"""

import faulthandler
import gc
import html
import pickle
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from player.base.processes import become_child, lower_priority
from player.engrave.excerpt import standalone
from player.engrave.screen_lines import ScreenLine, break_for_screen
from player.engrave.svg_page import PageReader
from player.engrave.systems import MUSIC_FONT, EngravedMovement, EngravingOptions, EngravingOrder, System
from player.engrave.toolkit import Toolkit, new_toolkit
from player.mei.document import Document
from player.score.structure import scores

_UNITS_PER_PAGE_UNIT = 10
_MOST_SPACIOUS_STAVES = 8


def _page_width(width: float) -> int:
    return min(max(round(width / _UNITS_PER_PAGE_UNIT), 400), 50_000)


def verovio_options(width: float, options: EngravingOptions, staff_count: int) -> dict[str, Any]:
    """Returns the options that make Verovio put one system on each page, `width` drawing units wide."""
    return {
        "inputFrom": "mei",
        "font": MUSIC_FONT,
        "pageWidth": _page_width(width),
        "pageHeight": 60_000,
        "adjustPageHeight": True,
        "systemMaxPerPage": 1,
        "pageMarginTop": 10,
        "pageMarginBottom": 10,
        "pageMarginLeft": 40,
        "pageMarginRight": 20,
        "header": "encoded",
        "footer": "none",
        "breaks": "none" if options.is_one_line else "auto",
        "mnumInterval": 4 if options.is_one_line else 0,
        "condense": "encoded",
        "condenseFirstPage": True,
        "spacingStaff": 6 if staff_count > _MOST_SPACIOUS_STAVES else 12,
        "transpose": str(options.semitones or ""),
        "expandNever": True,
        "smuflTextFont": "none",
        "svgFormatRaw": True,
    }


def _line_options(line: ScreenLine) -> dict[str, Any]:
    return {"pageWidth": _page_width(line.width), "spacingStaff": 4 if line.is_crowded else 7}


def _pages(toolkit: Toolkit, mei: str) -> Iterator[tuple[int, str]]:
    """Yields the number and the SVG of each page."""
    page_count = toolkit.getPageCount() if toolkit.loadData(mei) else 0
    for page in range(1, page_count + 1):
        yield page, toolkit.renderToSVG(page)


def _pages_for_screen(toolkit: Toolkit, mei: str, lines: Sequence[ScreenLine]) -> Iterator[tuple[int, str]]:
    """Yields the number and the SVG of each page, at the width of its line and in no particular order.

    Verovio has one width for all pages, but lays out only those near the one that it draws. So they go width by width.
    """
    toolkit.setOptions({"breaks": "encoded", "minLastJustification": 0, "pageMarginTop": 30, **_line_options(lines[0])})
    page_count = toolkit.getPageCount() if toolkit.loadData(mei) else 0
    pages_by_line: defaultdict[ScreenLine, list[int]] = defaultdict(list)
    for page in range(1, page_count + 1):
        pages_by_line[lines[min(page, len(lines)) - 1]].append(page)
    for line, pages in pages_by_line.items():
        if line != lines[0]:
            toolkit.setOptions(_line_options(line))
            toolkit.redoLayout()
        for page in pages:
            yield page, toolkit.renderToSVG(page)


def _engrave(channel: BinaryIO, toolkit: Toolkit, mei: str, order: EngravingOrder, closing: EngravedMovement) -> None:
    """Engraves an MEI document, and sends each of its systems and then `closing` down the channel."""
    # This timer runs without the GIL, so it ends a hung engraver even if the window has gone.
    faulthandler.dump_traceback_later(2 * order.time_limit_s, exit=True)
    keys = frozenset(map(html.unescape, re.findall(r'xml:id="([^"]*)"', mei)))
    staff_count = mei.partition("</measure>")[0].count("<staff ")
    toolkit.setOptions(verovio_options(order.width, order.options, staff_count))
    lines: list[ScreenLine] = []
    if order.options.screen_height:
        mei, lines = break_for_screen(mei, order.width, order.options)
        closing = closing._replace(screen_size=(order.width, order.options.screen_height))
    early: dict[int, list[System]] = {}
    next_page = 1
    for page, svg in _pages_for_screen(toolkit, mei, lines) if lines else _pages(toolkit, mei):
        faulthandler.dump_traceback_later(2 * order.time_limit_s, exit=True)
        early[page] = [system for system in PageReader(svg, keys).read() if system.shapes or system.texts]
        if page != next_page:
            _send(channel, None)
        while next_page in early:
            for system in early.pop(next_page):
                _send(channel, system)
            next_page += 1
    _send(channel, closing._replace(is_one_line=order.options.is_one_line))


def _send(channel: BinaryIO, message: System | EngravedMovement | None) -> None:
    pickle.dump(message, channel)
    channel.flush()


def main() -> None:
    """Reads one order from standard input, and engraves its preview and then its movements."""
    channel = become_child()
    # Loading its fonts takes a while, which a process that is kept waiting has to spare.
    toolkit = new_toolkit({"font": MUSIC_FONT})
    order: EngravingOrder = pickle.load(sys.stdin.buffer)
    # The process is short-lived, and makes no cycles worth collecting.
    gc.disable()
    if order.preview:
        _engrave(channel, toolkit, order.preview, order, EngravedMovement(order.movements[0], [], is_preview=True))
    document = Document(order.data, Path(), part=order.part)
    movements = scores(document)
    for count, index in enumerate(order.movements):
        if count == (0 if order.preview else 1):
            lower_priority(10)
        mei = standalone(document, movements[index], order.with_title and index == 0, (), order.options)
        _engrave(
            channel, new_toolkit({}) if order.preview or count else toolkit, mei, order, EngravedMovement(index, [])
        )


if __name__ == "__main__":
    main()
