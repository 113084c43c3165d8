"""Pages, or their systems, stacked down the view, and where the bars are on them, in logical pixels."""

import itertools
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF

from player.engrave.analysis_marks import marks_room
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE
from player.export.printed_systems import printed_system
from player.pages.facsimile import Facsimile
from player.pages.model import WHOLE_PAGE, Region
from player.pages.page_zones import PrintedSystem, Zone
from player.pages.system_crops import Cropper, SystemCrop, zone_at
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


@dataclass
class _Block:
    """The part of the view that one printed page, or its systems, take up. Its rows may be filled in later."""

    top: int
    rows: list[SystemRow] = field(default_factory=list)

    @property
    def bottom(self) -> int:
        """The bottom of the rows so far."""
        return self.rows[-1].bottom if self.rows else self.top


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
    """The geometry of printed pages in the score view. A whole page without marks gets its rows when first asked."""

    is_picture = True

    def __init__(
        self,
        score: Score | None,
        facsimile: Facsimile | None,
        systems_only: bool,
        page_px: int,
        room_px: float,
        analysis: Analysis,
        cropper: Cropper,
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
        self._cropper = cropper
        self.split_surfaces: set[int] = set()
        """The numbers of the surfaces that are cut between systems."""
        self._crops: dict[Zone, SystemCrop] = {}
        """The crop of each system, by the system's first zone."""
        self._system_maps: dict[Zone, SystemMap] = {}
        self.papers: list[QRectF] = []
        """The outline of each whole page."""
        self.pieces: list[PagePiece] = []
        self._blocks: dict[int, _Block] = {}
        """By the index of their surface, from the top down."""
        self._piece_and_row_of: dict[Zone, tuple[PagePiece, SystemRow]] = {}
        self._systems: dict[SystemRow, list[PrintedSystem]] = {}
        self._page_px = page_px
        self._left = MARGIN_PX + max(0, round((room_px - page_px) / 2))
        if facsimile:
            if self.shows_systems:
                self._stack_systems(facsimile, page_px)
            else:
                self._stack_pages(facsimile, page_px)
        self._surface_indexes = list(self._blocks)
        self._tops = [block.top for block in self._blocks.values()]

    def _add_row(self, bottom: int, piece: PagePiece, systems: list[PrintedSystem]) -> None:
        """Adds a row that reaches down to `bottom` and holds these systems, unless it would be empty and have no
        height.
        """
        block = self._blocks[piece.surface_index]
        top = block.bottom
        if bottom > top or systems:
            row = SystemRow(top, max(bottom - top, 1), bool(systems))
            block.rows.append(row)
            self._systems[row] = systems
            self._piece_and_row_of |= {zone: (piece, row) for system in systems for zone in system.zones}

    def _stack_systems(self, facsimile: Facsimile, page_px: int) -> None:
        """Stacks the systems alone, cropped from their pages."""
        crops = self._cropper.crops(facsimile)
        self.split_surfaces = set(facsimile.systems_by_surface)
        scale = page_px / max(crop.region.width for crop in crops)
        for crop in crops:
            system, region, joins_next = crop
            self._crops[system.zones[0]] = crop
            block = self._blocks.setdefault(system.surface_index, _Block(self.height))
            above, below = self._room_for_marks_px([system], scale)
            width, height = (
                round(region.width * scale),
                round(region.height * scale * facsimile.surfaces[system.surface_index].aspect),
            )
            rect = QRectF(self._left + (page_px - width) // 2, self.height + above, max(width, 1), max(height, 1))
            piece = PagePiece(system.surface_index, region, rect)
            self.pieces.append(piece)
            self._add_row(round(rect.bottom()) + below + (0 if joins_next else _SYSTEM_GAP_PX), piece, [system])
            self.height = block.bottom

    def _stack_pages(self, facsimile: Facsimile, page_px: int) -> None:
        """Stacks the whole pages. Only those with marks need their rows now, since the marks add to their height."""
        for index, surface in enumerate(facsimile.surfaces):
            block = self._blocks[index] = _Block(self.height)
            height = max(round(page_px * surface.aspect), 1)
            if self._has_marks(facsimile.systems_by_surface.get(index, [])):
                self.pieces += self._fill_page(index)
                self.height = block.bottom
            else:
                self.pieces.append(PagePiece(index, WHOLE_PAGE, QRectF(self._left, block.top, page_px, height)))
                self.height += height + MARGIN_PX
            self.papers.append(QRectF(self._left, block.top, page_px, self.height - block.top - MARGIN_PX))

    def _fill_page(self, surface_index: int) -> list[PagePiece]:
        """Adds the rows of a whole page, pulled apart where a system's marks need room, and returns its pieces."""
        assert self.facsimile
        width = self._page_px
        height = max(round(width * self.facsimile.surfaces[surface_index].aspect), 1)
        crops = self._cropper.crops_on(self.facsimile, surface_index)
        self._crops |= {crop.system.zones[0]: crop for crop in crops}
        crop_rows = _crop_rows(crops)
        rooms = [self._room_for_marks_px(systems, width) for _, systems in crop_rows]
        gaps: Counter[int] = Counter()
        for (region, _), (above, below) in zip(crop_rows, rooms, strict=True):
            gaps[round(region.top * height)] += above
            gaps[round(region.bottom * height)] += below
        if gaps.total():
            self.split_surfaces.add(surface_index)
        cuts = sorted({0, height, *(y for y, gap_px in gaps.items() if gap_px > 0)})
        top = self._blocks[surface_index].top
        pieces = []
        for low, high in itertools.pairwise(cuts):
            top += gaps[low]
            part = WHOLE_PAGE._replace(top=low / height, bottom=high / height)
            pieces.append(PagePiece(surface_index, part, QRectF(self._left, top, width, high - low)))
            top += high - low
        for (region, systems), (above, below) in zip(crop_rows, rooms, strict=True):
            piece = next((one for one in pieces if region.middle_y < one.region.bottom), pieces[-1])
            self._add_row(round(piece.rect_of(region).top()) - above, piece, [])
            self._add_row(round(piece.rect_of(region).bottom()) + below, piece, systems)
        self._add_row(top + gaps[height] + MARGIN_PX, pieces[-1], [])
        return pieces

    def _rows_of(self, surface_index: int) -> list[SystemRow]:
        """Returns the rows of a printed page, making them the first time."""
        if not self._blocks[surface_index].rows:
            self._fill_page(surface_index)
        return self._blocks[surface_index].rows

    def _piece_and_row(self, zone: Zone) -> tuple[PagePiece, SystemRow]:
        self._rows_of(zone.surface_index)
        return self._piece_and_row_of[zone]

    def _has_marks(self, systems: list[PrintedSystem]) -> bool:
        """Tells whether the analysis has anything from the first to the last bar of these systems."""
        if not self._analysis or not systems:
            return False
        bars = [bar for system in systems for zone in system.zones for bar in zone.bars]
        return self._analysis.has_marks(Place(min(bars)), Place(max(bars) + 1))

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
        rooms = [marks_room(self._system_map(one), self._analysis) for one in systems if self._has_marks([one])]
        if not rooms:
            return 0, 0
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
        return list(itertools.takewhile(lambda row: row.top <= bottom, self._rows_from(top)))

    def _rows_from(self, top: float) -> Iterator[SystemRow]:
        """Yields the row at a height, or else the nearest, and then all those under it."""
        for surface_index in self._surface_indexes[max(0, bisect_right(self._tops, top) - 1) :]:
            rows = self._rows_of(surface_index)
            yield from rows[max(0, bisect_right(rows, top, key=lambda row: row.top) - 1) :]

    def zone_rect(self, zone: Zone, region: Region | None = None) -> QRectF:
        """Returns the rectangle in which a zone is drawn, or `region` if a part of the zone is given."""
        piece, _ = self._piece_and_row(zone)
        return piece.rect_of(region or zone.region).intersected(piece.rect)

    @property
    def _bars_by_key(self) -> dict[str, Bar]:
        return self.score.bars_by_key if self.score else {}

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
        piece, row = self._piece_and_row(zone)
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
        rows = (row for row in self._rows_from(top) if top < row.top + 0.7 * row.height)
        return next((Place(system.zones[0].bars[0]) for row in rows for system in self._systems[row]), None)
