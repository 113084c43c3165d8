"""Pages, or their systems, stacked down the view, and where the bars are on them, in logical pixels."""

import itertools
from bisect import bisect_right
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from player.pages.cuttings import cuttings_of, zone_at
from player.pages.facsimile import Facsimile, PrintedSystem, Zone
from player.pages.model import WHOLE_PAGE, Region
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.score.page import MARGIN_PX, Cursor, Page, Strip

_SYSTEM_GAP_PX = 6
_SPACES_ACROSS = 130
"""About so many staff spaces make the width of a page."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A page, or part of one, and where it is drawn."""

    leaf: int
    region: Region
    rect: QRectF

    def rect_of(self, region: Region) -> QRectF:
        across, down = self.rect.width() / self.region.width, self.rect.height() / self.region.height
        left, top = (region.left - self.region.left) * across, (region.top - self.region.top) * down
        return QRectF(self.rect.left() + left, self.rect.top() + top, region.width * across, region.height * down)

    def shares_at(self, point: QPointF) -> tuple[float, float]:
        x = self.region.left + (point.x() - self.rect.left()) / self.rect.width() * self.region.width
        return x, self.region.top + (point.y() - self.rect.top()) / self.rect.height() * self.region.height


class PrintedLayout(Page):
    def __init__(
        self, score: Score | None, facsimile: Facsimile | None, systems_only: bool, page_px: int, room_px: float
    ) -> None:
        """`page_px` is the width of a page, or of the widest system."""
        self.score, self.facsimile = score, facsimile
        self.space_px = page_px / _SPACES_ACROSS
        self.width, self.height = page_px + 2 * MARGIN_PX, MARGIN_PX
        self.shows_systems = bool(systems_only and facsimile and facsimile.systems)
        self.pieces: list[Piece] = []
        self._strips: list[Strip] = []
        self._homes: dict[Zone, tuple[Piece, Strip]] = {}
        self._systems: dict[Strip, list[PrintedSystem]] = {}
        self._left = MARGIN_PX + max(0, round((room_px - page_px) / 2))
        if facsimile:
            (self._stack_systems if self.shows_systems else self._stack_pages)(facsimile, page_px)
        self._tops = [strip.top for strip in self._strips]
        self._bars_by_key = {bar.key: bar for bar in score.bars} if score else {}

    def _add_strip(self, bottom: int, piece: Piece, systems: list[PrintedSystem]) -> None:
        if bottom > self.height or systems:
            self._strips.append(strip := Strip(self.height, max(bottom - self.height, 1), bool(systems)))
            self._systems[strip], self.height = systems, strip.bottom
            self._homes |= {zone: (piece, strip) for system in systems for zone in system.zones}

    def _stack_systems(self, facsimile: Facsimile, page_px: int) -> None:
        cuttings = cuttings_of(facsimile)
        scale = page_px / max(cutting.region.width for cutting in cuttings)
        for system, region, joins_next in cuttings:
            width, height = (
                round(region.width * scale),
                round(region.height * scale * facsimile.leaves[system.leaf].aspect),
            )
            rect = QRectF(self._left + (page_px - width) // 2, self.height, max(width, 1), max(height, 1))
            self.pieces.append(piece := Piece(system.leaf, region, rect))
            self._add_strip(round(rect.bottom()) + (0 if joins_next else _SYSTEM_GAP_PX), piece, [system])

    def _stack_pages(self, facsimile: Facsimile, page_px: int) -> None:
        cuttings = {leaf: list(own) for leaf, own in itertools.groupby(cuttings_of(facsimile), lambda c: c.system.leaf)}
        for index, leaf in enumerate(facsimile.leaves):
            rect = QRectF(self._left, self.height, page_px, max(round(page_px * leaf.aspect), 1))
            self.pieces.append(piece := Piece(index, WHOLE_PAGE, rect))
            rows: list[tuple[Region, list[PrintedSystem]]] = []
            for system, region, _ in sorted(cuttings.get(index, ()), key=lambda cutting: cutting.region.top):
                if rows and rows[-1][0].is_level_with(region):
                    rows[-1] = Region.around([rows[-1][0], region]), [*rows[-1][1], system]
                else:
                    rows.append((region, [system]))
            for region, systems in rows:
                self._add_strip(round(piece.rect_of(region).top()), piece, [])
                self._add_strip(round(piece.rect_of(region).bottom()), piece, systems)
            self._add_strip(round(rect.bottom()) + MARGIN_PX, piece, [])

    def pieces_between(self, top: float, bottom: float) -> list[Piece]:
        first = bisect_right(self.pieces, top, key=lambda piece: piece.rect.bottom())
        return self.pieces[first : bisect_right(self.pieces, bottom, key=lambda piece: piece.rect.top())]

    def strips_between(self, top: float, bottom: float) -> list[Strip]:
        return self._strips[max(0, bisect_right(self._tops, top) - 1) : bisect_right(self._tops, bottom)]

    def zone_rect(self, zone: Zone, region: Region | None = None) -> QRectF:
        piece, _ = self._homes[zone]
        return piece.rect_of(region or zone.region).intersected(piece.rect)

    def _rects_of(self, bar: Bar) -> list[QRectF]:
        zones = self.facsimile.zones_by_bar.get(bar.index, []) if self.facsimile else []
        return [self.zone_rect(zone, zone.region_of(bar.index)) for zone in zones]

    def _zone_at(self, place: Place) -> tuple[Zone, float] | None:
        if not self.facsimile or not self.score:
            return None
        return zone_at(self.facsimile, place.bar, place.quarters / self.score.bars[place.bar].quarters)

    def bar_rect(self, bar: Bar, quarters: float = 0.0) -> QRectF | None:
        found = self._zone_at(Place(bar.index, quarters))
        return self.zone_rect(found[0], found[0].region_of(bar.index)) if found else None

    def element_rect(self, key: str, near: Bar | None = None) -> QRectF | None:
        return self.bar_rect(self._bars_by_key[key]) if key in self._bars_by_key else None

    def rects_between(self, top: float, bottom: float, keys: list[str]) -> list[QRectF]:
        rects = (rect for key in keys if key in self._bars_by_key for rect in self._rects_of(self._bars_by_key[key]))
        return [rect for rect in rects if rect.bottom() > top and rect.top() < bottom]

    def cursor(self, place: Place) -> Cursor | None:
        if not (found := self._zone_at(place)):
            return None
        zone, x = found
        (piece, strip), rect = self._homes[zone], self.zone_rect(zone)
        return Cursor(strip, QRectF(piece.rect_of(zone.region._replace(left=x)).left(), rect.top(), 0, rect.height()))

    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        systems = (system for strip in self.strips_between(point.y(), point.y()) for system in self._systems[strip])
        bars = ((bar, self.zone_rect(z, z.region_of(bar))) for one in systems for z in one.zones for bar in z.bars)
        under = [
            (abs(rect.center().x() - point.x()), bar) for bar, rect in bars if rect.left() <= point.x() <= rect.right()
        ]
        return (Place(min(under)[1]), None) if under else None

    def first_place(self, top: float) -> Place | None:
        strips = (strip for strip in self.strips_between(top, self.height) if top < strip.top + 0.7 * strip.height)
        return next((Place(system.zones[0].bars[0]) for strip in strips for system in self._systems[strip]), None)
