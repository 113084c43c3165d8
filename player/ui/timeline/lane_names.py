"""Draws the frame of the whole timeline: the names of its lanes, the lines between them, and its last row."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import scaled_font
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.lanes import Group, Row, name_of

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_SIGN_X = 15
_NAME_X = 25
_SPAN_HINT = "Drag here to mark a section of the score"


def can_fold(group: Group | None) -> bool:
    return group not in (None, Row.TIMES, Row.NEW_SPAN)


def paint_names(painter: QPainter, geometry: Geometry) -> None:
    """Paints the name of each row and layer, with an arrow that shows whether it is folded, and a line above it."""
    look = theme.current()
    font = painter.font()
    for group, rect in geometry.groups.items():
        is_folded = group in geometry.plan.folded
        if group not in (Row.TIMES, Row.BARS):
            painter.fillRect(QRectF(10, rect.top(), rect.right() - 10, 1), colour(look.line, 0.8))
        line = QRectF(_NAME_X, rect.top(), geometry.left - _NAME_X - 4, min(rect.height(), geometry.lane_px))
        painter.setFont(scaled_font(font, 0.85) if is_folded else font)
        painter.setPen(colour(look.muted))
        name = painter.fontMetrics().elidedText(name_of(group), Qt.TextElideMode.ElideRight, int(line.width()))
        painter.drawText(line, _LEFT | Qt.TextFlag.TextDontClip, name)
        painter.setPen(QPen(colour(look.muted, 0.8), 1.2, c=Qt.PenCapStyle.RoundCap))
        middle = QPointF(_SIGN_X, line.center().y() + 0.5)
        if group is Row.NEW_SPAN:
            painter.drawLine(middle - QPointF(3, 0), middle + QPointF(3, 0))
            painter.drawLine(middle - QPointF(0, 3), middle + QPointF(0, 3))
        elif can_fold(group):
            corners = ((-1.5, -3), (1.5, 0), (-1.5, 3)) if is_folded else ((-3, -1.5), (0, 1.5), (3, -1.5))
            painter.drawPolyline([middle + QPointF(*corner) for corner in corners])
    painter.setFont(font)


def _more_text(geometry: Geometry, metrics: QFontMetrics) -> str:
    names = ", ".join(map(name_of, geometry.groups_below))
    return metrics.elidedText(f"More lanes: {names}", Qt.TextElideMode.ElideRight, geometry.length_px // 2 - 16)


def more_link(geometry: Geometry, metrics: QFontMetrics) -> QRectF:
    """Returns where the last row names the lanes that lie under those in view. It is empty if there are none."""
    if not geometry.groups_below or not geometry.new_span.height():
        return QRectF()
    link = QRectF(geometry.new_span)
    link.setLeft(link.right() - metrics.horizontalAdvance(_more_text(geometry, metrics)) - 16)
    return link


def paint_last_row(painter: QPainter, geometry: Geometry) -> None:
    """Says how a span is made, and which lanes lie under those in view."""
    look = theme.current()
    metrics = painter.fontMetrics()
    hint = QRectF(geometry.new_span)
    if not (link := more_link(geometry, metrics)).isEmpty():
        painter.setPen(colour(look.accent))
        painter.drawText(link, Qt.AlignmentFlag.AlignCenter, _more_text(geometry, metrics))
        if hint.center().x() + metrics.horizontalAdvance(_SPAN_HINT) / 2 > link.left():
            hint.setRight(link.left())
    if hint.height():
        painter.setPen(colour(look.muted, 0.85))
        text = metrics.elidedText(_SPAN_HINT, Qt.TextElideMode.ElideRight, int(hint.width()))
        painter.drawText(hint, Qt.AlignmentFlag.AlignCenter, text)
