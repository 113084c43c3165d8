"""Systems stacked down the page, and where bars and notes are on it, in logical pixels."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from player.engrave.cursor import Stop, cursor_at, cursor_stops
from player.engrave.systems import STAFF_SPACE, Box, Engraved, System
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.score.tiles import BAND_PX

MARGIN_PX = 16
_HEADING_PX = 52
_MESSAGE_PX = 90
_SYSTEM_GAP_SPACES = 2.5
_BAR_PADDING_SPACES = 1.6


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """A system, or a line of text in its place."""

    top: int
    height: int
    movement: int
    system: System | None = None
    text: str = ""
    is_heading: bool = False

    @property
    def bottom(self) -> int:
        return self.top + self.height


class Layout:
    """Immutable. `scale` is pixels for a drawing unit."""

    def __init__(self, score: Score | None, engraved: Mapping[int, Engraved], scale: float) -> None:
        self.score = score
        self.scale = scale
        self.rows: list[Row] = []
        self.height = MARGIN_PX
        for movement in score.movements if score else ():
            assert score
            if len(score.movements) > 1:
                self._add(_HEADING_PX, movement.index, text=score.movement_name(movement.index), is_heading=True)
            result = engraved.get(movement.index)
            for system in result.systems if result else ():
                height = system.height + _SYSTEM_GAP_SPACES * STAFF_SPACE
                self._add(math.ceil(height * scale), movement.index, system)
            if result and result.fault:
                what = "This movement" if len(score.movements) > 1 else "The score"
                text = f"{what} cannot be engraved: {result.fault}. The recording and the annotations still work."
                self._add(_MESSAGE_PX, movement.index, text=text)
            elif not result or result.is_preview:
                self._add(_MESSAGE_PX, movement.index, text="Engraving…")
        self._tops = [row.top for row in self.rows]
        self._bar_rows = {key: row for row in self.rows if row.system for key in row.system.bars}
        self._cursor_stops: dict[int, list[Stop]] = {}

    def _add(
        self, height: int, movement: int, system: System | None = None, text: str = "", is_heading: bool = False
    ) -> None:
        self.rows.append(Row(self.height, height, movement, system, text, is_heading))
        self.height += height

    @property
    def space_px(self) -> float:
        return STAFF_SPACE * self.scale

    def rows_between(self, top: float, bottom: float) -> list[Row]:
        return self.rows[max(0, bisect_right(self._tops, top) - 1) : bisect_right(self._tops, bottom)]

    def bands_between(self, top: float, bottom: float) -> Iterator[tuple[Row, System, int]]:
        for row in self.rows_between(top, bottom):
            if row.system:
                last = math.ceil(min(row.system.height * self.scale, bottom - row.top) / BAND_PX)
                yield from ((row, row.system, band) for band in range(max(0, int(top - row.top) // BAND_PX), last))

    def _rect(self, row: Row, box: Box) -> QRectF:
        left, top, right, bottom = (value * self.scale for value in box)
        return QRectF(MARGIN_PX + left, row.top + top, right - left, bottom - top)

    def _padded(self, row: Row, box: Box) -> QRectF:
        padding = _BAR_PADDING_SPACES * self.space_px
        return self._rect(row, box).adjusted(0, -padding, 0, padding)

    def bar_rect(self, bar: Bar) -> QRectF | None:
        row = self._bar_rows.get(bar.key)
        return self._padded(row, row.system.bars[bar.key]) if row and row.system else None

    def _find(self, key: str, near: Bar | None) -> tuple[Row, Box] | None:
        likely = self._bar_rows.get(near.key) if near else None
        for row in (likely, *self.rows) if likely else self.rows:
            if row.system and (box := row.system.box(key)):
                return row, box
        return None

    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        found = self._find(key, near)
        return self._rect(*found) if found else None

    def rects_in(self, rows: list[Row], keys: list[str]) -> list[QRectF]:
        return [self._rect(row, box) for row in rows if row.system for key in keys if (box := row.system.box(key))]

    def cursor(self, place: Place) -> tuple[Row, QRectF] | None:
        """A line across the staves, as a rectangle without width."""
        if not self.score:
            return None
        bar = self.score.bars[place.bar]
        own = self._bar_rows.get(bar.key)
        rows = (
            [own]
            if own
            else [row for row in self.rows if row.system and row.movement == bar.movement and not bar.measured]
        )
        if place.bar not in self._cursor_stops:
            self._cursor_stops[place.bar] = cursor_stops(bar, [row.system for row in rows if row.system])
        if not (stops := self._cursor_stops[place.bar]):
            return None
        _, x, number = cursor_at(stops, place.quarters)
        row = rows[number]
        assert row.system
        return row, self._padded(row, row.system.staves._replace(left=x, right=x))

    def region(self, place: Place) -> QRectF | None:
        """The bar at a place or, without measures, the notes around it."""
        if self.score and (rect := self.bar_rect(self.score.bars[place.bar])):
            return rect
        cursor = self.cursor(place)
        return cursor[1].adjusted(-6 * self.space_px, 0, 10 * self.space_px, 0) if cursor else None

    def bars_in(self, row: Row) -> list[Bar]:
        if not self.score or not row.system:
            return []
        bars = (self.score.bars[index] for index in self.score.movements[row.movement].bars)
        return [bar for bar in bars if bar.key in row.system.bars or not bar.measured]

    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        """The note under a point, else the start of its bar."""
        for row in self.rows_between(point.y(), point.y()):
            for bar in self.bars_in(row) if point.y() < row.bottom else ():
                assert row.system
                rect = self.bar_rect(bar) or self._padded(row, row.system.staves)
                if not rect.left() <= point.x() <= rect.right():
                    continue
                boxes = [(event, box) for event in bar.events if (box := row.system.box(event.key))]
                distances = [(math.dist(_xy(self._rect(row, b).center()), _xy(point)), e) for e, b in boxes]
                distance, event = min(distances, key=lambda pair: pair[0], default=(math.inf, None))
                if event and (distance < 1.3 * self.space_px or not bar.measured):
                    return Place(bar.index, event.onset), event
                if bar.measured:
                    return Place(bar.index), None
        return None

    def first_place(self, top: float) -> Place | None:
        """The first music in view below `top`."""
        for row in self.rows_between(top, self.height):
            for bar in self.bars_in(row) if row.top + row.height / 2 > top or row.top <= top - 200 else ():
                assert row.system
                event = None if bar.measured else next((e for e in bar.events if e.key in row.system.rows), None)
                if bar.measured or event:
                    return Place(bar.index, event.onset if event else 0.0)
        return None


def _xy(point: QPointF) -> tuple[float, float]:
    return point.x(), point.y()
