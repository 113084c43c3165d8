"""Has Verovio engrave one order: a batch of systems, or a whole movement. Only child processes may import this."""

import html
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, starmap
from typing import TYPE_CHECKING, Any

from lxml import etree

from player.base.problems import PlayerError
from player.engrave.context import MovementCutter
from player.engrave.excerpt import as_document, break_before, standalone
from player.engrave.svg_page import PageReader
from player.engrave.systems import MUSIC_FONT, Batch, EngravedMeasures, EngravingOrder, System
from player.engrave.toolkit import Toolkit
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import XML_ID, Element

if TYPE_CHECKING:
    from player.engrave.screen_lines import ScreenLine

_UNITS_PER_PAGE_UNIT = 10
_MOST_SPACIOUS_STAVES = 8
_SCREEN_OPTIONS = {"breaks": "encoded", "minLastJustification": 0, "pageMarginTop": 30}
_BREAK_AT_SB_OR_WHEN_FULL = {"breaks": "smart", "breaksSmartSb": 0.0}
# Rough widths in drawing units, by which a batch gets about enough measures.
_LEAST_MEASURE_WIDTH = 1500
_NOTE_WIDTH = 480
_SPARE_SYSTEMS = 0.3
"""A batch is laid out with this much more than is wanted, since its last system is unfinished and is thrown away."""
_LEAST_SYSTEMS_LEFT = 1.5
"""A batch runs on to its limit rather than leave less than this, which could not be spread evenly."""
_SPARSE_SHARE = 0.7
_SYSTEMS_EVENED = 3
_SCREEN_BARS_PER_SYSTEM = 12
_SCREEN_BARS_AHEAD = 6


def _page_width(width: float) -> int:
    return min(max(round(width / _UNITS_PER_PAGE_UNIT), 400), 50_000)


def _verovio_options(order: EngravingOrder, staff_count: int) -> dict[str, Any]:
    """Returns the options that make Verovio put one system on each page."""
    options = order.options
    return {
        "inputFrom": "mei",
        "font": MUSIC_FONT,
        "pageWidth": _page_width(order.width),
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
        "minLastJustification": 0.8,
        "mnumInterval": 4 if options.is_one_line else 0,
        "condense": "encoded",
        "condenseFirstPage": True,
        "spacingStaff": 6 if staff_count > _MOST_SPACIOUS_STAVES else 12,
        "transpose": str(options.semitones or ""),
        "expandNever": True,
        "smuflTextFont": "none",
        "svgFormatRaw": True,
    }


def _line_options(line: "ScreenLine") -> dict[str, Any]:
    return {"pageWidth": _page_width(line.width), "spacingStaff": 4 if line.is_crowded else 7}


def _rough_width(measure: Element) -> float:
    """Estimates a measure's width from the layer with most notes, erring on the narrow side."""
    counts = (
        sum(1 for _ in layer.iter("note", "rest", "chord")) - len(layer.findall(".//chord/note"))
        for layer in measure.iter("layer")
    )
    return max(_LEAST_MEASURE_WIDTH, _NOTE_WIDTH * max(counts, default=0))


def _stop_after(measures: Sequence[Element], start: int, limit: int, width: float) -> int:
    """Returns the index after the measures from `start` that are roughly `width` wide, or `limit` if that is nearer."""
    stop = start
    while stop < limit and width > 0:
        width -= _rough_width(measures[stop])
        stop += 1
    return stop


def _evened(starts: list[int], stop: int, measures: Sequence[Element]) -> list[int]:
    """Returns the measures with which systems begin, moved so that the last system, up to `stop`, is not sparse.

    Its few measures would be stretched across the page, so the systems before it give up some of theirs.
    """
    count = min(len(starts), _SYSTEMS_EVENED)
    widths = {index: _rough_width(measures[index]) for index in range(starts[-count], stop)}
    fair_width = sum(widths.values()) / count
    if sum(widths[index] for index in range(starts[-1], stop)) >= _SPARSE_SHARE * fair_width:
        return starts
    moved: list[int] = []
    passed = 0.0
    for index, width in widths.items():
        if passed + width / 2 >= fair_width * len(moved):
            moved.append(index)
        passed += width
    return starts[:-count] + moved if len(moved) == count else starts


def _measure_in(root: Element, key: str) -> Element:
    return next(measure for measure in root.iter("measure") if measure.get(XML_ID) == key)


class Typesetter:
    """Engraves one order. Raises PlayerError if Verovio cannot read the music."""

    def __init__(
        self,
        toolkit: Toolkit,
        document: Document,
        score: Element,
        order: EngravingOrder,
        still_at_work: Callable[[], None],
    ) -> None:
        self._toolkit = toolkit
        self._document = document
        self._score = score
        self._order = order
        self._still_at_work = still_at_work
        self._keys: frozenset[str] = frozenset()
        """The ids in the document that Verovio has loaded."""

    def engrave(self, cutter: MovementCutter) -> list[EngravedMeasures]:
        order = self._order
        batch = order.batch and order.batch._replace(limit=min(order.batch.limit, len(cutter.measures)))
        if not batch or not cutter.has_only_measures:
            results = [self._whole(max(len(cutter.measures), 1))]
        elif batch.is_preview:
            results = [self._preview(cutter.measures, range(batch.start, batch.limit))]
        elif order.options.screen_height:
            results = self._batch_for_screen(cutter, batch)
        else:
            results = self._batch(cutter, batch)
        if not any(system.has_music for result in results for system in result.systems):
            raise PlayerError("Verovio cannot read it")
        return results

    @property
    def _with_title(self) -> bool:
        order = self._order
        return order.with_title and order.movement == 0 and not (order.batch and order.batch.start)

    def _whole(self, measure_count: int) -> EngravedMeasures:
        """Engraves the whole movement at one go."""
        order = self._order
        mei = standalone(self._document, self._score, order.with_title and order.movement == 0, (), order.options)
        lines: list[ScreenLine] = []
        if order.options.screen_height:
            mei, lines = self._break_for_screen(mei, ())
        by_page = self._draw_for_screen(mei, lines) if lines else map(self._draw, self._load(mei, {}))
        systems = [system for own in by_page for system in own]
        return EngravedMeasures(order.movement, range(measure_count), systems, bool(order.options.screen_height))

    def _preview(self, measures: Sequence[Element], own: range) -> EngravedMeasures:
        """Engraves some measures as a piece of their own."""
        chosen = measures[own.start : own.stop]
        mei = standalone(self._document, self._score, self._with_title, chosen, self._order.options)
        systems = [system for page in self._load(mei, {}) for system in self._draw(page)]
        return EngravedMeasures(self._order.movement, own, systems, is_preview=True)

    def _batch(self, cutter: MovementCutter, batch: Batch) -> list[EngravedMeasures]:
        """Engraves a batch. Verovio first finds where its systems would end, and is then held to those ends."""
        measures = cutter.measures
        width = self._order.width
        meets_others = batch.limit < len(measures)
        wanted_width = (batch.system_count + _SPARE_SYSTEMS) * width
        while True:
            stop = _stop_after(measures, batch.start, batch.limit, wanted_width)
            if meets_others and _stop_after(measures, stop, batch.limit, _LEAST_SYSTEMS_LEFT * width) == batch.limit:
                stop = batch.limit
            own = range(batch.start, stop)
            root = self._excerpt(cutter, own)
            etree.strip_elements(root, "sb", "pb", with_tail=False)
            keys = {index: self._document.key(measures[index]) for index in range(own.start, len(measures))}
            starts = self._natural_starts(root, own, keys)
            if stop == batch.limit or len(starts) > 1:
                break
            wanted_width *= 2
        is_joined_up = meets_others and stop == batch.limit
        if is_joined_up:
            starts = _evened(starts, stop, measures)
        # Short of the limit, the last system is unfinished, and only its start is of use.
        breaks = [*starts, stop] if stop == batch.limit else starts
        # A single system that was left for later would have to take whatever measures remain, however few.
        would_leave_one = is_joined_up and len(starts) == batch.system_count + 1
        if not would_leave_one:
            breaks = breaks[: batch.system_count + 1]
        # At the start of a movement, the systems are already laid out as they will stay.
        if batch.start or is_joined_up:
            for index in set(breaks) - {0, len(measures)}:
                break_before(_measure_in(root, keys[index]), "pb")
            self._load(etree.tostring(root, encoding="unicode"), {"breaks": "encoded"})
        return [
            EngravedMeasures(self._order.movement, indexes, self._draw_measures([keys[index] for index in indexes]))
            for indexes in starmap(range, pairwise(breaks))
        ]

    def _natural_starts(self, root: Element, own: range, keys: dict[int, str]) -> list[int]:
        """Returns those of an excerpt's `own` measures with which Verovio would begin a system."""
        # Verovio heeds an `sb` only right after a measure from which no text sticks out, and after one with music it
        # overfills the next system by the width of the staves' names. So it gets an empty one.
        opening = [etree.Element("measure"), etree.Element("sb")] if own.start else []
        for element in opening:
            _measure_in(root, keys[own.start]).addprevious(element)
        self._load(etree.tostring(root, encoding="unicode"), _BREAK_AT_SB_OR_WHEN_FULL)
        for element in opening:
            xml.detach(element)

        # Each search for a measure takes Verovio a walk through the document.
        @cache
        def page_of(index: int) -> int:
            return int(self._toolkit.getPageWithElement(keys[index]))

        starts = []
        index = own.start
        while index < own.stop:
            starts.append(index)
            index = bisect_right(range(own.stop), page_of(index), lo=index + 1, key=page_of)
        return starts

    def _batch_for_screen(self, cutter: MovementCutter, batch: Batch) -> list[EngravedMeasures]:
        """Engraves a batch of lines that each fill a screen."""
        # Where a line is best broken depends on the line after it.
        stop = min(batch.start + batch.system_count * _SCREEN_BARS_PER_SYSTEM + _SCREEN_BARS_AHEAD, batch.limit)
        own = range(batch.start, stop)
        keys = [self._document.key(cutter.measures[index]) for index in own]
        mei, lines = self._break_for_screen(etree.tostring(self._excerpt(cutter, own), encoding="unicode"), keys)
        if not lines:
            raise PlayerError("Verovio cannot read it")
        lines = lines[: batch.system_count]
        results = []
        start = batch.start
        for line, systems in zip(lines, self._draw_for_screen(mei, lines), strict=True):
            stop = own[keys.index(line.keys[-1])] + 1
            results.append(EngravedMeasures(self._order.movement, range(start, stop), systems, fills_screens=True))
            start = stop
        return results

    def _excerpt(self, cutter: MovementCutter, own: range) -> Element:
        copy = cutter.cut(own.start, own.stop)
        return as_document(self._document, self._score, copy, self._with_title, self._order.options)

    def _break_for_screen(self, mei: str, keys: Sequence[str]) -> tuple[str, list["ScreenLine"]]:
        # Imported late, since it reads rhythm and tempo, which the first page of a file need not wait for.
        from player.engrave.screen_lines import break_for_screen

        return break_for_screen(mei, self._order.width, self._order.options, keys)

    def _draw_for_screen(self, mei: str, lines: Sequence["ScreenLine"]) -> list[list[System]]:
        """Loads a document, and returns the systems of each of these lines, at that line's width.

        Verovio has one width for all pages, but lays out only those near the one that it draws. So they go width by
        width.
        """
        self._load(mei, _SCREEN_OPTIONS | _line_options(lines[0]))
        by_options: defaultdict[tuple[float, bool], list[int]] = defaultdict(list)
        for number, line in enumerate(lines):
            by_options[line.width, line.is_crowded].append(number)
        drawn: dict[int, list[System]] = {}
        for numbers in by_options.values():
            if numbers[0]:
                self._toolkit.setOptions(_line_options(lines[numbers[0]]))
                self._toolkit.redoLayout()
            for number in numbers:
                drawn[number] = self._draw_measures(lines[number].keys)
        return [drawn[number] for number in range(len(lines))]

    def _load(self, mei: str, further_options: dict[str, Any]) -> range:
        """Has Verovio lay a document out, and returns the numbers of its pages."""
        self._keys = frozenset(map(html.unescape, re.findall(r'xml:id="([^"]*)"', mei)))
        staff_count = mei.partition("</measure>")[0].count("<staff ")
        self._toolkit.setOptions(_verovio_options(self._order, staff_count) | further_options)
        if not self._toolkit.loadData(mei):
            raise PlayerError("Verovio cannot read it")
        return range(1, self._toolkit.getPageCount() + 1)

    def _draw_measures(self, keys: Sequence[str]) -> list[System]:
        """Returns the systems of the pages that hold the measures with these keys. That is usually one page."""
        first = next(filter(None, map(self._toolkit.getPageWithElement, keys)), 1)
        last = next(filter(None, map(self._toolkit.getPageWithElement, reversed(keys))), 0)
        return [system for page in range(first, last + 1) for system in self._draw(page)]

    def _draw(self, page: int) -> list[System]:
        """Returns the system on a page, after the title if it has one."""
        self._still_at_work()
        systems = PageReader(self._toolkit.renderToSVG(page), self._keys).read()
        return [system for system in systems if system.shapes or system.texts]
