"""What lies under the pointer while bars are corrected."""

from typing import Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF

from player.pages.page_zones import PrintedSystem, Zone
from player.ui.printed.layout import PagePiece, PrintedLayout

_REACH_PX = 6
_TAG_SIZE_PX = 34, 16


class Handle(NamedTuple):
    """A part of a printed page that can be clicked or dragged."""

    kind: Literal["paper", "bar", "tag", "barline", "top", "bottom"]
    piece: PagePiece
    system: PrintedSystem | None = None
    zone: Zone | None = None
    """The zone under the pointer or, for a barline, the zone before it."""
    next_zone: Zone | None = None


def tag_rect(bar: QRectF) -> QRectF:
    """Returns the rectangle for a bar's number.

    It is below the bar, so that the printed numbers above can be compared with it.
    """
    return QRectF(bar.left() + _REACH_PX + 1, bar.bottom() - 4, min(_TAG_SIZE_PX[0], bar.width() - 12), _TAG_SIZE_PX[1])


def barlines_of(page: PrintedLayout, system: PrintedSystem) -> list[tuple[Zone | None, Zone | None, QRectF]]:
    """Returns each barline of a system as the zone before it, the zone after it, and its line.

    Zones that overlap meet in the middle.
    """
    found = []
    for before, after in zip([None, *system.zones], [*system.zones, None], strict=True):
        rects = [page.zone_rect(zone) for zone in (before, after) if zone]
        x = ((rects[0].right() if before else rects[0].left()) + (rects[-1].left() if after else rects[-1].right())) / 2
        found.append((before, after, QRectF(x, rects[0].top(), 0, rects[0].height())))
    return found


def handle_at(page: PrintedLayout, point: QPointF) -> Handle | None:
    """Returns what can be clicked or dragged at a point, or None if the point is on no page."""
    piece = next((one for one in page.pieces_between(point.y(), point.y()) if one.rect.contains(point)), None)
    if not piece or not page.facsimile:
        return None
    systems = page.facsimile.systems_by_surface.get(piece.surface_index, [])
    for system in sorted(systems, key=lambda one: abs(piece.rect_of(one.region).center().y() - point.y())):
        if handle := _handle_in(page, piece, system, point):
            return handle
    return Handle("paper", piece)


def _handle_in(page: PrintedLayout, piece: PagePiece, system: PrintedSystem, point: QPointF) -> Handle | None:
    """Returns the barline, number tag, edge or bar of this system that is at a point, if any."""
    before, after, line = min(barlines_of(page, system), key=lambda one: abs(one[2].left() - point.x()))
    if line.adjusted(-_REACH_PX, 0, _REACH_PX, 0).contains(point):
        return Handle("barline", piece, system, before, after)
    for zone in system.zones:
        rect = page.zone_rect(zone)
        if tag_rect(rect).contains(point):
            return Handle("tag", piece, system, zone)
        if rect.adjusted(0, -_REACH_PX, 0, _REACH_PX).contains(point):
            if abs(point.y() - rect.top()) <= _REACH_PX:
                return Handle("top", piece, system, zone)
            return Handle("bottom" if abs(point.y() - rect.bottom()) <= _REACH_PX else "bar", piece, system, zone)
    return None
