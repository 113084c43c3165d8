"""Breaks a score of many staves into lines that each fill a screen, for presenting. Lengths are in drawing units.

The fewer staves play in a line, the larger it can be drawn, so lines end where the scoring changes.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.engrave import staves
from player.engrave.excerpt import break_before
from player.engrave.systems import STAFF_SPACE, EngravingOptions
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.score.model import Bar
from player.score.score import Score

MOST_BARS = 12
_MOST_WIDTHS = 5
"""Verovio needs time for each further width."""
_LEAST_WIDTH_STEP = 1.15
_NEARLY_A_STEP = 0.25
_STAFF_HEIGHT = 8.4 * STAFF_SPACE
"""The usual height of a staff with the room to the next."""
_ABOVE_AND_BELOW = 10 * STAFF_SPACE
_BEFORE_THE_NOTES = 22 * STAFF_SPACE
"""The usual width of the names, clefs and key signatures."""
# A cost of 1 is as bad as one second of music that is drawn at about a third (1/e) of the size that it could have.
_COST_OF_A_TURN = 0.5
_COST_OF_RESTING = 0.3
_HURRIED_S = 2.5
_COST_OF_HURRY = 0.8
# Verovio's spacing, as measured.
_QUARTER_WIDTH = 690
_SPACING_EXPONENT = 0.6
_NOTE_WIDTH = 330
_SIGN_WIDTH = 220
_LETTER_WIDTH = 200
_CHANGE_WIDTH = 900


class ScreenLine(NamedTuple):
    """How to engrave one line."""

    keys: list[str]
    """The keys of its measures."""
    width: float
    is_crowded: bool
    """Whether its staves must stand as close together as they can."""


class _Measure(NamedTuple):
    element: Element
    staves: frozenset[str]
    """The staves that must be shown in it."""
    width: float
    seconds: float

    @property
    def key(self) -> str:
        return self.element.get(XML_ID, "")


def break_for_screen(
    mei: str, width: float, options: EngravingOptions, keys: Sequence[str] = ()
) -> tuple[str, list[ScreenLine]]:
    """Returns a document from `standalone` with a page break before each line, and those lines.

    At full size, the screen is `width` wide and `options.screen_height` high. A line that is too high for it is
    engraved wider, so that it fills the screen when it is drawn smaller. Music without measures gets no lines.
    If `keys` names consecutive measures, only those are broken into lines, with a page break before and after them.
    """
    document = Document(mei.encode(), Path())
    score = Score(document)
    if not score.bars or not all(bar.measured for bar in score.bars):
        return mei, []
    movement = score.movements[0].element
    every_staff = staves.staff_numbers(movement)
    every_measure = list(_read_measures(score, options))
    measures = [one for one in every_measure if not keys or one.key in keys]
    etree.strip_elements(movement, "sb", "pb", with_tail=False)
    screen = _Screen(width, options.screen_height, len(every_staff))
    lines = []
    for start, stop in pairwise(_Planner(measures, screen).breaks()):
        own = measures[start:stop]
        # Where all rest, all are shown.
        shown = [n for n in every_staff if any(n in measure.staves for measure in own)] or every_staff
        for measure in own:
            staves.move_general_marks(measure.element, shown)
        if own[0] is not every_measure[0]:
            break_before(own[0].element, "pb")
        line_width = screen.line_width(len(shown))
        lines.append(ScreenLine([measure.key for measure in own], line_width, is_crowded=line_width > width))
    if measures[-1] is not every_measure[-1]:
        break_before(every_measure[every_measure.index(measures[-1]) + 1].element, "pb")
    return etree.tostring(document.root, encoding="unicode"), lines


class _Screen(NamedTuple):
    """The screen's size, measured by a line that is drawn at full size, and the most staves that a line can have."""

    width: float
    height: float
    staff_count: int

    def size(self, staff_count: int) -> float:
        """Estimates the size, as a share of the full one, at which so many staves fit."""
        return min(1.0, self.height / (staff_count * _STAFF_HEIGHT + _ABOVE_AND_BELOW))

    def line_width(self, staff_count: int) -> float:
        """Returns the width for a line of so many staves: the widest of a few that fits when it fills the height."""
        widest = 1 / self.size(self.staff_count)
        steps = min(math.ceil(math.log(widest, _LEAST_WIDTH_STEP)), _MOST_WIDTHS - 1)
        if not steps:
            return self.width
        share = math.log(1 / self.size(staff_count), widest)
        return float(self.width * widest ** (math.floor(share * steps + _NEARLY_A_STEP) / steps))


def _read_measures(score: Score, options: EngravingOptions) -> Iterator[_Measure]:
    movement = score.movements[0].element
    every_staff = frozenset(staves.staff_numbers(movement))
    hides_resting = staves.hides_resting(movement, options.shows_resting)
    braced = staves.braced_with(movement)
    chord_widths: dict[str, float] = {}
    for room in options.chord_room:
        chord_widths[room.measure] = max(chord_widths.get(room.measure, 0), sum(width for _, width in room.widths))
    for element, group in groupby(score.bars, lambda bar: bar.element):
        bars = list(group)
        in_use = staves.in_use(element) if hides_resting else every_staff
        shown = every_staff.intersection(other for n in in_use for other in braced.get(n, {n}))
        notes_width = sum(map(_natural_width, bars))
        labels_width = chord_widths.get(element.get(XML_ID, ""), 0)
        # Labels and notes seldom need their room at the same places in the bar.
        width = max(notes_width, labels_width) + min(notes_width, labels_width) / 2
        yield _Measure(element, shown, width, sum(bar.seconds for bar in bars))


def _count_signs(note: Element) -> int:
    """Returns how many of these a note has: dots, and a written accidental."""
    names = {*note.attrib, *(name for accidental in note.iterchildren("accid") for name in accidental.attrib)}
    return len(names & {"dots", "accid"})


def _natural_width(bar: Bar) -> float:
    """Estimates the width that Verovio needs for a bar."""
    needed = {0.0: 0.0}
    graces: dict[tuple[float, str], int] = {}
    for event in bar.events:
        onset = round(event.onset, 3)
        if event.grace:
            graces[onset, event.staff] = graces.get((onset, event.staff), 0) + 1
            continue
        signs = _count_signs(event.element)
        syllables = [len(xml.plain_text(syllable)) + 1 for syllable in event.element.iter("syl")]
        own = max(_NOTE_WIDTH + signs * _SIGN_WIDTH, max(syllables, default=0) * _LETTER_WIDTH)
        needed[onset] = max(needed.get(onset, 0.0), own)
    onsets = sorted(needed)
    width = float(_SIGN_WIDTH)
    for onset, following in pairwise([*onsets, max(bar.quarters / bar.rested_bars, onsets[-1])]):
        width += max(_QUARTER_WIDTH * (following - onset) ** _SPACING_EXPONENT, needed[onset])
        width += _NOTE_WIDTH * max((count for (at, _), count in graces.items() if at == onset), default=0)
    if bar.definitions or bar.element.find(".//clef") is not None:
        width += _CHANGE_WIDTH
    return width


class _Planner:
    """Chooses the line breaks of least cost, by dynamic programming."""

    def __init__(self, measures: Sequence[_Measure], screen: _Screen) -> None:
        self._measures = measures
        self._staff_count = screen.staff_count
        self._sizes = [screen.size(count) for count in range(screen.staff_count + 1)]
        self._widths = [screen.line_width(count) for count in range(screen.staff_count + 1)]

    def breaks(self) -> list[int]:
        """Returns the index of the first measure of each line, and last the number of measures."""
        best = [(0.0, 0)]
        for stop in range(1, len(self._measures) + 1):
            starts = range(max(stop - MOST_BARS, 0), stop)
            best.append(min((best[start][0] + self._cost(self._measures[start:stop]), start) for start in starts))
        found = [len(self._measures)]
        while found[-1]:
            found.append(best[found[-1]][1])
        return found[::-1]

    def _cost(self, line: Sequence[_Measure]) -> float:
        """Returns how bad a line is: for being small, for its resting staves, and for being over too soon."""
        count = len(frozenset().union(*(measure.staves for measure in line))) or self._staff_count
        filled = (_BEFORE_THE_NOTES + sum(measure.width for measure in line)) / self._widths[count]
        if filled > 1 and len(line) > 1:
            return math.inf
        hurry_s = max(_HURRIED_S - sum(measure.seconds for measure in line), 0)
        # Of two ways to share out the same bars, the more even one is better.
        cost = _COST_OF_A_TURN * (1 + 0.2 * min(filled, 1) ** 2) + _COST_OF_HURRY * hurry_s
        for measure in line:
            own = len(measure.staves)
            shrinking = math.log(self._sizes[own] / self._sizes[count])
            cost += measure.seconds * (shrinking + _COST_OF_RESTING * (count - own) / max(count, 1))
        return cost
