"""The bars drawn over their pages, to be clicked and dragged."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QLineF, QObject, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from player.editing import printed_bars, zones
from player.omr.model import RecognisedBar
from player.pages.facsimile import UNCERTAIN_TYPE, Facsimile
from player.pages.model import Region
from player.pages.page_zones import PrintedSystem
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.theme import LIGHT, colour
from player.ui.common.widgets import scaled_font
from player.ui.printed.bar_menu import signs_of
from player.ui.printed.handles import Handle, barlines_of, handle_at, tag_rect
from player.ui.printed.layout import PagePiece, PrintedLayout
from player.ui.score.view import ScoreView

_DRAG_PX = 4
_UNCERTAIN = "#e8710a"
_POINTERS = {
    "paper": Qt.CursorShape.CrossCursor,
    "bar": Qt.CursorShape.ArrowCursor,
    "tag": Qt.CursorShape.PointingHandCursor,
    "barline": Qt.CursorShape.SizeHorCursor,
    "top": Qt.CursorShape.SizeVerCursor,
    "bottom": Qt.CursorShape.SizeVerCursor,
}


class BarOverlay(QWidget):
    """The widget that covers the score view while bars are corrected.

    Points are in the coordinates of the view's page.
    """

    def __init__(self, session: Session, view: ScoreView, offer_menu: Callable[[Handle, QPoint], None]) -> None:
        super().__init__(view.viewport())
        self._session = session
        self._view = view
        self._offer_menu = offer_menu
        self._handle: Handle | None = None
        self._pressed_at: QPointF | None = None
        self._point = QPointF()
        self._is_dragging = False
        self.setMouseTracking(True)
        self.hide()
        view.viewport().installEventFilter(self)
        view.laid_out.connect(self._let_go)

    @property
    def _page(self) -> PrintedLayout | None:
        return self._view.page if isinstance(self._view.page, PrintedLayout) else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.resize(self._view.viewport().size())
        return False

    def _let_go(self) -> None:
        """Forgets the press, and what was under the pointer."""
        self._pressed_at = None
        self._is_dragging = False
        self._handle = None
        self.update()

    def _hover(self, event: QMouseEvent) -> None:
        """Follows the pointer: finds what is under it or, after a press, notices when a drag begins."""
        self._point = event.position() + self._view.origin
        if self._pressed_at is None:
            self._handle = handle_at(self._page, self._point) if self._page else None
            self.setCursor(_POINTERS[self._handle.kind if self._handle else "bar"])
        elif (self._point - self._pressed_at).manhattanLength() > _DRAG_PX:
            self._is_dragging = True
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(event)

    def leaveEvent(self, event: QEvent) -> None:
        if self._pressed_at is None:
            self._let_go()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._let_go()
        self._hover(event)
        if self._handle and (event.button() == Qt.MouseButton.RightButton or self._handle.kind == "tag"):
            self._offer_menu(self._handle, event.globalPosition().toPoint())
        elif event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = self._point

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignores the second click, which would take back the first."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        page = self._page
        handle = self._handle
        pressed_at = self._pressed_at
        if page and page.facsimile and handle and pressed_at is not None:
            self._hover(event)
            change = self._apply_drag if self._is_dragging else self._add_or_remove_barline
            self._session.edit(partial(change, page.facsimile, handle, pressed_at))
        self._let_go()

    def _add_or_remove_barline(self, facsimile: Facsimile, handle: Handle, at: QPointF, edition: Edition) -> None:
        """Adds a barline where a bar was clicked, or removes the barline that was clicked."""
        if handle.kind == "bar" and handle.zone:
            zones.add_barline(edition, facsimile, handle.zone, handle.piece.shares_at(at)[0])
        elif handle.kind == "barline" and handle.zone and handle.next_zone:
            zones.remove_barline(edition, facsimile, handle.zone, handle.next_zone)

    def _apply_drag(self, facsimile: Facsimile, handle: Handle, start: QPointF, edition: Edition) -> None:
        """Makes the edit for a finished drag: a new system, a moved barline or edge, or a new barline."""
        (start_x, start_y), (x, y) = map(handle.piece.shares_at, (start, self._point))
        if handle.kind == "paper":
            region = Region(min(start_x, x), min(start_y, y), max(start_x, x), max(start_y, y)).clip_to_page()
            zones.add_system(edition, facsimile, handle.piece.surface_index, [RecognisedBar(region)])
        elif handle.kind == "barline":
            low = handle.zone.region.left + zones.LEAST_SIZE if handle.zone else 0.0
            high = handle.next_zone.region.right - zones.LEAST_SIZE if handle.next_zone else 1.0
            zones.move_barline(edition, facsimile, handle.zone, handle.next_zone, min(max(x, low), high))
        elif handle.kind in ("top", "bottom") and handle.system:
            zones.move_edge(edition, facsimile, handle.system, handle.kind == "top", y - start_y)
        elif handle.zone and handle.zone.region.left < x < handle.zone.region.right:
            zones.add_barline(edition, facsimile, handle.zone, x)

    def paintEvent(self, event: QPaintEvent) -> None:
        page = self._page
        origin = self._view.origin
        if not page or not page.facsimile:
            return
        area = QRectF(event.rect()).translated(origin)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(scaled_font(self.font(), 0.85, bold=True))
            painter.translate(-origin)
            for piece in page.pieces_between(area.top(), area.bottom()):
                systems = page.facsimile.systems_by_surface.get(piece.surface_index, ())
                self._paint_page(painter, piece, bool(systems))
                for system in systems:
                    if piece.rect_of(system.region).adjusted(-9, -9, 9, 30).intersects(area):
                        self._paint_system(painter, page, system)
            if self._handle:
                self._paint_intent(painter, page, self._handle)

    def _paint_page(self, painter: QPainter, piece: PagePiece, has_bars: bool) -> None:
        """Paints a page's number, and dims a page that has no bars."""
        if not has_bars:
            painter.fillRect(piece.rect, colour(LIGHT.hover, 0.5))
        painter.setPen(colour(LIGHT.accent))
        number = piece.surface_index + 1
        if has_bars:
            text = f"Page {number}"
        else:
            text = f"Page {number} has no bars. Right-click to find them, or drag over a system."
        painter.drawText(piece.rect.adjusted(10, 6, -10, 0), text)

    def _paint_system(self, painter: QPainter, page: PrintedLayout, system: PrintedSystem) -> None:
        """Paints a system's zones, barlines and number tags, in orange if the system is uncertain."""
        score = page.score
        assert score
        is_uncertain = any(printed_bars.has_type(score.bars[z.bars[0]].element, UNCERTAIN_TYPE) for z in system.zones)
        tint = _UNCERTAIN if is_uncertain else LIGHT.accent
        for count, zone in enumerate(system.zones):
            painter.setPen(QPen(colour(tint, 0.35), 1))
            painter.setBrush(colour(tint, 0.13 if count % 2 else 0.05))
            painter.drawRect(page.zone_rect(zone))
        painter.setPen(QPen(colour(tint, 0.8), 2.5))
        for *_, line in barlines_of(page, system):
            painter.drawLine(QLineF(line.topLeft(), line.bottomLeft()))
        for zone in system.zones:
            rect = page.zone_rect(zone)
            numbers = [score.bar_label(bar) for bar in zone.bars]
            text = " · ".join([", ".join(numbers), *signs_of(score, zone.bars[0])])
            room_px = max(round(rect.width()) - 20, 24)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room_px)
            tag = tag_rect(rect)
            tag.setWidth(painter.fontMetrics().horizontalAdvance(text) + 10)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(tint, 0.92))
            painter.drawRoundedRect(tag, 5, 5)
            painter.setPen(colour("white"))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_intent(self, painter: QPainter, page: PrintedLayout, handle: Handle) -> None:
        """Paints a preview of what a click, or letting go, would do."""
        painter.setPen(QPen(colour(LIGHT.accent), 2, Qt.PenStyle.DashLine))
        painter.setBrush(colour(LIGHT.accent, 0.08))
        x, y = self._point.x(), self._point.y()
        if handle.kind == "paper" and self._is_dragging and self._pressed_at is not None:
            painter.drawRect(QRectF(self._pressed_at, self._point).normalized())
        if not handle.system or not (zone := handle.zone or handle.next_zone):
            return
        rect = page.zone_rect(zone)
        whole = handle.piece.rect_of(handle.system.region)
        if handle.kind in ("top", "bottom") and self._is_dragging:
            painter.drawLine(QLineF(whole.left(), y, whole.right(), y))
        elif handle.kind == "bar" or (handle.kind == "barline" and self._is_dragging):
            painter.drawLine(QLineF(x, rect.top(), x, rect.bottom()))
        elif handle.kind == "barline" and handle.zone and handle.next_zone:
            x = (rect.right() + page.zone_rect(handle.next_zone).left()) / 2
            painter.setPen(QPen(colour(LIGHT.error), 4))
            painter.drawLine(QLineF(x, rect.top(), x, rect.bottom()))
