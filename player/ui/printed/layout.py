"""Pages, or their systems, stacked down the view, and where the bars are on them, in logical pixels."""

import itertools
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from player.engrave.analysis_marks import Marking, Room
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE
from player.export.printed_systems import printed_system
from player.pages.facsimile import Facsimile, PrintedSystem, Zone
from player.pages.model import WHOLE_PAGE, PageSource, Region
from player.pages.page_splits import InkRows
from player.pages.system_crops import SystemCrop, cuttings_of, zone_at
from player.score.analysis import Analysis
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.score.page import MARGIN_PX, Cursor, Page, PlacedSystem, SystemRow

_SYSTEM_GAP_PX = 6
_SPACES_ACROSS = 125
"""About so many staff spaces make the width of a page."""


@dataclass(frozen=True, eq=False)
class PrintedSystemRow:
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


_Row = tuple[Region, list[PrintedSystem]]


def _rows_of(cuttings: list[SystemCrop]) -> list[_Row]:
    """Systems that stand side by side are scrolled to together."""
    rows: list[_Row] = []
    for system, region, _ in sorted(cuttings, key=lambda cutting: cutting.region.top):
        if rows and rows[-1][0].is_level_with(region):
            rows[-1] = Region.around([rows[-1][0], region]), [*rows[-1][1], system]
        else:
            rows.append((region, [system]))
    return rows


class PrintedLayout(Page):
    is_picture = True

    def __init__(
        self,
        score: Score | None,
        facsimile: Facsimile | None,
        systems_only: bool,
        page_px: int,
        room_px: float,
        analysis: Analysis,
        inks: Mapping[PageSource, InkRows],
    ) -> None:
        """`page_px` is the width of a page, or of the widest system."""
        self.score, self.facsimile = score, facsimile
        self.space_px = page_px / _SPACES_ACROSS
        self.width, self.height = page_px + 2 * MARGIN_PX, MARGIN_PX
        self.shows_systems = bool(systems_only and facsimile and facsimile.systems)
        self._analysis = analysis
        self._inks = inks
        self.parted: set[int] = set()
        """The leaves that are cut through."""
        self._cuttings: dict[Zone, SystemCrop] = {}
        """By the first zone of its system."""
        self._lines: dict[Zone, SystemMap] = {}
        self.papers: list[QRectF] = []
        """Of whole pages."""
        self.pieces: list[PrintedSystemRow] = []
        self._strips: list[SystemRow] = []
        self._homes: dict[Zone, tuple[PrintedSystemRow, SystemRow]] = {}
        self._systems: dict[SystemRow, list[PrintedSystem]] = {}
        self._left = MARGIN_PX + max(0, round((room_px - page_px) / 2))
        if facsimile:
            (self._stack_systems if self.shows_systems else self._stack_pages)(facsimile, page_px)
        self._tops = [strip.top for strip in self._strips]
        self._bars_by_key = score.bars_by_key if score else {}

    def _add_strip(self, bottom: int, piece: PrintedSystemRow, systems: list[PrintedSystem]) -> None:
        if bottom > self.height or systems:
            self._strips.append(strip := SystemRow(self.height, max(bottom - self.height, 1), bool(systems)))
            self._systems[strip], self.height = systems, strip.bottom
            self._homes |= {zone: (piece, strip) for system in systems for zone in system.zones}

    def _stack_systems(self, facsimile: Facsimile, page_px: int) -> None:
        cuttings, self.parted = cuttings_of(facsimile, self._inks), set(facsimile.systems_by_leaf)
        scale = page_px / max(cutting.region.width for cutting in cuttings)
        for system, region, joins_next in cuttings:
            self._cuttings[system.zones[0]] = SystemCrop(system, region, joins_next)
            above, below = self._room_px([system], scale)
            width, height = (
                round(region.width * scale),
                round(region.height * scale * facsimile.leaves[system.leaf].aspect),
            )
            rect = QRectF(self._left + (page_px - width) // 2, self.height + above, max(width, 1), max(height, 1))
            self.pieces.append(piece := PrintedSystemRow(system.leaf, region, rect))
            self._add_strip(round(rect.bottom()) + below + (0 if joins_next else _SYSTEM_GAP_PX), piece, [system])

    def _stack_pages(self, facsimile: Facsimile, page_px: int) -> None:
        by_leaf = itertools.groupby(cuttings_of(facsimile, self._inks), lambda cutting: cutting.system.leaf)
        cuttings = {leaf: list(own) for leaf, own in by_leaf}
        for index, leaf in enumerate(facsimile.leaves):
            top = self.height
            self._cuttings |= {cutting.system.zones[0]: cutting for cutting in cuttings.get(index, ())}
            self._stack_page(index, _rows_of(cuttings.get(index, [])), page_px, max(round(page_px * leaf.aspect), 1))
            self.papers.append(QRectF(self._left, top, page_px, self.height - top - MARGIN_PX))

    def _stack_page(self, leaf: int, rows: list[_Row], width: int, height: int) -> None:
        """The page is parted where a system's marks need room."""
        rooms = [self._room_px(systems, width) for _, systems in rows]
        gaps: Counter[int] = Counter()
        for (region, _), (above, below) in zip(rows, rooms, strict=True):
            gaps.update({round(region.top * height): above})
            gaps.update({round(region.bottom * height): below})
        if gaps.total():
            self.parted.add(leaf)
        cuts, top, pieces = sorted({0, height, *(+gaps)}), self.height, []
        for low, high in itertools.pairwise(cuts):
            top += gaps[low]
            part = WHOLE_PAGE._replace(top=low / height, bottom=high / height)
            pieces.append(PrintedSystemRow(leaf, part, QRectF(self._left, top, width, high - low)))
            top += high - low
        self.pieces += pieces
        for (region, systems), (above, below) in zip(rows, rooms, strict=True):
            piece = next((one for one in pieces if region.middle_y < one.region.bottom), pieces[-1])
            self._add_strip(round(piece.rect_of(region).top()) - above, piece, [])
            self._add_strip(round(piece.rect_of(region).bottom()) + below, piece, systems)
        self._add_strip(top + gaps[height] + MARGIN_PX, pieces[-1], [])

    def _line(self, system: PrintedSystem) -> SystemMap:
        assert self.score and self.facsimile
        if (first := system.zones[0]) not in self._lines:
            part, across = self._cuttings[first].region, _SPACES_ACROSS * STAFF_SPACE
            self._lines[first] = SystemMap(
                self.score, printed_system(self.score, self.facsimile, system.zones, part, across)
            )
        return self._lines[first]

    def _room_px(self, systems: list[PrintedSystem], page_px: float) -> tuple[int, int]:
        """Above and below."""
        ends = (
            (one, Place(min(z.bars[0] for z in one.zones)), Place(max(z.bars[-1] for z in one.zones) + 1))
            for one in systems
        )
        marked = (one for one, start, end in ends if self._analysis.has_marks(start, end)) if self._analysis else ()
        rooms = [Room(), *(Marking(self._line(one), self._analysis).room for one in marked)]
        above, below = (round(max(side) * page_px / _SPACES_ACROSS / STAFF_SPACE) for side in zip(*rooms, strict=True))
        return above, below

    def lines_in(self, strip: SystemRow) -> list[PlacedSystem]:
        placed = []
        for system in self._systems[strip]:
            line, rect = (
                self._line(system),
                self._homes[system.zones[0]][0].rect_of(self._cuttings[system.zones[0]].region),
            )
            placed.append(PlacedSystem(line, rect.topLeft(), rect.width() / line.system.width))
        return placed

    def pieces_between(self, top: float, bottom: float) -> list[PrintedSystemRow]:
        first = bisect_right(self.pieces, top, key=lambda piece: piece.rect.bottom())
        return self.pieces[first : bisect_right(self.pieces, bottom, key=lambda piece: piece.rect.top())]

    def strips_between(self, top: float, bottom: float) -> list[SystemRow]:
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
