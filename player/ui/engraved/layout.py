"""Systems stacked down the page, and where bars and notes are on it, in logical pixels."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product, starmap

from PySide6.QtCore import QPointF, QRectF

from player.engrave.analysis_marks import Room, marks_room
from player.engrave.cursor import Stop, cursor_at, cursor_stops
from player.engrave.engraving import Engraving
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box, EngravedMeasures, System
from player.score.analysis import Analysis
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.engraved.tiles import COLUMN_PX, TILE_HEIGHT_PX, Cell, TileName
from player.ui.score.page import MARGIN_PX, Cursor, Page, PlacedSystem, SystemRow

_HEADING_PX = 52
_MESSAGE_PX = 90
# A row scrolled further than this is so tall that the rest of it is still what the user is reading.
_TALL_ROW_PX = 200
_SYSTEM_GAP_SPACES = 2.5
_BAR_PADDING_SPACES = 1.6
_SCREEN_MARGIN_PX = 8


@dataclass(frozen=True, slots=True, eq=False)
class EngravedSystemRow(SystemRow):
    """A system, or a line of text in its place."""

    movement: int
    system: System | None = None
    text: str = ""
    is_heading: bool = False
    system_top: int = 0
    """Where the system itself begins on the page, below the marks that stand over it."""
    system_left: int = MARGIN_PX
    scale: float = 1.0
    """The number of pixels for one drawing unit of the system."""

    @property
    def origin(self) -> QPointF:
        return QPointF(self.system_left, self.system_top)


class Layout(Page):
    """The geometry of an engraved page. `scale` is the number of pixels for one drawing unit at full size."""

    def __init__(
        self,
        score: Score | None,
        engraving: Engraving,
        scale: float,
        analysis: Analysis,
        system_maps: dict[int, SystemMap],
    ) -> None:
        """Stacks the systems. While the `score` is still being read, those are only the first ones, with no marks.

        `system_maps` is a cache by the id of a system, and is kept from one layout to the next.
        """
        self._analysis = analysis
        self._system_maps = system_maps
        self.score = score
        self.scale = scale
        self.space_px = STAFF_SPACE * scale
        self.rows: list[EngravedSystemRow] = []
        self.height = MARGIN_PX
        self._stack(engraving)
        self._tops = [row.top for row in self.rows]
        self._rows_by_bar = {key: row for row in self.rows if row.system for key in row.system.bars}
        self._stand_ins = [row for row in self.rows if row.missing]
        self._cursor_stops: dict[int, list[Stop]] = {}

    def _stack(self, engraving: Engraving) -> None:
        """Adds the rows of each movement: its heading, its systems, and stand-ins or a message for what is missing."""
        names = engraving.outline.names
        for index, name in enumerate(names):
            if len(names) > 1:
                self._add(_HEADING_PX, index, text=name, is_heading=True)
            for part in engraving.parts_and_gaps(index):
                if not isinstance(part, range):
                    self._add_part(engraving, part)
                elif fault := engraving.faults.get(index):
                    whole = "This movement" if len(names) > 1 else "The score"
                    subject = "Some bars are missing here. They" if engraving.parts[index] else whole
                    text = f"{subject} cannot be engraved: {fault}. The recording and the annotations still work."
                    self._add(_MESSAGE_PX, index, text=text)
                elif self.score:
                    self._add_stand_ins(self.score, engraving, index, part)
                else:
                    return

    def _add_part(self, engraving: Engraving, part: EngravedMeasures) -> None:
        for system in part.systems:
            if part.fills_screens:
                self._add_screen(part.movement, system, (engraving.width, engraving.options.screen_height))
            else:
                self._add_system(part.movement, system)
            if engraving.options.is_one_line:
                self.width = max(self.width, math.ceil(system.width * self.scale) + 2 * MARGIN_PX)

    def _add_stand_ins(self, score: Score, engraving: Engraving, movement: int, measures: range) -> None:
        """Adds a row for each system that these measures are expected to take, to give the page its length."""
        keys = engraving.outline.keys[movement]
        bars = score.movements[movement].bars

        def first_bar(measure: int) -> int:
            if measure == 0:
                return bars.start
            bar = score.bars_by_key.get(keys[measure]) if measure < len(keys) else None
            return bar.index if bar else bars.stop

        is_one_line = engraving.options.is_one_line
        step = len(measures) if is_one_line else engraving.measures_per_system(movement)
        height = math.ceil(engraving.system_height(movement) * self.scale)
        if is_one_line and engraving.parts[movement]:
            # What a preview lacks lies to its left and right.
            height = 0
        for start in measures[::step]:
            missing = range(first_bar(start), first_bar(min(start + step, measures.stop)))
            # The bar's number tells someone who is scrolling fast how far they have come.
            number = score.bars[missing.start].n if missing and start else ""
            text = f"Engraving bar {number}…" if number else "Engraving…"
            self.rows.append(
                EngravedSystemRow(self.height, height, False, movement, text=text if height else "", missing=missing)
            )
            self.height += height

    def _add(self, height: int, movement: int, text: str, is_heading: bool = False) -> None:
        """Adds a row of text at the bottom of the page."""
        self.rows.append(EngravedSystemRow(self.height, height, False, movement, None, text, is_heading))
        self.height += height

    def _marks_room(self, system: System) -> Room:
        if not (score := self.score):
            return Room()
        if id(system) not in self._system_maps or self._system_maps[id(system)].score is not score:
            self._system_maps[id(system)] = SystemMap(score, system)
        return marks_room(self._system_maps[id(system)], self._analysis)

    def _add_system(self, movement: int, system: System) -> None:
        """Adds a system at the bottom of the page, with room for its marks above and below."""
        above, below = self._marks_room(system)
        above_px = math.ceil(above * self.scale)
        gap = _SYSTEM_GAP_SPACES * STAFF_SPACE if system.has_music else 0.0
        height = above_px + math.ceil((system.height + below + gap) * self.scale)
        top = self.height + above_px
        self.rows.append(
            EngravedSystemRow(self.height, height, system.has_music, movement, system, system_top=top, scale=self.scale)
        )
        self.height += height

    def _add_screen(self, movement: int, system: System, screen_size: tuple[float, float]) -> None:
        """Adds a row as high as the screen, with a system and its marks in the middle, as large as they fit."""
        width_px, height_px = (round(length * self.scale) for length in screen_size)
        above, below = self._marks_room(system)
        height = above + system.height + below
        scale = min(width_px / system.width, max(height_px - _SCREEN_MARGIN_PX, 1) / height)
        row = EngravedSystemRow(
            self.height,
            height_px,
            system.has_music,
            movement,
            system,
            system_top=self.height + round((height_px - height * scale) / 2 + above * scale),
            system_left=MARGIN_PX + round((width_px - system.width * scale) / 2),
            scale=scale,
            fills_screen=True,
        )
        self.rows.append(row)
        self.height += height_px

    def systems_in(self, row: SystemRow) -> list[PlacedSystem]:
        assert isinstance(row, EngravedSystemRow)
        system_map = self._system_maps.get(id(row.system)) if row.has_music else None
        return [PlacedSystem(system_map, row.origin, row.scale)] if system_map else []

    def rows_between(self, top: float, bottom: float) -> list[EngravedSystemRow]:
        return self.rows[max(0, bisect_right(self._tops, top) - 1) : bisect_right(self._tops, bottom)]

    def stand_in_for(self, bar_index: int) -> EngravedSystemRow | None:
        count = bisect_right(self._stand_ins, bar_index, key=lambda row: row.missing.start)
        return self._stand_ins[count - 1] if count and bar_index in self._stand_ins[count - 1].missing else None

    def cells_in(self, area: QRectF) -> Iterator[tuple[TileName, QPointF]]:
        """Yields each tile that reaches into an area, with its top left corner on the page."""
        for row in self.rows_between(area.top(), area.bottom()):
            if system := row.system:
                origin = row.origin
                own = area.translated(-origin).intersected(
                    QRectF(0, 0, system.width * row.scale, system.height * row.scale)
                )
                tile_rows = range(int(own.top() // TILE_HEIGHT_PX), math.ceil(own.bottom() / TILE_HEIGHT_PX))
                columns = range(int(own.left() // COLUMN_PX), math.ceil(own.right() / COLUMN_PX))
                for cell in starmap(Cell, product(tile_rows, columns)):
                    yield TileName(system, row.scale, cell), origin + cell.corner

    def _rect(self, row: EngravedSystemRow, box: Box) -> QRectF:
        """Converts a box in a system's drawing units to a rectangle on the page."""
        left, top, right, bottom = (value * row.scale for value in box)
        return QRectF(row.system_left + left, row.system_top + top, right - left, bottom - top)

    def _padded_rect(self, row: EngravedSystemRow, box: Box) -> QRectF:
        """Returns a box's rectangle on the page, with some room above and below."""
        padding = _BAR_PADDING_SPACES * STAFF_SPACE * row.scale
        return self._rect(row, box).adjusted(0, -padding, 0, padding)

    def bar_rect(self, bar: Bar, quarters: float = 0.0) -> QRectF | None:
        row = self._rows_by_bar.get(bar.key)
        return self._padded_rect(row, row.system.bars[bar.key]) if row and row.system else None

    def _find(self, key: str, near: Bar | None) -> tuple[EngravedSystemRow, Box] | None:
        """Returns the row and the box of the element with this key, looking first in the system of the bar `near`."""
        likely = self._rows_by_bar.get(near.key) if near else None
        for row in (likely, *self.rows):
            if row and row.system and (box := row.system.box(key)):
                return row, box
        return None

    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        found = self._find(key, near)
        return self._rect(*found) if found else None

    def rects_between(self, top: float, bottom: float, keys: list[str]) -> list[QRectF]:
        rows = self.rows_between(top, bottom)
        return [self._rect(row, box) for row in rows if row.system for key in keys if (box := row.system.box(key))]

    def cursor(self, place: Place) -> Cursor | None:
        if not self.score:
            return None
        bar = self.score.bars[place.bar]
        own = self._rows_by_bar.get(bar.key)
        if own:
            rows = [own]
        elif bar.measured:
            rows = []
        else:
            # Music without barlines may run through all the systems of its movement.
            rows = [row for row in self.rows if row.system and row.movement == bar.movement]
        if place.bar not in self._cursor_stops:
            self._cursor_stops[place.bar] = cursor_stops(bar, [row.system for row in rows if row.system])
        if not (stops := self._cursor_stops[place.bar]):
            return None
        _, x, number = cursor_at(stops, place.quarters)
        row = rows[number]
        assert row.system
        return Cursor(row, self._padded_rect(row, row.system.staves._replace(left=x, right=x)))

    def bars_in(self, row: EngravedSystemRow) -> list[Bar]:
        """Returns the bars of a row's system, and any music without barlines in its movement."""
        if not self.score or not row.system:
            return []
        bars = (self.score.bars[index] for index in self.score.movements[row.movement].bars)
        return [bar for bar in bars if bar.key in row.system.bars or not bar.measured]

    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        for row in self.rows_between(point.y(), point.y()):
            if not row.system or point.y() >= row.bottom:
                continue
            for bar in self.bars_in(row):
                rect = self.bar_rect(bar) or self._padded_rect(row, row.system.staves)
                if not rect.left() <= point.x() <= rect.right():
                    continue
                boxes = [(event, box) for event in bar.events if (box := row.system.box(event.key))]
                distances = [(math.dist(_xy(self._rect(row, b).center()), _xy(point)), e) for e, b in boxes]
                distance, event = min(distances, key=lambda pair: pair[0], default=(math.inf, None))
                if event and (distance < 1.3 * STAFF_SPACE * row.scale or not bar.measured):
                    return Place(bar.index, event.onset), event if event.origin == "file" else None
                if bar.measured:
                    return Place(bar.index), None
        return None

    def first_place(self, top: float) -> Place | None:
        for row in self.rows_between(top, self.height):
            is_mostly_gone = row.top + row.height / 2 <= top < row.top + _TALL_ROW_PX
            if row.missing and row.height and not is_mostly_gone:
                return Place(row.missing.start)
            if not row.system or not row.has_music or is_mostly_gone:
                continue
            for bar in self.bars_in(row):
                event = None if bar.measured else next((e for e in bar.events if e.key in row.system.rows), None)
                if bar.measured or event:
                    return Place(bar.index, event.onset if event else 0.0)
        return None


def _xy(point: QPointF) -> tuple[float, float]:
    return point.x(), point.y()
