"""Pages, or their systems, stacked down the view, and where the bars are on them, in logical pixels."""

import itertools
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from player.engrave.analysis_marks import Room, marks_room
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE
from player.export.printed_systems import printed_system
from player.pages.facsimile import Facsimile, PrintedSystem, Zone
from player.pages.model import WHOLE_PAGE, PageSource, Region
from player.pages.page_splits import InkRows
from player.pages.system_crops import SystemCrop, system_crops_of, zone_at
from player.score.analysis import Analysis
from player.score.model import Bar, Event, Place
from player.score.score import Score
from player.ui.score.page import MARGIN_PX, Cursor, Page, PlacedSystem, SystemRow

_SYSTEM_GAP_PX = 6
_SPACES_ACROSS = 125
"""About so many staff spaces make the width of a page."""


@dataclass(frozen=True, eq=False)
class PagePiece:
    """A printed page, or a part of one, and the rectangle in which it is drawn."""

    surface_index: int
    region: Region
    rect: QRectF

    def rect_of(self, region: Region) -> QRectF:
        """Converts a region of the printed page to the rectangle in which it is drawn."""
        across, down = self.rect.width() / self.region.width, self.rect.height() / self.region.height
        left, top = (region.left - self.region.left) * across, (region.top - self.region.top) * down
        return QRectF(self.rect.left() + left, self.rect.top() + top, region.width * across, region.height * down)

    def shares_at(self, point: QPointF) -> tuple[float, float]:
        """Converts a point in the view's page to shares of the printed page's width and height."""
        x = self.region.left + (point.x() - self.rect.left()) / self.rect.width() * self.region.width
        return x, self.region.top + (point.y() - self.rect.top()) / self.rect.height() * self.region.height


_CropRow = tuple[Region, list[PrintedSystem]]


def _crop_rows(crops: list[SystemCrop]) -> list[_CropRow]:
    """Groups systems that stand side by side, so that they are scrolled to together."""
    crop_rows: list[_CropRow] = []
    for system, region, _ in sorted(crops, key=lambda crop: crop.region.top):
        if crop_rows and crop_rows[-1][0].is_level_with(region):
            crop_rows[-1] = Region.around([crop_rows[-1][0], region]), [*crop_rows[-1][1], system]
        else:
            crop_rows.append((region, [system]))
    return crop_rows


class PrintedLayout(Page):
    """The geometry of printed pages in the score view."""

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
        """Stacks the pages or their systems.

        `page_px` is the width of a page or of the widest system, which is centred in `room_px`.
        """
        self.score = score
        self.facsimile = facsimile
        self.space_px = page_px / _SPACES_ACROSS
        self.width = page_px + 2 * MARGIN_PX
        self.height = MARGIN_PX
        self.shows_systems = bool(systems_only and facsimile and facsimile.systems)
        self._analysis = analysis
        self._inks = inks
        self.split_surfaces: set[int] = set()
        """The numbers of the surfaces that are cut between systems."""
        self._crops: dict[Zone, SystemCrop] = {}
        """The crop of each system, by the system's first zone."""
        self._system_maps: dict[Zone, SystemMap] = {}
        self.papers: list[QRectF] = []
        """The outline of each whole page."""
        self.pieces: list[PagePiece] = []
        self._rows: list[SystemRow] = []
        self._piece_and_row_of: dict[Zone, tuple[PagePiece, SystemRow]] = {}
        self._systems: dict[SystemRow, list[PrintedSystem]] = {}
        self._left = MARGIN_PX + max(0, round((room_px - page_px) / 2))
        if facsimile:
            if self.shows_systems:
                self._stack_systems(facsimile, page_px)
            else:
                self._stack_pages(facsimile, page_px)
        self._tops = [row.top for row in self._rows]
        self._bars_by_key = score.bars_by_key if score else {}

    def _add_row(self, bottom: int, piece: PagePiece, systems: list[PrintedSystem]) -> None:
        """Adds a row that reaches down to `bottom` and holds these systems, unless it would be empty and have no
        height.
        """
        if bottom > self.height or systems:
            row = SystemRow(self.height, max(bottom - self.height, 1), bool(systems))
            self._rows.append(row)
            self._systems[row] = systems
            self.height = row.bottom
            self._piece_and_row_of |= {zone: (piece, row) for system in systems for zone in system.zones}

    def _stack_systems(self, facsimile: Facsimile, page_px: int) -> None:
        """Stacks the systems alone, cropped from their pages."""
        crops = system_crops_of(facsimile, self._inks)
        self.split_surfaces = set(facsimile.systems_by_surface)
        scale = page_px / max(crop.region.width for crop in crops)
        for system, region, joins_next in crops:
            self._crops[system.zones[0]] = SystemCrop(system, region, joins_next)
            above, below = self._room_for_marks_px([system], scale)
            width, height = (
                round(region.width * scale),
                round(region.height * scale * facsimile.surfaces[system.surface_index].aspect),
            )
            rect = QRectF(self._left + (page_px - width) // 2, self.height + above, max(width, 1), max(height, 1))
            piece = PagePiece(system.surface_index, region, rect)
            self.pieces.append(piece)
            self._add_row(round(rect.bottom()) + below + (0 if joins_next else _SYSTEM_GAP_PX), piece, [system])

    def _stack_pages(self, facsimile: Facsimile, page_px: int) -> None:
        by_surface = itertools.groupby(system_crops_of(facsimile, self._inks), lambda crop: crop.system.surface_index)
        crops = {surface_index: list(own) for surface_index, own in by_surface}
        for index, surface in enumerate(facsimile.surfaces):
            top = self.height
            self._crops |= {crop.system.zones[0]: crop for crop in crops.get(index, ())}
            self._stack_page(index, _crop_rows(crops.get(index, [])), page_px, max(round(page_px * surface.aspect), 1))
            self.papers.append(QRectF(self._left, top, page_px, self.height - top - MARGIN_PX))

    def _stack_page(self, surface_index: int, crop_rows: list[_CropRow], width: int, height: int) -> None:
        """Adds one page of this size in pixels, pulled apart where a system's marks need room."""
        rooms = [self._room_for_marks_px(systems, width) for _, systems in crop_rows]
        gaps: Counter[int] = Counter()
        for (region, _), (above, below) in zip(crop_rows, rooms, strict=True):
            gaps.update({round(region.top * height): above})
            gaps.update({round(region.bottom * height): below})
        if gaps.total():
            self.split_surfaces.add(surface_index)
        cuts = sorted({0, height, *(y for y, gap_px in gaps.items() if gap_px > 0)})
        top = self.height
        pieces = []
        for low, high in itertools.pairwise(cuts):
            top += gaps[low]
            part = WHOLE_PAGE._replace(top=low / height, bottom=high / height)
            pieces.append(PagePiece(surface_index, part, QRectF(self._left, top, width, high - low)))
            top += high - low
        self.pieces += pieces
        for (region, systems), (above, below) in zip(crop_rows, rooms, strict=True):
            piece = next((one for one in pieces if region.middle_y < one.region.bottom), pieces[-1])
            self._add_row(round(piece.rect_of(region).top()) - above, piece, [])
            self._add_row(round(piece.rect_of(region).bottom()) + below, piece, systems)
        self._add_row(top + gaps[height] + MARGIN_PX, pieces[-1], [])

    def _system_map(self, system: PrintedSystem) -> SystemMap:
        """Returns the map from places to positions in a system, making it the first time."""
        assert self.score and self.facsimile
        if (first := system.zones[0]) not in self._system_maps:
            part = self._crops[first].region
            across = _SPACES_ACROSS * STAFF_SPACE
            self._system_maps[first] = SystemMap(
                self.score, printed_system(self.score, self.facsimile, system.zones, part, across)
            )
        return self._system_maps[first]

    def _room_for_marks_px(self, systems: list[PrintedSystem], page_px: float) -> tuple[int, int]:
        """Returns the room that the marks of these systems need above and below them."""
        ends = (
            (one, Place(min(z.bars[0] for z in one.zones)), Place(max(z.bars[-1] for z in one.zones) + 1))
            for one in systems
        )
        marked = (one for one, start, end in ends if self._analysis.has_marks(start, end)) if self._analysis else ()
        rooms = [Room(), *(marks_room(self._system_map(one), self._analysis) for one in marked)]
        above, below = (round(max(side) * page_px / _SPACES_ACROSS / STAFF_SPACE) for side in zip(*rooms, strict=True))
        return above, below

    def systems_in(self, row: SystemRow) -> list[PlacedSystem]:
        placed = []
        for system in self._systems[row]:
            system_map = self._system_map(system)
            rect = self._piece_and_row_of[system.zones[0]][0].rect_of(self._crops[system.zones[0]].region)
            placed.append(PlacedSystem(system_map, rect.topLeft(), rect.width() / system_map.system.width))
        return placed

    def pieces_between(self, top: float, bottom: float) -> list[PagePiece]:
        """Returns the pieces of pages that reach into the range between two heights."""
        first = bisect_right(self.pieces, top, key=lambda piece: piece.rect.bottom())
        return self.pieces[first : bisect_right(self.pieces, bottom, key=lambda piece: piece.rect.top())]

    def rows_between(self, top: float, bottom: float) -> list[SystemRow]:
        return self._rows[max(0, bisect_right(self._tops, top) - 1) : bisect_right(self._tops, bottom)]

    def zone_rect(self, zone: Zone, region: Region | None = None) -> QRectF:
        """Returns the rectangle in which a zone is drawn, or `region` if a part of the zone is given."""
        piece, _ = self._piece_and_row_of[zone]
        return piece.rect_of(region or zone.region).intersected(piece.rect)

    def _rects_of(self, bar: Bar) -> list[QRectF]:
        """Returns a bar's rectangle in each zone that shows it."""
        zones = self.facsimile.zones_by_bar.get(bar.index, []) if self.facsimile else []
        return [self.zone_rect(zone, zone.region_of(bar.index)) for zone in zones]

    def _zone_at(self, place: Place) -> tuple[Zone, float] | None:
        """Returns the zone that shows a place, and the place's x as a share of the page's width."""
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
        piece, row = self._piece_and_row_of[zone]
        rect = self.zone_rect(zone)
        return Cursor(row, QRectF(piece.rect_of(zone.region._replace(left=x)).left(), rect.top(), 0, rect.height()))

    def hit(self, point: QPointF) -> tuple[Place, Event | None] | None:
        systems = (system for row in self.rows_between(point.y(), point.y()) for system in self._systems[row])
        bars = ((bar, self.zone_rect(z, z.region_of(bar))) for one in systems for z in one.zones for bar in z.bars)
        under = [
            (abs(rect.center().x() - point.x()), bar) for bar, rect in bars if rect.left() <= point.x() <= rect.right()
        ]
        return (Place(min(under)[1]), None) if under else None

    def first_place(self, top: float) -> Place | None:
        rows = (row for row in self.rows_between(top, self.height) if top < row.top + 0.7 * row.height)
        return next((Place(system.zones[0].bars[0]) for row in rows for system in self._systems[row]), None)
