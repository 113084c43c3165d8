"""The steps of optical music recognition (OMR), from a picture of a page to its systems, bars and notes."""

import itertools
from collections.abc import Callable
from statistics import median

import numpy as np
from PIL import Image

from player.omr.barlines import Barline, Barlines, find_barlines
from player.omr.deskew import FlatPage, flatten, measure_staves
from player.omr.ending_brackets import Brackets
from player.omr.model import RecognisedBar, RecognisedKey, RecognisedNote, RecognisedSystem
from player.omr.pitches import BASS, TREBLE, StaffReading, key_fits, key_signs, notes_of, read_staff
from player.omr.staves import Staff, find_staves, runs_of
from player.omr.symbol_classifier import Symbol
from player.omr.symbols import StaffSymbols
from player.omr.systems import group_systems
from player.pages.model import Region

_USUAL_LENGTH_PX = 2200
_MOST_LENGTH_PX = 4400
_FINE_SPACE_PX = 8
_PADDING_SPACES = 2
_INDENT_SPACES = 2.5
_SIGNATURES_SPACES = 22
"""The most that a clef, a key signature and a meter take."""
_CLEF_SPACES = 4
_COURTESY_SPACES = 14


def recognise_page(picture_of: Callable[[int], Image.Image]) -> list[RecognisedSystem]:
    """Returns the systems on a page, in reading order.

    `picture_of` gives the page in grey, with about so many pixels on its longer side if it has them.
    """
    picture = picture_of(_USUAL_LENGTH_PX)
    if min(picture.size) < 48:
        return []
    space_px, angle = measure_staves(picture)
    if space_px < _FINE_SPACE_PX and max(picture.size) >= _USUAL_LENGTH_PX:
        picture = picture_of(min(round(_USUAL_LENGTH_PX * 1.3 * _FINE_SPACE_PX / space_px), _MOST_LENGTH_PX))
        space_px, angle = measure_staves(picture)
    page = flatten(picture, space_px, angle)
    return [system for staves in _staves_by_page(page) for system in _systems(page, group_systems(page.ink, staves))]


def _staves_by_page(page: FlatPage) -> list[list[Staff]]:
    """Returns the staves of each page in the picture, which may show one page, or two side by side."""
    staves = find_staves(page.ink)
    (height, width) = page.ink.shape
    if width < height or len(staves) < 2:
        return [staves]
    drawn = np.mean([staff.is_drawn & (np.arange(width) >= staff.left) for staff in staves], axis=0)
    gaps = [(a, b) for a, b in runs_of(drawn < 0.1) if a / width > 0.35 and b / width < 0.65 and b - a > 30]
    if not gaps:
        return [staves]
    is_left = np.arange(width) < (gaps[0][0] + gaps[-1][1]) / 2
    return [find_staves(page.ink * half) for half in (is_left, ~is_left)]


def _systems(page: FlatPage, systems: list[list[Staff]]) -> list[RecognisedSystem]:
    """Reads each group of staves, and returns those that turn out to be systems with bars."""
    found = []
    above: list[StaffReading] = []
    for staves in systems:
        symbols = [StaffSymbols(page.ink, staff) for staff in staves]
        if len(above) == len(staves):
            clefs = [reading.clefs[-1][1] for reading in above]
        elif len(staves) == 1:
            clefs = [TREBLE]
        else:
            clefs = [TREBLE] * (len(staves) - 1) + [BASS]
        readings = list(map(read_staff, symbols, clefs))
        system = _System(page, readings, find_barlines(page.ink, symbols))
        room_px = staves[0].middle - (above[-1].symbols.staff.middle + 4 * staves[0].space if above else 0)
        if bars := system.bars(Brackets(page.ink, staves[0], room_px)):
            margin = min(system[0].left for system in systems)
            found.append(system.finish_system(bars, staves[0].left - margin > _INDENT_SPACES * staves[0].space))
            above = readings
    return found


class _System:
    """One system while it is being recognised. Positions are in pixels of the flattened page."""

    def __init__(self, page: FlatPage, readings: list[StaffReading], barlines: Barlines) -> None:
        self._page = page
        self._readings = readings
        self._barlines = barlines
        self._staves = [reading.symbols.staff for reading in readings]
        self._space = max(staff.space for staff in self._staves)
        self._has_clef = any(reading.opening_belief > 0.3 for reading in readings)
        lefts = sorted(staff.left for staff in self._staves)
        self._left = float(lefts[len(lefts) // 2] if len(lefts) > 2 else lefts[0])
        self._right = float(max(staff.right for staff in self._staves))

    def _share(self, x: float) -> float:
        """Returns an `x` in this system as a share of the original page's width."""
        return self._page.shares(x, (self._staves[0].height_at(x) + self._staves[-1].height_at(x)) / 2)[0]

    def _region(self, left: float, right: float) -> Region:
        """Returns the part of the original page that this system covers between `left` and `right`, with a margin."""
        top = self._staves[0]
        bottom = self._staves[-1]
        reach = 2 + _PADDING_SPACES
        tops = [self._page.shares(x, top.height_at(x, -reach))[1] for x in (left, right)]
        bottoms = [self._page.shares(x, bottom.height_at(x, reach))[1] for x in (left, right)]
        return Region(self._share(left), sum(tops) / 2, self._share(right), sum(bottoms) / 2).clip_to_page()

    def _holds_music(self, left: float, right: float) -> bool:
        """Tells whether there are notes or rests between `left` and `right`."""
        near = self._space * 0.7
        marks = (one for reading in self._readings for one in reading.heads + reading.rests)
        return sum(one.belief for one in marks if left + near < one.x < right - near) > 0.4 + 0.15 * len(self._staves)

    def _is_a_bar(self, opening: Barline, closing: Barline, is_first: bool, is_open: bool) -> bool:
        """Tells whether what lies between two barlines is a bar.

        Signatures alone are none, before a repeat sign or at the end of a system; nor is the gap before a coda.
        `is_open` says that `closing` is only the end of the staves.
        """
        left, right = opening.right, closing.left
        if right - left < 2.2 * self._space:
            return False
        if is_open and opening.is_double and right - left < _COURTESY_SPACES * self._space:
            return False
        if self._holds_music(left + (_CLEF_SPACES * self._space if is_first else 0), right):
            return True
        drawn = np.mean([staff.is_drawn[round(left) : round(right)].mean() for staff in self._staves])
        is_short = right - left < _SIGNATURES_SPACES * self._space
        leads_to_repeat = closing.dots_after and not closing.dots_before
        is_signature = is_short and (leads_to_repeat or (is_first and closing.is_double))
        return not is_open and not is_signature and drawn > 0.6 and right - left > (9 if is_first else 4) * self._space

    def bars(self, brackets: Brackets) -> list[RecognisedBar]:
        """Returns the system's bars, or none if it does not seem to be music."""
        lines = [Barline(self._left, self._left), *self._barlines.lines, Barline(self._right, self._right)]
        # Lines of text can pass for a staff, but not with a clef or several barlines.
        has_notes = any(head.belief > 0.8 for reading in self._readings for head in reading.heads)
        is_a_stub = not self._barlines.lines and self._right - self._left < 2 * _SIGNATURES_SPACES * self._space
        signs_of_music = [self._has_clef, has_notes, len(self._barlines.lines) > 0, len(self._barlines.lines) > 1]
        if signs_of_music.count(True) < 2 or is_a_stub:
            return []
        bars: list[RecognisedBar] = []
        spans = []
        for opening, closing in itertools.pairwise(lines):
            if self._is_a_bar(opening, closing, opening is lines[0], closing is lines[-1]):
                left, right = ((line.left + line.right) / 2 for line in (opening, closing))
                # Clef and key belong to the first bar, also where a repeat sign follows them.
                left = left if bars else self._left
                is_final = closing.is_thick and not closing.dots_before and not closing.dots_after
                is_double = closing.is_double and not closing.is_thick
                region = self._region(left, right)
                bars.append(RecognisedBar(region, opening.dots_after, closing.dots_before, is_final, is_double))
                spans.append((opening.right, closing.left))
        if spans and spans[0][0] == self._left:
            first_x = min((reading.heads[0].x for reading in self._readings if reading.heads), default=self._left)
            spans[0] = min(first_x - 1.5 * self._space, spans[0][1] - 4 * self._space), spans[0][1]
        return _with_first_endings(bars, spans, brackets)

    def finish_system(self, bars: list[RecognisedBar], is_indented: bool) -> RecognisedSystem:
        """Returns the finished system with these bars, after finding its key signatures, notes and meter."""
        readings = self._readings
        lines = self._barlines.lines
        signs = [[key_signs(reading, reading.opening_x + 0.5 * self._space) for reading in readings]]
        places_x = [self._left]
        for line in lines:
            own = [key_signs(reading, line.right) for reading in readings]
            is_in_most_staves = sum(sum(sign.belief for sign in one) > 0.6 for one in own) > 0.7 * len(readings)
            if is_in_most_staves and (line.is_double or min(map(len, own)) > 1):
                signs.append(own)
                places_x.append(line.right)
        keys = [
            RecognisedKey(self._share(x), list(map(key_fits, readings, own)))
            for x, own in zip(places_x, signs, strict=True)
        ]
        notes: list[RecognisedNote] = []
        centre = (self._staves[0].middle + self._staves[-1].middle) / 2
        for number, reading in enumerate(readings):
            lean = self._barlines.slant * (reading.symbols.staff.middle - centre)
            in_keys = [sign for own in signs for sign in own[number]]
            barlines_x = [line.left + lean for line in lines]
            notes += notes_of(reading, number, barlines_x, in_keys, lambda x, lean=lean: self._share(x - lean))  # type: ignore[misc]
        opening = slice(round(self._left), round(self._left + _SIGNATURES_SPACES * self._space))
        meters = [one.symbols.middle_row(Symbol.METER, self._page.ink.shape[1])[opening].max() for one in readings]
        return RecognisedSystem(
            bars,
            sorted(notes, key=lambda note: note.x),
            keys,
            self._space / self._page.unturned_size[0],
            is_indented,
            bool(median(meters) > 0.3),
            self._barlines.is_doubtful or not lines or not self._has_clef,
        )


def _with_first_endings(
    bars: list[RecognisedBar], spans: list[tuple[float, float]], brackets: Brackets
) -> list[RecognisedBar]:
    """Returns the bars with the first endings marked that end in this system. `spans` has each bar's left and right."""
    for last in (index for index, bar in enumerate(bars) if bar.closes_repeat):
        if last + 1 < len(bars) and not brackets.opens(*spans[last + 1]):
            continue
        for first in range(last, -1, -1):
            if first < last and (bars[first].closes_repeat or not brackets.covers(*spans[first])):
                break
            if brackets.opens(*spans[first]) or (first == 0 and brackets.covers(spans[0][0], spans[last][1])):
                bars[first : last + 1] = [bar._replace(ending=1) for bar in bars[first : last + 1]]
                break
    return bars
