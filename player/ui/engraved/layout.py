"""Systems stacked down the page, and where bars and notes are on it, in logical pixels."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product, starmap

from PySide6.QtCore import QPointF, QRectF

from player.engrave.analysis_marks import Marking
from player.engrave.cursor import Stop, cursor_at, cursor_stops
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box, EngravedMovement, System
from player.score.analysis import Analysis
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.engraved.tiles import BAND_PX, COLUMN_PX, Cell
from player.ui.score.page import MARGIN_PX, Cursor, Page, PlacedSystem, SystemRow

_HEADING_PX = 52
_MESSAGE_PX = 90
# A strip scrolled further than this is so tall that the rest of it is still what the user is reading.
_TALL_STRIP_PX = 200
_SYSTEM_GAP_SPACES = 2.5
_BAR_PADDING_SPACES = 1.6


@dataclass(frozen=True, slots=True, eq=False)
class EngravedSystemRow(SystemRow):
    """A system, or a line of text in its place."""

    movement: int
    system: System | None = None
    text: str = ""
    is_heading: bool = False
    system_top: int = 0
    """Under its marks."""


class Layout(Page):
    """The geometry of an engraved page. `scale` is pixels for a drawing unit."""

    def __init__(
        self,
        score: Score | None,
        engraved: Mapping[int, EngravedMovement],
        scale: float,
        analysis: Analysis,
        lines: dict[int, SystemMap],
    ) -> None:
        """`lines` is by the id of a system, and is kept from one layout to the next."""
        self._analysis = analysis
        self._lines = lines
        self.score = score
        self.scale = scale
        self.space_px = STAFF_SPACE * scale
        self.strips: list[EngravedSystemRow] = []
        self.height = MARGIN_PX
        if score:
            self._stack(score, engraved)
        self._tops = [strip.top for strip in self.strips]
        self._bar_strips = {key: strip for strip in self.strips if strip.system for key in strip.system.bars}
        self._cursor_stops: dict[int, list[Stop]] = {}

    def _stack(self, score: Score, engraved: Mapping[int, EngravedMovement]) -> None:
        for movement in score.movements:
            if len(score.movements) > 1:
                self._add(_HEADING_PX, movement.index, text=score.movement_name(movement.index), is_heading=True)
            result = engraved.get(movement.index) or EngravedMovement(movement.index, [], is_preview=True)
            for system in result.systems:
                self._add_system(score, movement.index, system)
                if result.is_one_line:
                    self.width = max(self.width, math.ceil(system.width * self.scale) + 2 * MARGIN_PX)
            if result.fault:
                what = "This movement" if len(score.movements) > 1 else "The score"
                text = f"{what} cannot be engraved: {result.fault}. The recording and the annotations still work."
                self._add(_MESSAGE_PX, movement.index, text=text)
            elif result.is_preview:
                self._add(_MESSAGE_PX, movement.index, text="Engraving…")

    def _add(self, height: int, movement: int, text: str, is_heading: bool = False) -> None:
        self.strips.append(EngravedSystemRow(self.height, height, False, movement, None, text, is_heading))
        self.height += height

    def _add_system(self, score: Score, movement: int, system: System) -> None:
        if id(system) not in self._lines or self._lines[id(system)].score is not score:
            self._lines[id(system)] = SystemMap(score, system)
        above, below = Marking(self._lines[id(system)], self._analysis).room
        above_px = math.ceil(above * self.scale)
        height = above_px + math.ceil(
            (system.height + below + _SYSTEM_GAP_SPACES * STAFF_SPACE * system.has_music) * self.scale
        )
        self.strips.append(
            EngravedSystemRow(
                self.height, height, system.has_music, movement, system, system_top=self.height + above_px
            )
        )
        self.height += height

    def lines_in(self, strip: SystemRow) -> list[PlacedSystem]:
        assert isinstance(strip, EngravedSystemRow)
        line = self._lines.get(id(strip.system)) if strip.has_music else None
        return [PlacedSystem(line, QPointF(MARGIN_PX, strip.system_top), self.scale)] if line else []

    def strips_between(self, top: float, bottom: float) -> list[EngravedSystemRow]:
        return self.strips[max(0, bisect_right(self._tops, top) - 1) : bisect_right(self._tops, bottom)]

    def cells_in(self, area: QRectF) -> Iterator[tuple[System, Cell, QPointF]]:
        """With each one's corner on the page."""
        for strip in self.strips_between(area.top(), area.bottom()):
            if system := strip.system:
                origin = QPointF(MARGIN_PX, strip.system_top)
                own = area.translated(-origin).intersected(
                    QRectF(0, 0, system.width * self.scale, system.height * self.scale)
                )
                bands = range(int(own.top() // BAND_PX), math.ceil(own.bottom() / BAND_PX))
                columns = range(int(own.left() // COLUMN_PX), math.ceil(own.right() / COLUMN_PX))
                yield from ((system, cell, origin + cell.corner) for cell in starmap(Cell, product(bands, columns)))

    def _rect(self, strip: EngravedSystemRow, box: Box) -> QRectF:
        left, top, right, bottom = (value * self.scale for value in box)
        return QRectF(MARGIN_PX + left, strip.system_top + top, right - left, bottom - top)

    def _padded(self, strip: EngravedSystemRow, box: Box) -> QRectF:
        padding = _BAR_PADDING_SPACES * self.space_px
        return self._rect(strip, box).adjusted(0, -padding, 0, padding)

    def bar_rect(self, bar: Bar, quarters: float = 0.0) -> QRectF | None:
        strip = self._bar_strips.get(bar.key)
        return self._padded(strip, strip.system.bars[bar.key]) if strip and strip.system else None

    def _find(self, key: str, near: Bar | None) -> tuple[EngravedSystemRow, Box] | None:
        likely = self._bar_strips.get(near.key) if near else None
        for strip in (likely, *self.strips):
            if strip and strip.system and (box := strip.system.box(key)):
                return strip, box
        return None

    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        found = self._find(key, near)
        return self._rect(*found) if found else None

    def rects_between(self, top: float, bottom: float, keys: list[str]) -> list[QRectF]:
        strips = self.strips_between(top, bottom)
        return [
            self._rect(strip, box) for strip in strips if strip.system for key in keys if (box := strip.system.box(key))
        ]

    def cursor(self, place: Place) -> Cursor | None:
        if not self.score:
            return None
        bar = self.score.bars[place.bar]
        own = self._bar_strips.get(bar.key)
        strips = (
            [own]
            if own
            else [
                strip for strip in self.strips if strip.system and strip.movement == bar.movement and not bar.measured
            ]
        )
        if place.bar not in self._cursor_stops:
            self._cursor_stops[place.bar] = cursor_stops(bar, [strip.system for strip in strips if strip.system])
        if not (stops := self._cursor_stops[place.bar]):
            return None
        _, x, number = cursor_at(stops, place.quarters)
        strip = strips[number]
        assert strip.system
        return Cursor(strip, self._padded(strip, strip.system.staves._replace(left=x, right=x)))

    def bars_in(self, strip: EngravedSystemRow) -> list[Bar]:
        if not self.score or not strip.system:
            return []
        bars = (self.score.bars[index] for index in self.score.movements[strip.movement].bars)
        return [bar for bar in bars if bar.key in strip.system.bars or not bar.measured]

    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        for strip in self.strips_between(point.y(), point.y()):
            if not strip.system or point.y() >= strip.bottom:
                continue
            for bar in self.bars_in(strip):
                rect = self.bar_rect(bar) or self._padded(strip, strip.system.staves)
                if not rect.left() <= point.x() <= rect.right():
                    continue
                boxes = [(event, box) for event in bar.events if (box := strip.system.box(event.key))]
                distances = [(math.dist(_xy(self._rect(strip, b).center()), _xy(point)), e) for e, b in boxes]
                distance, event = min(distances, key=lambda pair: pair[0], default=(math.inf, None))
                if event and (distance < 1.3 * self.space_px or not bar.measured):
                    return Place(bar.index, event.onset), event if event.origin == "file" else None
                if bar.measured:
                    return Place(bar.index), None
        return None

    def first_place(self, top: float) -> Place | None:
        for strip in self.strips_between(top, self.height):
            is_mostly_gone = strip.top + strip.height / 2 <= top < strip.top + _TALL_STRIP_PX
            if not strip.system or not strip.has_music or is_mostly_gone:
                continue
            for bar in self.bars_in(strip):
                event = None if bar.measured else next((e for e in bar.events if e.key in strip.system.rows), None)
                if bar.measured or event:
                    return Place(bar.index, event.onset if event else 0.0)
        return None


def _xy(point: QPointF) -> tuple[float, float]:
    return point.x(), point.y()
